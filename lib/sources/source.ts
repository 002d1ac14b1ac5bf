import type { BundleIndex } from '../formats/bundle-index.js';
import type { MaterialLibrary, ModelData } from '../formats/model-data.js';
import type { Bytes } from '../formats/text.js';
import type { Transfer } from './progress.js';

export interface ReadOptions {
  signal?: AbortSignal;
  transfer?: Transfer;
  cache?: RequestCache;
  /** Nobody is waiting for it yet. */
  background?: () => boolean;
}

/** A bundle's files, in a folder or in a pack. */
export interface Source {
  readonly index: BundleIndex;
  read(path: string, options?: ReadOptions): Promise<Bytes>;
  /** A pack holds its files in memory, so that reading one costs nothing and none can be unlisted. */
  readonly pack?: {
    /** Settles when the last byte has arrived and passed its checks. */
    readonly whole: Promise<void>;
    /** A new copy of the model, if this file was baked. */
    baked(path: string): Promise<ModelData> | undefined;
    /** What this MTL file defines, if the pack has that ready. */
    materials(path: string): Promise<MaterialLibrary> | undefined;
  };
}
