import type { BufferGeometry, Camera, Object3D, Texture } from 'three';
import type { EventHandle } from './base/emitter.js';
import type { BundleError } from './base/error.js';
import type { Limits } from './base/limits.js';
import type { Warning } from './base/warning.js';
import type { Format } from './kinds/custom.js';
import type { Renderer, Values, ViewRenderer } from './kinds/scope/scope.js';
import type { BundleValue } from './load/bundle-value.js';
import type { Detail, StreamOptions } from './load/loader.js';
import type { Progress } from './sources/progress.js';

declare global {
  /** For an app whose `lib` is older than `using`. */
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
  /** `three-bundles types` adds each real reference here as a key. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface ThreeBundlesReferences {}
  /** `three-bundles types` adds the type of each bundle's `RESOURCES` here, under its reference. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface ThreeBundlesResources {}
}

/** Any text, until `three-bundles types` has named the bundles' files. Then one of those, a relative path or a URL. */
export type KnownRef = [keyof ThreeBundlesReferences] extends [never]
  ? string
  : | (keyof ThreeBundlesReferences & string)
    | `${string}!${'./' | '../' | '/' | 'http://' | 'https://'}${string}`;

/** The value of a reference, by its prefix. */
export type ValueOf<Ref extends string> = Ref extends `bundle!${string}`
  ? BundleValue<Ref extends keyof ThreeBundlesResources ? ThreeBundlesResources[Ref] : unknown>
  : Ref extends keyof ThreeBundlesResources
    ? ThreeBundlesResources[Ref]
    : Ref extends `${infer Kind extends keyof Values}!${string}`
      ? Values[Kind]
      : unknown;

/** One reference, a list of them, or a record. */
export type References<Ref extends string = KnownRef> = Ref | readonly Ref[] | Readonly<Record<string, Ref>>;

/** The values of some references, in the same shape. */
export type ValuesOf<Refs> = Refs extends string
  ? ValueOf<Refs>
  : { -readonly [Key in keyof Refs]: ValuesOf<Refs[Key]> };

/** Holds the resources that `acquire` has loaded. */
export interface Handle<Value> {
  readonly value: Value;
  /**
   * A copy of a mesh or object among the values, made at once. It ends with `library.release(copy)`, or with its resource.
   * @example
   * scene.add(level.instantiate(level.value.enemy));
   */
  instantiate<Placed extends Object3D>(object: Placed): Placed;
  /** Drops its holds. What nothing else holds is disposed. A second call does nothing. */
  release(): void;
  [Symbol.dispose](): void;
}

/** The `threeBundles` part of a RequireJS configuration, and the options of `createLibrary`. */
export interface Options {
  /** Where bundles are. */
  baseUrl?: string;
  /** Bundle names, each with the address of its folder or pack, on any origin. */
  bundles?: Record<string, string>;
  /** Other sets of packs for those names, as `build` writes them for the variants in three-bundles.json. */
  variants?: Record<string, Record<string, string>>;
  /** Which of those sets to use. It does nothing where there are none, as with folders. */
  variant?: string;
  /** Fetch `name.prwb` in place of the folder `name`: for every bundle, or for those listed. */
  packed?: boolean | readonly string[];
  /** Resolve loads from an optimised pack with small previews of its images, which then sharpen in place. */
  previews?: boolean;
  /** Resolve loads from a streamed build at their coarsest, and then fetch the detail that `update` asks for. */
  stream?: boolean | StreamOptions;
  /** How often a download is tried again after a passing fault. 3 by default. */
  retries?: number;
  /** How long a download may bring nothing before it counts as stalled. 20 by default. */
  stallSeconds?: number;
  limits?: Partial<Limits>;
  /** Sent only to the origins that the app has configured. */
  fetch?: { credentials?: RequestCredentials; headers?: HeadersInit };
  /** The page's Content-Security-Policy nonce, which lets a pack's modules run. */
  nonce?: string;
}

export interface LoadOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** `false` waits for full detail, and keeps it for as long as this load is held. */
  stream?: boolean;
}

export interface LibraryEvents {
  /** Over every download since the library was made. */
  progress: [Progress];
  warning: [Warning];
  /** Something streamed has changed its level, so the scene should be drawn again. */
  detail: [Detail];
  /** Any load that fails, other than by being cancelled, any image that cannot sharpen, and any saved file that cannot be reloaded. */
  error: [BundleError];
  /** Under `three-bundles serve`, a saved file has been applied to the live objects. */
  reload: [{ url: string; label: string }];
}

