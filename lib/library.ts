import type { Object3D } from 'three';
import type {
  Handle,
  Library,
  LibraryEvents,
  LoadOptions,
  References,
  ValueOf,
  ValuesOf,
  KnownRef,
} from './api.js';
import { Emitter } from './base/emitter.js';
import { BundleError, aborted, addChainLink, notTheFile, ignore, isolate } from './base/error.js';
import type * as Gpu from './gpu/warm-up.js';
import type { GraphNode, NodeId } from './graph/graph.js';
import { Holds, holdsValue, type Hold } from './graph/holds.js';
import type * as HotReload from './hot/hot-reload.js';
import { instantiate, release } from './kinds/object/instances.js';
import { selectVariant } from './kinds/object/variants.js';
import { addressOf, listBundle, locateFile } from './load/browse.js';
import { comesWhole } from './load/context.js';
import { Loader, type Host } from './load/loader.js';
import { downloadAhead } from './load/planner.js';
import { Meter } from './sources/progress.js';

/** What compilers use for `using` where an engine has no symbol for it. */
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

interface Acquisition extends LoadOptions {
  /** A module's loader has already normalised its names. */
  referrer?: 'app' | 'module';
  /** Lists the hold for `unload`. Without it, only the root's owner can end it. */
  call?: Hold['call'];
}

/** The root that holds some resources, and the node of each. A prefetch has none. */
interface Acquired {
  root: GraphNode;
  nodes: GraphNode[];
}

/** A library with what its adapters need besides. */
export class LibraryCore {
  readonly loader: Loader;
  private readonly events = new Emitter<LibraryEvents>();
  private readonly holds = new Holds();
  /** For each resource, how many of the copies from `instantiate` have not been released. */
  private readonly unreleased = new WeakMap<GraphNode, number>();
  private rendering?: Gpu.Rendering;

  /** Plain functions, so that an app can take them off the object. */
  readonly api: Library = {
    acquire: (refs, options) => this.handleOf(refs, options) as Promise<Handle<ValuesOf<typeof refs>>>,
    load: (ref, options) => this.load(ref, { ...options, referrer: 'app' }) as Promise<ValueOf<typeof ref>>,
    unload: (ref) => this.holds.drop(this.resourceOf(ref), ref),
    instantiate: (ref, options) => this.instantiate(ref, options) as Promise<ValueOf<typeof ref>>,
    release,
    prefetch: async (ref, options) => void (await this.acquire([ref], { ...options, call: 'prefetch' })),
    list: (name) => this.list(name),
    url: (ref) => this.url(ref),
    on: (event, listener) => this.events.on(event, (...args) => isolate(() => listener(...args))),
    settled: () => this.loader.settled(),
    update: (renderer, scene, camera) => this.loader.streamer?.update(renderer, scene, camera),
    levelOf: (thing) => this.loader.streamer?.levelOf(thing),
    selectVariant,
    register: (format) => {
      if (this.loader.registry.add(format)) this.loader.host.addKind?.(format.kind);
    },
    setRenderer: (renderer, scene, camera) => {
      this.rendering = renderer && { renderer, scene, camera };
      if (renderer) this.loader.features.load('gpu').catch(ignore);
    },
  };

  constructor(host: Host) {
    const { events } = this;
    const onError = (error: BundleError): void => events.fire('error', error);
    this.loader = new Loader(host, {
      api: this.api,
      renderer: () => this.rendering?.renderer,
      onError,
      onProgress: (progress) => events.fire('progress', progress),
      onDetail: (detail) => events.fire('detail', detail),
      onWarning(warning) {
        if (events.hasEvent('warning')) events.fire('warning', warning);
        else console.warn(`three-bundles: ${warning.message}`);
      },
      onLive: (source) =>
        void this.loader.features
          .load<typeof HotReload>('hotReload')
          .then(
            ({ listen }) =>
              listen(source, this.loader, { onReload: (file) => events.fire('reload', file), onError }),
            ignore,
          ),
    });
  }

