import { BundleError, addChainLink, isMissing, messageOf } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import { decodeText } from '../formats/text.js';
import type { GraphNode } from '../graph/graph.js';
import type { Scope } from '../kinds/scope/scope.js';
import type { Locator } from '../locate/locator.js';
import { labelOf, type Place } from '../locate/place.js';
import type { Router } from '../locate/router.js';
import { encodePath, isRelative } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { requestFor } from './files.js';
import type { Host } from './host.js';
import { type Module } from './modules/definition.js';
import { evaluateText, evaluateUrl, withoutComments, type DefineCall } from './modules/evaluate.js';
import { runFile } from './modules/file.js';
import type { Pipeline } from './pipeline.js';
import type { Resolver } from './resolver.js';
import { MODULE, following, type Task } from './task.js';

const scripts = lazy(() => import('../scripts/index.js'));

/** What running a bundle's code takes. */
export interface ModuleSupplies {
  host: Host;
  pipeline: Pipeline;
  resolver: Resolver;
  locator: Locator;
  router: Router;
  scopeOf(task: Task): Scope;
  /** The `src` with which a script element requests this URL as `fetch` does. Nothing where that takes headers. */
  scriptSource(url: string): string | undefined;
  /** Files can change under the page, because a development server is hosting them. */
  isLive(): boolean;
  stallSeconds(): number;
  /** What a module gets for `three-bundles`. */
  api: object;
}

/** Runs the AMD modules of bundles. Each runs once for as long as anything holds it. */
export class ModuleGraph {
  /** The modules that are loading, for a dependency that leads back to one of them. */
  private readonly unfinished = new WeakMap<GraphNode, Module>();

  constructor(private readonly supplies: ModuleSupplies) {}

  /** What the module at a place exports. */
  load(holder: GraphNode, place: Place, ref: string): Promise<unknown> {
    return this.supplies.pipeline.share(holder, place, { role: MODULE, ref }, (task) => this.run(task));
  }

  /** A bundle's main.js, for the task that loads that bundle. */
  async loadMain({ node, place: from }: Task, place: Place): Promise<unknown> {
    try {
      return await this.load(node, place, `./${place.path}`);
    } catch (error) {
      // A 2015 index does not say whether there is a main.js.
      if (isMissing(error) && !place.bundle?.index.complete) return undefined;
      throw addChainLink(error, labelOf(place), { label: labelOf(from), url: from.url, written: place.path });
    }
  }

  private async run(task: Task): Promise<unknown> {
    const { place, node } = task;
    const moduleFor = (id: string): Module => ({
      id,
      uri: place.url,
      exports: {},
      config: () => this.supplies.host.moduleConfig?.(id) ?? {},
    });
    const module = moduleFor(labelOf(place).replace(/\.js$/, ''));
    this.unfinished.set(node, module);
    return runFile(await this.evaluate(task), module, {
      moduleFor,
      resolve: (id) => this.resolve(task, id),
      toUrl: (path) => new URL(encodePath(path), place.url).href,
    });
  }

  private async evaluate(task: Task): Promise<DefineCall[]> {
    const { place } = task;
    const { host, scopeOf, scriptSource, isLive, stallSeconds } = this.supplies;
    const { nonce } = host.options();
    const url = requestFor(place)?.url;
    const source = url && scriptSource(url);
    const byUrl = async (seconds: number): Promise<DefineCall[] | undefined> =>
      source ? evaluateUrl(source, seconds, nonce) : undefined;

    // An unlisted file is fetched first, to learn whether it is there.
    const record = place.bundle?.index.files.get(place.path);
    const isKnown = !place.bundle || (record !== undefined && record.size !== 0);
    const calls = isKnown && !isLive() ? await byUrl(stallSeconds()) : undefined;
    if (calls?.length) return calls;
    const text = decodeText(await scopeOf(task).file.bytes());
    // A script that has run and has no `define` in it must not run twice.
    if (calls ? !/\bdefine\b/.test(text) : withoutComments(text).trim() === '') return [];
    try {
      return evaluateText(text, place.url, nonce);
    } catch (error) {
      // The file has just arrived, so this time a long wait is no stall.
      const allowed = (error as BundleError).code === 'UNSUPPORTED' && (await byUrl(10 * stallSeconds()));
      if (!allowed) throw error;
      return allowed;
    }
  }

  private async resolve(task: Task, id: string): Promise<unknown> {
    const { resolver, router, scopeOf, api } = this.supplies;
    if (resolver.knows(id)) return scopeOf(task).references.loadAny(id);
    const reference = parseReference(id);
    // The text plugin could not reach into a pack.
    if (reference?.kind === 'text' && isRelative(reference.path))
      return decodeText(await scopeOf(task).parts.bytes(reference.path));
    if (id === 'three-bundles') return api;
    if (id === 'three-bundles/scripts') return scripts();
    const isBundled = !reference && (isRelative(id) || router.namesBundle(id, task.place.bundle));
    return following(task.place, id, undefined, () =>
      isBundled ? this.loadSibling(task, id) : this.loadOutside(task, id),
    );
  }

  private async loadSibling({ node, place: from }: Task, id: string): Promise<unknown> {
    const place = await this.supplies.locator.locateModule(node, id, from);
    // As in RequireJS, modules may need each other. The later one gets what the earlier has so far, and does not hold it.
    const other = node.graph.find({ role: MODULE, url: place.url });
    if (!other?.reach().has(node)) return this.load(node, place, id);
    return other.state === 'built' ? other.value : this.unfinished.get(other)?.exports;
  }

  private async loadOutside({ place, node }: Task, id: string): Promise<unknown> {
    const { host, resolver } = this.supplies;
    const waitsForAsker = (ref: string): boolean => {
      const resource = resolver.knows(ref) ? resolver.peek(ref, 'module') : undefined;
      const waiting = resource && node.graph.find(resource);
      return node.state === 'building' && waiting?.reach().has(node) === true;
    };
    // Another plugin does not know where this module is.
    const reference = parseReference(id);
    const absolute =
      reference && isRelative(reference.path)
        ? `${reference.kind}!${new URL(reference.path, place.url).href}`
        : id;
    try {
      return await host.require(absolute, waitsForAsker);
    } catch (cause) {
      if (cause instanceof BundleError) throw cause;
      throw new BundleError('NOT_FOUND', `is a module that the app could not provide: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
