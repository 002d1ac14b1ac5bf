import type { Camera, Object3D } from 'three';
import type { BundleValue } from './load/bundle-value.js';
import { planner } from './locate/bundles.js';
import { Emitter, type EventHandle } from './base/emitter.js';
import { BundleError, aborted, through } from './base/error.js';
import { ignore, isolate, type Node } from './graph/graph.js';
import { Holds, type Hold } from './graph/holds.js';
import type { Host } from './load/host.js';
import type { Format } from './kinds/custom.js';
import type { Renderer } from './kinds/scope/renderer.js';
import type { Values } from './kinds/scope/scope.js';
import { lazy } from './base/lazy.js';
import { Loader, keyOf } from './load/pipeline.js';
import type { Place } from './locate/place.js';
import { Meter, type Progress } from './sources/progress.js';
import { EVENTS_HEADER } from './sources/request.js';
import type { Warning } from './base/warning.js';

const copying = lazy(() => import('./kinds/object/copy.js'));
const hotReload = lazy(() => import('./hot/hot-reload.js'));
const warmUp = lazy(() => import('./gpu/warm-up.js'));

declare global {
  /** `three-bundles types` adds each real reference here as a key. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface ThreeBundlesReferences {}
}

/** Any text, until `three-bundles types` has named the bundles' files. Then one of those, a relative path or a URL. */
export type KnownRef = [keyof ThreeBundlesReferences] extends [never]
  ? string
  : | (keyof ThreeBundlesReferences & string)
    | `${string}!${'./' | '../' | '/' | 'http://' | 'https://'}${string}`;

/** The value of a reference, by its prefix. */
export type ValueOf<Ref extends string> = Ref extends `bundle!${string}`
  ? BundleValue
  : Ref extends `${infer Kind extends keyof Values}!${string}`
    ? Values[Kind]
    : unknown;

export interface LoadOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface LibraryEvents {
  /** Over every download since the library was made. */
  progress: [Progress];
  warning: [Warning];
  /** Any load that fails, other than by being cancelled, and any saved file that cannot be reloaded. */
  error: [BundleError];
  /** Under `three-bundles serve`, a saved file has been applied to the live objects. */
  reload: [{ url: string; label: string }];
}

export interface Library {
  /** Resolves to the shared object, and takes one hold on it. */
  load<Ref extends KnownRef>(ref: Ref, options?: LoadOptions): Promise<ValueOf<Ref>>;
  /** Drops one hold, and returns whether there was one. What nothing holds any more is disposed. */
  unload(ref: KnownRef): boolean;
  /** A copy to place in a scene. Takes a hold only if there is none, so one `unload` frees it and every copy. */
  instantiate<Ref extends KnownRef>(ref: Ref, options?: LoadOptions): Promise<ValueOf<Ref>>;
  /** Downloads at low priority, and builds nothing. The bytes are kept until `ref` is loaded or unloaded. */
  prefetch(ref: KnownRef, options?: LoadOptions): Promise<void>;
  on<Name extends keyof LibraryEvents>(
    event: Name,
    listener: (...args: LibraryEvents[Name]) => void,
  ): EventHandle;
  /** Adds a format to a plugin, or a new kind with its plugin. */
  register(format: Format): void;
  /** With a scene, programs are compiled for its lights and fog, and so are the ones that the first frame uses. */
  setRenderer(renderer: Renderer | undefined, scene?: Object3D, camera?: Camera): void;
}

/** A library with what its adapters need besides. */
export class LibraryCore {
  readonly loader: Loader;
  readonly events = new Emitter<LibraryEvents>();
  private readonly holds = new Holds();
  private readonly prefetches = new Holds();
  private stage: { scene?: Object3D; camera?: Camera } = {};

  /** Plain functions, so that an app can take them off the object. */
  readonly api: Library = {
    load: (ref, options) => this.load(ref, 'app', options) as never,
    unload: (ref) => this.unload(ref),
    instantiate: (ref, options) => this.instantiate(ref, options) as never,
    prefetch: (ref, options) => this.prefetch(ref, options),
    on: (event, listener) => this.events.on(event, (...args) => isolate(() => listener(...args))),
    register: (format) => {
      if (this.loader.registry.add(format)) this.loader.host.addKind?.(format.kind);
    },
    setRenderer: (renderer, scene, camera) => {
      this.loader.renderer = renderer;
      this.stage = { scene, camera };
      if (renderer) warmUp().catch(ignore);
    },
  };

  constructor(host: Host) {
    const warn = (warning: Warning): void => {
      if (this.events.hasEvent('warning')) this.events.fire('warning', warning);
      else console.warn(`three-bundles: ${warning.message}`);
    };
    this.loader = new Loader(
      host,
      new Meter((progress) => this.events.fire('progress', progress)),
      warn,
      this.api,
    );
    this.loader.network.onResponse = ({ headers, url }) => {
      const events = headers.get(EVENTS_HEADER);
      if (!events || this.loader.live) return;
      this.loader.live = true;
      hotReload().then(({ listen }) => listen(this, new URL(events, url)), ignore);
    };
  }

  /** `onUnload` is called when the hold that this takes has been dropped. */
  load(
    ref: string,
    writer: 'app' | 'module',
    options?: LoadOptions,
    onUnload?: () => void,
  ): Promise<unknown> {
    const { loader } = this;
    return this.run(this.holds, ref, options, async (hold) => {
      const { root } = hold;
      const place = await loader.locate(root, ref, writer);
      const key = keyOf(loader.parse(ref).kind, place);
      this.holds.name(hold, key);
      const fresh = loader.graph.nodes.get(key)?.state !== 'built';
      const plan = root.child();
      if (fresh && !place.bundle?.source.pack) await this.plan(plan, place);
      const value = await loader.loadAt(root, place, ref);
      root.release(plan);
      await packsArrived(root);
      if (loader.renderer) await (await warmUp()).warmUp(loader.renderer, this.stage, root);
      while (this.prefetches.count(key) > 0) this.prefetches.drop(key);
      if (onUnload) root.own(onUnload);
      return value;
    });
  }

  /** Files download while the code that reads them does. */
  private async plan(holder: Node, place: Place): Promise<void> {
    if (place.bundle) (await planner()).startDownloads(this.loader, holder, place);
    else if (!place.path.endsWith('.js')) void this.loader.files.start(holder, place);
  }

  private unload(ref: string): boolean {
    const key = this.keyOf(ref);
    return this.holds.drop(key, ref) || this.prefetches.drop(key, ref);
  }

  private async instantiate(ref: string, options?: LoadOptions): Promise<unknown> {
    const [{ instantiate }, value] = await Promise.all([
      copying().catch((error: unknown) => Promise.reject(through(error, ref))),
      this.load(ref, 'app', options),
    ]);
    const key = this.keyOf(ref);
    const node = this.loader.graph.nodes.get(key ?? '');
    if (!node) throw through(aborted(), ref);
    try {
      const copy = instantiate(value, node);
      if (this.holds.count(key) > 1) this.holds.drop(key, ref);
      return copy;
    } catch (error) {
      this.holds.drop(key, ref);
      throw through(error, ref);
    }
  }

  private async prefetch(ref: string, options?: LoadOptions): Promise<void> {
    const { loader, prefetches } = this;
    const key = await this.run(prefetches, ref, options, async (hold) => {
      hold.root.background = true;
      const place = await loader.locate(hold.root, ref, 'app');
      prefetches.name(hold, keyOf(loader.parse(ref).kind, place));
      for (const download of (await planner()).startDownloads(loader, hold.root, place)) await download;
      return hold.key;
    });
    // A load has overtaken it, and holds whatever is still needed.
    if (this.holds.count(key) > 0) prefetches.drop(key);
  }

  /** Does `work` under a new hold, which is dropped if the work fails or is cancelled. */
  private async run<T>(
    holds: Holds,
    ref: string,
    options: LoadOptions = {},
    work: (hold: Hold) => Promise<T>,
  ): Promise<T> {
    const { signal, onProgress } = options;
    const hold = holds.take(ref, this.loader.graph.root());
    const { root } = hold;
    const meter = onProgress && new Meter((progress) => isolate(() => onProgress(progress)));
    const cancel = (): void => root.close();
    if (meter) root.watch(meter);
    signal?.addEventListener('abort', cancel);
    try {
      const value = await new Promise<T>((resolve, reject) => {
        root.own(() => reject(aborted(signal?.reason)));
        if (signal?.aborted) cancel();
        else work(hold).then(resolve, reject);
      });
      if (root.state === 'closed') throw aborted(signal?.reason);
      signal?.removeEventListener('abort', cancel);
      root.state = 'built';
      meter?.finish();
      return value;
    } catch (thrown) {
      meter?.stop();
      signal?.removeEventListener('abort', cancel);
      if (meter) root.unwatch(meter);
      root.close();
      const error = through(thrown, String(ref));
      if (error.code !== 'ABORTED') this.events.fire('error', error);
      throw error;
    } finally {
      if (meter) root.unwatch(meter);
    }
  }

  private keyOf(ref: string): string | undefined {
    try {
      return this.holds.keyOf(ref) ?? this.loader.peek(ref);
    } catch (error) {
      if (error instanceof BundleError) return undefined;
      throw error;
    }
  }
}

/** A pack that turns out to be cut off or damaged fails every load from it, even of its first file. */
async function packsArrived(root: Node): Promise<void> {
  const remainders = [...root.reach()].flatMap(({ remainder }) => remainder ?? []);
  if (remainders.length > 0) await Promise.all(remainders);
}