  /** `onUnload` is called when the hold that this takes has been dropped. */
  async load(ref: string, options: Acquisition, onUnload?: () => void): Promise<unknown> {
    const { root, nodes } = await this.acquire([ref], { ...options, call: 'load' });
    if (root.state === 'closed') throw addChainLink(aborted(), ref);
    if (onUnload) root.own(onUnload);
    return nodes[0].value;
  }

  private async handleOf(refs: References<string>, options?: LoadOptions): Promise<Handle<unknown>> {
    const isRecord = typeof refs === 'object' && refs !== null && !Array.isArray(refs);
    const { root, nodes } = await this.acquire(
      isRecord ? Object.values(refs) : ([refs].flat() as string[]),
      options,
    );
    const values = nodes.map(({ value }) => value);
    const end = (): void => root.close();
    return {
      value: isRecord
        ? Object.fromEntries(Object.keys(refs).map((key, at) => [key, values[at]]))
        : Array.isArray(refs)
          ? values
          : values[0],
      instantiate<Placed extends Object3D>(object: Placed): Placed {
        const node = nodes[values.indexOf(object)];
        if (node && root.state !== 'closed') return instantiate(node) as Placed;
        throw new BundleError(
          'UNSUPPORTED',
          'takes one of the values of a handle that has not been released.',
          { ref: 'instantiate()' },
        );
      },
      release: end,
      [DISPOSE]: end,
    };
  }

  private async instantiate(ref: string, options?: LoadOptions): Promise<unknown> {
    const {
      root,
      nodes: [node],
    } = await this.acquire([ref], { ...options, call: 'instantiate' });
    const { holds, unreleased } = this;
    const count = (change: number): void => {
      const left = (unreleased.get(node) ?? 0) + change;
      unreleased.set(node, left);
      // A resource that was unloaded and has been loaded anew is another node, whose hold is not this copy's to drop.
      if (left === 0)
        holds
          .on(node.id)
          .find((hold) => hold.call === 'instantiate' && hold.root.held.has(node))
          ?.root.close();
    };
    try {
      if (root.state === 'closed') throw aborted();
      const copy = instantiate(node, () => count(-1));
      count(1);
      // It takes a hold only if there is none.
      if (holds.on(node.id).some((hold) => hold.root !== root && holdsValue(hold))) root.close();
      return copy;
    } catch (error) {
      root.close();
      throw this.reported(addChainLink(notTheFile(error), ref));
    }
  }

  private async list(name: string): Promise<KnownRef[]> {
    const root = this.loader.graph.root();
    return (listBundle(this.loader, root, name) as Promise<KnownRef[]>)
      .catch((error: unknown) => Promise.reject(this.reported(addChainLink(notTheFile(error), name))))
      .finally(() => root.close());
  }

  private async url(ref: string): Promise<string> {
    const { loader, holds } = this;
    const hold: Hold = { ref, root: loader.graph.root(), call: 'url' };
    const { root } = hold;
    holds.add(hold);
    try {
      const place = await locateFile(loader, root, ref);
      holds.identify(hold, { role: ref.split('!')[0], url: place.url });
      const address = await root.need<string>({ role: 'address of a file', url: place.url }, (node) =>
        addressOf(loader, node, place),
      );
      root.state = 'built';
      // One `unload` ends it, however often it has been asked for.
      if (holds.on(hold.resource).some((other) => other !== hold && other.call === 'url')) root.close();
      return address;
    } catch (error) {
      root.close();
      throw this.reported(addChainLink(notTheFile(error), ref));
    }
  }

