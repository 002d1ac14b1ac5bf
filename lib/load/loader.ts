import { BundleError, addChainLink, toBundleError } from '../base/error.js';
import { ignore } from '../base/isolate.js';
import { lazy } from '../base/lazy.js';
import type { Limits } from '../base/limits.js';
import type { Warning } from '../base/warning.js';
import { prepareDecoders } from '../formats/pack/decoders.js';
import { PART_TYPES } from '../formats/scene/layout.js';
import type { Bytes } from '../formats/text.js';
import { Graph, type GraphNode } from '../graph/graph.js';
import { listResources } from '../kinds/file-kinds.js';
import { Registry, attachListedScripts } from '../kinds/registry.js';
import type { Renderer } from '../kinds/scope/renderer.js';
import type { Scope, Services } from '../kinds/scope/scope.js';
import { previews } from '../kinds/texture/texture.js';
import { Addresses } from '../locate/addresses.js';
import { Bundles, bundleId } from '../locate/bundles.js';
import { Locator } from '../locate/locator.js';
import { labelOf } from '../locate/place.js';
import { Router } from '../locate/router.js';
import { isPackAddress } from '../names/reference.js';
import { openFolder } from '../sources/folder.js';
import { Network } from '../sources/network.js';
import { openPack } from '../sources/pack.js';
import { Meter, type Progress } from '../sources/progress.js';
import { readUrl } from '../sources/read-url.js';
import { EVENTS_HEADER, Sender } from '../sources/request.js';
import type { Source } from '../sources/source.js';
import { loadBundle } from './bundle-value.js';
import { FileScope, type ScopeSupplies } from './context.js';
import { Files } from './files.js';
import type { Host } from './host.js';
import type { ModuleGraph } from './module-graph.js';
import { Pipeline } from './pipeline.js';
import { Planner } from './planner.js';
import { Resolver } from './resolver.js';
import type { Task } from './task.js';

const moduleGraph = lazy(() => import('./module-graph.js'));

/** What the stages report to, and ask of, whoever runs them. */
export interface Client {
  /** What a bundle's modules get for `three-bundles`. */
  api: object;
  onWarning(warning: Warning): void;
  /** Of work that nobody waits for. */
  onError(error: BundleError): void;
  onProgress(progress: Progress): void;
  /** The files come from a development server, which tells of saves at this address. Called once. */
  onLive(events: URL): void;
  renderer(): Renderer | undefined;
}

/** The stages that are driven from outside. */
export interface Stages {
  readonly graph: Graph;
  readonly registry: Registry;
  readonly addresses: Addresses;
  readonly bundles: Bundles;
  readonly locator: Locator;
  readonly resolver: Resolver;
  readonly files: Files;
  readonly planner: Planner;
  readonly pipeline: Pipeline;
}

/** Makes the stages of one library, in the order in which a resource passes them, and hands each what it uses. */
export function joinStages(host: Host, client: Client): Stages {
  const warn = client.onWarning;
  const graph: Graph = new Graph(() => network.queue.promote());
  const meter = new Meter(client.onProgress);
  const registry = new Registry();
  const addresses = new Addresses(host, (address) => graph.find(bundleId(address)) !== undefined);

  let isLive = false;
  const sender = new Sender(host, addresses);
  const network = new Network(host, sender, ({ headers, url }) => {
    const events = headers.get(EVENTS_HEADER);
    if (events && isPackAddress(url))
      warn({
        code: 'NO_EFFECT',
        ref: url,
        url,
        message: `${url} is a pack, so your edits will not show. Load the bundle's folder while you work.`,
      });
    if (!events || isLive) return;
    isLive = true;
    client.onLive(new URL(events, url));
  });
  const limits = (): Limits => network.limits;
  const files = new Files(graph, network, meter, warn);

  // Only an optimised pack has previews. The code for it would otherwise queue on the link behind its geometry.
  if (host.options().previews) {
    prepareDecoders(new Set(PART_TYPES.mesh));
    previews().catch(ignore);
  }
  const bundles = new Bundles(graph, addresses, (address, node) => openSource(network, meter, address, node));
  const router = new Router(host, addresses, (address) => bundles.peek([address]) !== undefined);
  const locator = new Locator(router, bundles, files);
  const resolver = new Resolver(registry, locator, warn, host.onFollow);

  const scopeOf = (task: Task): Scope => new FileScope(task, scopeSupplies);
  const pipeline: Pipeline = new Pipeline(resolver, registry, limits, {
    scopeOf,
    loadBundle: (task) =>
      loadBundle(task, {
        pipeline,
        registry,
        warn,
        runMain: async (...args) => (await modules()).loadMain(...args),
      }),
  });

  let running: ModuleGraph | undefined;
  const modules = async (): Promise<ModuleGraph> => {
    const chunk = await moduleGraph();
    return (running ??= new chunk.ModuleGraph({
      host,
      pipeline,
      resolver,
      locator,
      router,
      scopeOf,
      scriptSource: (url) => (sender.privateSettings(url)?.headers ? undefined : sender.decorate(url)),
      isLive: () => isLive,
      stallSeconds: () => network.stallSeconds,
      api: client.api,
    }));
  };

  const servicesFor = ({ node, place, ref }: Task, scope: Scope): Services => ({
    renderer: client.renderer,
    asset: (url) => readAsset(network, url),
    afterwards(work) {
      const done = work.catch((thrown: unknown) => {
        if (node.state === 'closed') return;
        const error = toBundleError(thrown, { ref: labelOf(place), url: place.url });
        client.onError(error);
        throw error;
      });
      done.catch(ignore);
      node.backgroundWork = () => done;
    },
    run: async () => (await modules()).load(node, place, ref),
    attachScripts: (...args) => (host.attachScripts ?? attachListedScripts)(scope, ...args),
  });
  const scopeSupplies: ScopeSupplies = {
    pipeline,
    resolver,
    router,
    files,
    limits,
    warn,
    servicesFor,
    wantsPreviews: () => host.options().previews === true,
  };

  const planner = new Planner(locator, files);
  return { graph, registry, addresses, bundles, locator, resolver, files, planner, pipeline };
}

/** The one place that tells a folder from a pack. */
function openSource(network: Network, meter: Meter, address: string, node: GraphNode): Promise<Source> {
  if (address.endsWith('/')) return openFolder(network, address, node.signal);
  const options = { signal: node.signal, transfer: node.download(meter), background: () => node.background };
  return openPack(network, address, options, listResources);
}

const readAsset = (network: Network, url: string): Promise<Bytes> =>
  readUrl(network, url, {}).catch((error: unknown) => {
    throw addChainLink(toBundleError(error), 'a decoder of three-bundles');
  });