export interface Library {
  /**
   * Loads a reference, a list or a record of them, and holds all or nothing. Only its handle can end those holds.
   * @example
   * const level = await library.acquire({ map: 'object!town.bundle/one.json', sky: 'texture!town.bundle/noon.hdr' });
   * scene.add(level.value.map);
   * level.release();
   */
  acquire<const Refs extends References>(refs: Refs, options?: LoadOptions): Promise<Handle<ValuesOf<Refs>>>;
  /**
   * Resolves to the shared object, and takes one hold on it.
   * @example
   * scene.add(await library.load('mesh!ships.bundle/ship.json', { signal, onProgress }));
   */
  load<Ref extends KnownRef>(ref: Ref, options?: LoadOptions): Promise<ValueOf<Ref>>;
  /**
   * Drops one hold of `load`, `instantiate` or `prefetch`, and returns whether there was one. What nothing holds any
   * more is disposed.
   * @example
   * scene.remove(ship);
   * library.unload('mesh!ships.bundle/ship.json');
   */
  unload(ref: KnownRef): boolean;
  /**
   * A copy to place in a scene. Takes a hold only if there is none, so one `unload` frees it and every copy.
   * @example
   * for (const x of [0, 2, 4]) scene.add((await library.instantiate('object!town.bundle/guard.glb')).translateX(x));
   */
  instantiate<Ref extends KnownRef>(ref: Ref, options?: LoadOptions): Promise<ValueOf<Ref>>;
  /**
   * Ends one copy, and returns whether it was one. The last from `instantiate` drops the hold that that took.
   * @example
   * library.release(guard);
   */
  release(copy: Object3D): boolean;
  /**
   * Downloads at low priority, and builds nothing. The bytes are kept until `ref` is loaded or unloaded.
   * @example
   * library.prefetch('object!town.bundle/two.json');
   */
  prefetch(ref: KnownRef, options?: LoadOptions): Promise<void>;
  /**
   * A reference for each resource of a bundle. None of them is loaded.
   * @example
   * const chairs = (await library.list('products.bundle')).filter((ref) => ref.includes('/chairs/'));
   */
  list(bundle: string): Promise<KnownRef[]>;
  /**
   * An address for an `<img>`, `<audio>` or `<video>`. A file that no plugin reads needs no prefix. The address lasts
   * until `ref` is unloaded.
   * @example
   * new Audio(await library.url('sound!game.bundle/theme.mp3')).play();
   */
  url(ref: string): Promise<string>;
  /**
   * Resolves when nothing is left to download or sharpen, and the last `update` has what it asked for. Rejects if the
   * rest of a pack, a sharpening or a level has failed.
   * @example
   * await library.settled();
   * renderer.render(scene, camera);
   */
  settled(): Promise<void>;
  /**
   * Asks for the detail that a view needs. Call it for each view of a frame. It does nothing unless something streams.
   * @example
   * library.update(renderer, scene, camera);
   * renderer.render(scene, camera);
   */
  update(renderer: ViewRenderer, scene: Object3D, camera: Camera): void;
  /**
   * The level that a streamed geometry or texture shows, from 0 for the coarsest, and how many it has.
   * @example
   * const { level, levels } = library.levelOf(mesh.geometry) ?? { level: 0, levels: 1 };
   */
  levelOf(thing: BufferGeometry | Texture): { level: number; levels: number } | undefined;
  /**
   * Listens to an event, until the result's `off` is called.
   * @example
   * library.on('progress', ({ loaded, total }) => (bar.value = loaded / total));
   */
  on<Name extends keyof LibraryEvents>(
    event: Name,
    listener: (...args: LibraryEvents[Name]) => void,
  ): EventHandle;
  /**
   * Applies one of the glTF material variants that `object.userData.variants` names. No name undoes that.
   * @example
   * library.selectVariant(shoe, 'midnight');
   */
  selectVariant(object: Object3D, name?: string | null): void;
  /**
   * Adds a format to a plugin, or a new kind with its plugin.
   * @example
   * library.register({ kind: 'mesh', extensions: ['3mf'], parse: (buffer) => new ThreeMFLoader().parse(buffer) });
   */
  register(format: Format): void;
  /**
   * Makes loads upload their textures and compile their programs. With a scene, those are for its lights and fog, and
   * so are the ones that the first frame uses.
   * @example
   * library.setRenderer(renderer, scene, camera);
   */
  setRenderer(renderer: Renderer | undefined, scene?: Object3D, camera?: Camera): void;
}
