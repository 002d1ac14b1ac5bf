import type { BundleIndex } from '../formats/bundle-index.js';
import type { MaterialLibrary, ModelData, OnMaterials } from '../formats/model-data.js';
import type { Bytes } from '../formats/text.js';

/** The download of one file by itself. */
export interface FileRequest {
  url: string;
  /** What an index says that the file's size is. */
  size?: number;
  /** What an index says that the file's SHA-256 starts with. */
  hash?: string;
  cache?: RequestCache;
}

/** A bundle's files, in a folder or in a pack. */
export interface Source {
  readonly index: BundleIndex;
  /** Names that the bundle answers to, besides that of its address. */
  readonly aliases: readonly string[];
  /** Settles when what opening the bundle set off has all arrived, and passed its checks. */
  readonly whole: Promise<void>;
  /** What identifies a file. */
  urlOf(path: string): string;
  /** The forms in which a bundle that lies beside this one is likely to be there. */
  formsOfSibling(url: string): string[];
  /** The download that a file needs, listed or not. Nothing where files have no address of their own. */
  requestFor(path: string): FileRequest | undefined;
  /** `download` makes a request, once for all who need it. */
  read(path: string, download: (request: FileRequest) => Promise<Bytes>): Promise<Bytes>;
  /** A new copy of the model, if the file was baked. */
  model(path: string, onMaterials?: OnMaterials): Promise<ModelData> | undefined;
  /** The extension of the format that an image was encoded in again, if it was. */
  reencodedAs(path: string): string | undefined;
  /** A small copy of an image that has one, and has not arrived yet. */
  preview(path: string): Promise<Bytes> | undefined;
  /** What an MTL file defines, if it was parsed ahead. */
  materials(path: string): Promise<MaterialLibrary> | undefined;
  /** Reads the index again, because a saved file has a new hash, and may be new. */
  refresh(signal: AbortSignal): Promise<void>;
}
