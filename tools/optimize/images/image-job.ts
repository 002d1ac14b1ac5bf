import type { Bytes } from '../../../lib/formats/text.js';

export type ImageRole = 'color' | 'normal' | 'data';

export type TextureFormat = 'avif' | 'webp' | 'ktx2' | 'keep';

/** One way in which a material reads an image. */
export interface ImageUse {
  role: ImageRole;
  /** Those letters of `rgba` that are read. */
  channels: string;
  alpha?: 'blend' | 'cutout';
  /** A cut-out's `alphaTest`, from 0 to 1. */
  cutoff?: number;
  nearest?: boolean;
  flipY: boolean;
}

export interface ImageJob {
  bytes: Bytes;
  extension: string;
  /** Empty if the use is unknown. */
  uses: ImageUse[];
  textures: TextureFormat;
  /** The longest side allowed, in pixels. */
  maxTexture?: number;
  /** A cube's faces must have one size and cannot be KTX2. */
  isCubeFace?: boolean;
}

export interface ImageError {
  role: ImageRole;
  /** A root mean square over the image: in degrees for normals, and otherwise in steps of 255. */
  value: number;
  text: string;
}

export interface ImageFile {
  bytes: Bytes;
  extension: string;
}

/** With neither `bytes` nor `extension`, the file is kept as it is. */
export interface ImageResult extends Partial<ImageFile> {
  /** What could not be done, as the end of a sentence that starts with the file. It may come with `bytes`. */
  reason?: string;
  /** The largest for each role that the image has. */
  errors?: ImageError[];
  gpuBytes: { before: number; after: number };
  /** A small copy. It is upright like the source, so it is decoded with the texture's own `flipY`. */
  preview?: ImageFile;
}
