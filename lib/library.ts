import type { Library, LibraryEvents, LoadOptions, ValueOf } from './api.js';
import { Emitter } from './base/emitter.js';
import { BundleError, aborted, addChainLink, notTheFile } from './base/error.js';
import { ignore, isolate } from './base/isolate.js';
import { lazy } from './base/lazy.js';
import type { Rendering } from './gpu/warm-up.js';
import type { GraphNode, NodeId } from './graph/graph.js';
import { Holds, type Hold } from './holds.js';
import type { ReloadListener } from './hot/hot-reload.js';
import { selectVariant } from './kinds/object/select-variant.js';
import type { Host } from './load/host.js';
import { joinStages, type Stages } from './load/loader.js';
import { BORROW, type Lender, type Loan } from './loan.js';
import { Meter } from './sources/progress.js';

const hotReload = lazy(() => import('./hot/hot-reload.js'));
const instances = lazy(() => import('./kinds/object/instances.js'));
const warmUp = lazy(() => import('./gpu/warm-up.js'));

/** A library with what its adapters need besides. */
export class LibraryCore {
  private readonly stages: Stages;
  private readonly events = new Emitter<LibraryEvents>();
  /** Those of `load` and `instantiate`. */
  private readonly holds = new Holds();
  private readonly prefetches = new Holds();
  private readonly loans = new Holds();
  /** There once a copy has been made. */
  private release?: Library['release'];
  private target?: Rendering;

  /** Plain functions, so that an app can take them off the object. */
  readonly api: Library & Lender = {
    load: (ref, options) => this.load(ref, 'app', options) as Promise<ValueOf<typeof ref>>,
    unload: (ref) => this.unload(ref),
    instantiate: (ref, options) => this.instantiate(ref, options) as Promise<ValueOf<typeof ref>>,
    prefetch: (ref, options) => this.prefetch(ref, options),
    on: (event, listener) => this.events.on(event, (...args) => isolate(() => listener(...args))),
    settled: () => this.stages.graph.settled(),
    release: (copy) => this.release?.(copy) ?? false,
    selectVariant,
    register: (format) => {
      if (this.stages.registry.add(format)) this.host.addKind?.(format.kind);
    },
    setRenderer: (renderer, scene, camera) => {
      this.target = renderer && { renderer, scene, camera };
      if (renderer) warmUp().catch(ignore);
    },
    [BORROW]: (ref) => this.borrow(ref),
  };

  constructor(private readonly host: Host) {
    const { events } = this;
    this.stages = joinStages(host, {
      api: this.api,
      renderer: () => this.target?.renderer,
      onError: (error) => events.fire('error', error),
      onProgress: (progress) => events.fire('progress', progress),
      onWarning(warning) {
        if (events.hasEvent('warning')) events.fire('warning', warning);
        else console.warn(`three-bundles: ${warning.message}`);
      },
      onLive: (source) => {
        const listener: ReloadListener = {
          onReload: (file) => events.fire('reload', file),
          onError: (error) => events.fire('error', error),
        };
        hotReload().then(({ listen }) => listen(source, this.stages, listener), ignore);
      },
    });
  }

  /** Whether a path segment is the name of a bundle. */
  isBundleName(segment: string): boolean {
    return this.stages.addresses.isName(segment);
  }

  /** `onUnload` is called when the hold that this takes has been dropped. */
  load(
    ref: string,
    referrer: 'app' | 'module',
    options?: LoadOptions,
    onUnload?: () => void,
  ): Promise<unknown> {
    return this.run(this.holds, ref, options, async (hold) => {
      const value = await this.build(hold, referrer);
      if (onUnload) hold.root.own(onUnload);
      return value;
    });
  }

  private async build(hold: Hold, referrer: 'app' | 'module', holds = this.holds): Promise<unknown> {
    const { graph, resolver, planner, pipeline } = this.stages;
    const { root, ref } = hold;
    const place = await resolver.locate(root, ref, referrer);
    const resource = { role: resolver.parse(ref).kind, url: place.url };
    holds.identify(hold, resource);
    const plan = root.child();
    if (graph.find(resource)?.state !== 'built') planner.start(plan, place);
    const value = await pipeline.loadAt(root, place, ref);
    root.release(plan);
    const { target } = this;
    if (target) await (await warmUp()).warmUp(target, root);
    while (this.prefetches.count(resource) > 0) this.prefetches.drop(resource);
    return value;
  }