  /** Loads all these under one new root. If one fails or the call is cancelled, the root closes and holds nothing. */
  private async acquire(refs: readonly string[], options: Acquisition = {}): Promise<Acquired> {
    const { signal, onProgress, call } = options;
    const root = this.loader.graph.root();
    root.background = call === 'prefetch';
    const hold: Hold | undefined = call && { ref: refs[0], root, call };
    if (hold) this.holds.add(hold);
    const meter =
      onProgress &&
      new Meter((progress) => isolate(() => onProgress(progress)), { isPaused: true, skipsArrived: !call });
    if (meter) root.watch(meter);
    const cancel = (): void => root.close();
    const cancelled = (): BundleError => addChainLink(aborted(signal?.reason), refs.join(', '));
    signal?.addEventListener('abort', cancel);
    try {
      const nodes = await (root.promise = new Promise<GraphNode[]>((resolve, reject) => {
        root.own(() => reject(cancelled()));
        if (signal?.aborted) cancel();
        else this.loadAll(root, refs, options, hold, meter).then(resolve, reject);
      }));
      if (root.state === 'closed') throw cancelled();
      root.state = 'built';
      meter?.finish();
      if (hold) this.endOvertaken(hold.resource);
      else for (const { id } of nodes) this.endOvertaken(id, true);
      return { root, nodes };
    } catch (error) {
      meter?.stop();
      root.close();
      throw this.reported(error as BundleError);
    } finally {
      signal?.removeEventListener('abort', cancel);
      if (meter) root.unwatch(meter);
    }
  }

  private async loadAll(
    root: GraphNode,
    refs: readonly string[],
    { referrer = 'app', stream }: Acquisition,
    hold?: Hold,
    meter?: Meter,
  ): Promise<GraphNode[]> {
    const { loader } = this;
    let unplanned = refs.length;
    const loadOne = async (ref: string): Promise<GraphNode[]> => {
      const place = await loader.locate(root, ref, referrer);
      const resource = { role: loader.registry.parse(ref).kind, url: place.url };
      if (hold) this.holds.identify(hold, resource);
      const planned = root.background ? root : root.child();
      const isBuilt = !root.background && loader.graph.find(resource)?.state === 'built';
      const isWhole = stream === false || comesWhole(resource.role);
      const plan = isBuilt ? undefined : downloadAhead(loader, planned, place, isWhole);
      // The total is told only once it is known, so that the share of it that has arrived means something.
      if (meter) void Promise.resolve(plan?.known).then(() => --unplanned === 0 && meter.resume());
      if (root.background) return plan?.arrived().then(() => []) ?? [];
      if (loader.host.options().stream) await loader.startStreaming();
      await loader.resource(root, place, { role: resource.role, ref });
      const node = loader.graph.find(resource) as GraphNode;
      if (isWhole && loader.streamer) await loader.streamer.keepWhole(root, node);
      root.release(planned);
      return [node];
    };
    const failing = (ref: string) => (thrown: unknown) =>
      Promise.reject(addChainLink(notTheFile(thrown), ref));
    const nodes = await Promise.all(refs.map((ref) => loadOne(ref).catch(failing(String(ref)))));
    const { rendering } = this;
    if (rendering && !root.background)
      await loader.features
        .load<typeof Gpu>('gpu')
        .then(({ warmUp }) => warmUp(rendering, root))
        .catch(failing(refs.join(', ')));
    return nodes.flat();
  }

  /** A prefetch keeps its bytes only until a load has the resource, and with it whatever is still needed. */
  private endOvertaken(resource?: NodeId, isHeld = false): void {
    const holds = this.holds.on(resource);
    if (isHeld || holds.some(holdsValue))
      for (const { call, root } of holds) if (call === 'prefetch') root.close();
  }

  private reported(error: BundleError): BundleError {
    if (error.code !== 'ABORTED') this.events.fire('error', error);
    return error;
  }

  private resourceOf(ref: string): NodeId | undefined {
    try {
      return this.holds.resourceOf(ref) ?? this.loader.peek(ref, 'app');
    } catch (error) {
      if (error instanceof BundleError) return undefined;
      throw error;
    }
  }
}
