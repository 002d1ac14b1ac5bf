import type { Bytes } from '../../../lib/formats/text.js';

export type ImageRole = 'color' | 'normal' | 'data';

export type TextureFormat = 'avif' | 'webp' | 'ktx2' | 'keep';

/** One way in which a material reads an image. */
export interface ImageUse {
  role: ImageRole;
  /** Those letters of `rgba` that are read. */
  channels: string;
  /** Whether the GPU reads red, green and blue as sRGB. By default, it does so for colour alone. */
  srgb?: boolean;
  /** How many times the material multiplies what it reads, if more than once. For normals, their slope. */
  gain?: number;
  /** A cut-out's threshold in the last of `channels`, from 0 to 1. */
  cutoff?: number;
  /** Of the surface that a normal map bends. 1 by default. */
  roughness?: number;
  /** What multiplies `roughness`. */
  roughnessMap?: RoughnessMap;
  nearest?: boolean;
  /** The loader draws it on a canvas, which takes no compressed image. */
  onCanvas?: boolean;
  flipY: boolean;
}

export interface RoughnessMap {
  path: string;
  /** Whether it lies on the surface just as the normal map does. */
  isAligned: boolean;
  /** If given, roughness is 1 less this times alpha. Otherwise it is green. */
  glossiness?: number;
}

export interface ImageJob extends ImageFile {
  /** Empty if the use is unknown. */
  uses: ImageUse[];
  /** The roughness maps that the uses name, by path. */
  roughnessMaps?: Map<string, ImageFile>;
  textures: TextureFormat;
  /** The longest side allowed, in pixels. */
  maxTexture?: number;
  /** Multiplies every error bound. 1 by default. */
  tolerance?: number;
  /** A cube's faces must have one size and cannot be KTX2. */
  isCubeFace?: boolean;
  /** A material has it where any error would show, such as for displacement. */
  isInExactSlot?: boolean;
}

/** A root mean square as the material draws it: in degrees for normals, and otherwise in steps of 255. */
export interface ImageError {
  role: ImageRole | 'sky';
  /** Over the whole image, or over its worst block of 8 × 8 texels. */
  over: 'image' | 'block';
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
  /** Which encodings failed their proof, and what became of the file. It ends such a sentence too. */
  fallback?: string;
  /** The largest for each role that the image has. */
  errors?: ImageError[];
  gpuBytes: { before: number; after: number };
  /** A small copy. It is upright like the source, so it is decoded with the texture's own `flipY`. */
  preview?: ImageFile;
}
