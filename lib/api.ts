import type { Camera, Object3D } from 'three';
import type { EventHandle } from './base/emitter.js';
import type { BundleError } from './base/error.js';
import type { Warning } from './base/warning.js';
import type { Format } from './kinds/custom.js';
import type { Renderer } from './kinds/scope/renderer.js';
import type { Values } from './kinds/scope/scope.js';
import type { BundleValue } from './load/bundle-value.js';
import type { Progress } from './sources/progress.js';

declare global {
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
  /** Any load that fails, other than by being cancelled, any image that cannot sharpen, and any saved file that cannot be reloaded. */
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
  /** Ends one copy from `instantiate`, and returns whether it was one. The last drops the hold that `instantiate` took. */
  release(copy: Object3D): boolean;
  /** Downloads at low priority, and builds nothing. The bytes are kept until `ref` is loaded or unloaded. */
  prefetch(ref: KnownRef, options?: LoadOptions): Promise<void>;
  /** Resolves when nothing is left to download or sharpen. Rejects if the rest of a pack, or a sharpening, has failed. */
  settled(): Promise<void>;
  on<Name extends keyof LibraryEvents>(
    event: Name,
    listener: (...args: LibraryEvents[Name]) => void,
  ): EventHandle;
  /** Applies one of the glTF material variants that `object.userData.variants` names. No name undoes that. */
  selectVariant(object: Object3D, name?: string | null): void;
  /** Adds a format to a plugin, or a new kind with its plugin. */
  register(format: Format): void;
  /** With a scene, programs are compiled for its lights and fog, and so are the ones that the first frame uses. */
  setRenderer(renderer: Renderer | undefined, scene?: Object3D, camera?: Camera): void;
}