  private unload(ref: string): boolean {
    const resource = this.resourceOf(ref);
    return this.holds.drop(resource, ref) || this.prefetches.drop(resource, ref);
  }

  private async instantiate(ref: string, options?: LoadOptions): Promise<unknown> {
    let isDelivered = false;
    const [hold, copy] = await this.run(this.holds, ref, options, async (taken) => {
      taken.forCopies = true;
      const [value, { instantiate, release }] = await Promise.all([this.build(taken, 'app'), this.copying()]);
      const node = this.nodeOf(taken);
      if (!node) throw aborted();
      const made = instantiate(value, node, () => this.holds.dropForCopies(taken.resource));
      // A copy that is cancelled at the last moment never reaches the app.
      taken.root.own(() => isDelivered || release(made));
      return [taken, made] as const;
    });
    if (hold.root.state === 'closed') throw addChainLink(aborted(), ref);
    isDelivered = true;
    // It takes a hold only if there is none.
    if (this.holds.count(hold.resource) > 1) hold.root.close();
    return copy;
  }

  private async copying(): Promise<Awaited<ReturnType<typeof instances>>> {
    const chunk = await instances();
    this.release = chunk.release;
    return chunk;
  }

  private borrow(ref: string): Promise<Loan> {
    return this.run(this.loans, ref, {}, async (hold) => {
      const [value, { instantiate }] = await Promise.all([
        this.build(hold, 'app', this.loans),
        this.copying(),
      ]);
      const owner = this.nodeOf(hold) ?? hold.root;
      return { value, copy: () => instantiate(value, owner), end: () => hold.root.close() };
    });
  }

  private async prefetch(ref: string, options?: LoadOptions): Promise<void> {
    const { resolver, planner } = this.stages;
    const resource = await this.run(this.prefetches, ref, options, async (hold) => {
      hold.root.background = true;
      const place = await resolver.locate(hold.root, ref, 'app');
      this.prefetches.identify(hold, { role: resolver.parse(ref).kind, url: place.url });
      for (const download of planner.start(hold.root, place)) await download;
      return hold.resource;
    });
    // A load has overtaken it, and holds whatever is still needed.
    if (this.holds.count(resource) > 0) this.prefetches.drop(resource);
  }

  /** Does `work` under a new hold, which is dropped if the work fails or is cancelled. */
  private async run<T>(
    holds: Holds,
    ref: string,
    options: LoadOptions = {},
    work: (hold: Hold) => Promise<T>,
  ): Promise<T> {
    const { signal, onProgress } = options;
    const hold = holds.take(ref, this.stages.graph.root());
    const { root } = hold;
    const meter = onProgress && new Meter((progress) => isolate(() => onProgress(progress)));
    const cancel = (): void => root.close();
    if (meter) root.watch(meter);
    signal?.addEventListener('abort', cancel);
    const detach = (): void => {
      signal?.removeEventListener('abort', cancel);
      if (meter) root.unwatch(meter);
    };
    try {
      const value = await (root.promise = new Promise<T>((resolve, reject) => {
        root.own(() => reject(aborted(signal?.reason)));
        if (signal?.aborted) cancel();
        else work(hold).then(resolve, reject);
      }));
      if (root.state === 'closed') throw aborted(signal?.reason);
      detach();
      root.state = 'built';
      meter?.finish();
      return value;
    } catch (thrown) {
      detach();
      meter?.stop();
      root.close();
      const error = addChainLink(notTheFile(thrown), String(ref));
      if (error.code !== 'ABORTED') this.events.fire('error', error);
      throw error;
    }
  }

  private nodeOf({ root, resource }: Hold): GraphNode | undefined {
    return root.state === 'closed' ? undefined : resource && this.stages.graph.find(resource);
  }

  private resourceOf(ref: string): NodeId | undefined {
    try {
      return this.holds.resourceOf(ref) ?? this.stages.resolver.peek(ref, 'app');
    } catch (error) {
      if (error instanceof BundleError) return undefined;
      throw error;
    }
  }
}
