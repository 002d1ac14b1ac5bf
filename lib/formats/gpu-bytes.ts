import type { ImageSize } from './image-header.js';
import { byteLengthOf, type GeometryData } from './model-data.js';

// What things take on the GPU. A build states it, and a page holds each level to what was stated.

/** With all its mipmaps, or only so many `levels`. A compressed one takes a byte for each texel, or half that on some GPUs, in blocks of 4 × 4. */
export function imageGpuBytes({ width, height }: ImageSize, isCompressed = false, levels = Infinity): number {
  let texels = 0;
  for (let scale = 1; scale <= Math.max(width, height) && scale < 2 ** levels; scale *= 2) {
    const [across, down] = [width, height].map((side) => Math.max(1, Math.floor(side / scale)));
    texels += isCompressed ? 16 * Math.ceil(across / 4) * Math.ceil(down / 4) : across * down;
  }
  return isCompressed ? texels : 4 * texels;
}

/** A texture's image or one of its mipmaps, or a face of a cube. The face of a cube of data has its image inside. */
interface Face extends ImageSize {
  data?: ArrayBufferView;
  mipmaps?: Face[];
  image?: Face;
}

/** What one copy of a loaded texture's image takes on this GPU. */
export function textureGpuBytes(texture: {
  image: unknown;
  mipmaps: unknown[];
  generateMipmaps: boolean;
}): number {
  const bytesOf = (face: Face, levels = 1): number => {
    const bytes = imageGpuBytes(face, false, levels);
    return face.data ? (face.data.byteLength * bytes) / imageGpuBytes(face, false, 1) : bytes;
  };
  const faces = [texture.image ?? []].flat() as Face[];
  const given = [texture.mipmaps as Face[], ...faces.map(({ mipmaps = [] }) => mipmaps)].flat();
  const sizes =
    given.length > 0
      ? given.map((level) => level.data?.byteLength ?? 0)
      : faces.map((face) => bytesOf(face.image ?? face, texture.generateMipmaps ? Infinity : 1));
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** three keeps morph targets in a texture, with four floats for each position, normal and colour. */
export function morphGpuBytes(vertices: number, morphs: Partial<Record<string, unknown[]>> = {}): number {
  const slots = morphs.color ? 3 : morphs.normal ? 2 : 1;
  const texels = vertices * slots;
  // A long row is folded, and its last part is padded. No GPU folds one shorter than this.
  const padded = texels > 2048 ? texels + Math.min(texels, 16384) : texels;
  return 16 * padded * ((morphs.position ?? morphs.normal ?? morphs.color)?.length ?? 0);
}

export function geometryGpuBytes({ morphs, ...geometry }: GeometryData): number {
  const [first] = geometry.attributes;
  return byteLengthOf(geometry) + morphGpuBytes(first ? first.array.length / first.itemSize : 0, morphs);
}
