import {
  CompressedTexture,
  LinearFilter,
  LinearMipmapLinearFilter,
  LinearSRGBColorSpace,
  RED_GREEN_RGTC2_Format,
  RED_RGTC1_Format,
  RGBAFormat,
  RGBA_BPTC_Format,
  RGBA_S3TC_DXT1_Format,
  RGBA_S3TC_DXT3_Format,
  RGBA_S3TC_DXT5_Format,
  RGB_BPTC_SIGNED_Format,
  RGB_BPTC_UNSIGNED_Format,
  RGB_S3TC_DXT1_Format,
  SRGBColorSpace,
  type CompressedPixelFormat,
  type Texture,
} from 'three';
import { DDSLoader } from 'three/addons/loaders/DDSLoader.js';
import { badFile } from '../../base/error.js';
import { tidyDds, type DdsEncoding } from '../../formats/dds.js';
import type { Level } from '../../formats/bc-blocks.js';
import { CompressedCubeTexture } from '../revisions/compressed-cube.js';
import type { Scope } from '../scope/scope.js';
import { spreadOneChannel, turnLevelsOver, warnOfCubeFlip } from './levels.js';

const FORMATS: Record<DdsEncoding, number> = {
  BC1: RGBA_S3TC_DXT1_Format,
  BC2: RGBA_S3TC_DXT3_Format,
  BC3: RGBA_S3TC_DXT5_Format,
  BC4: RED_RGTC1_Format,
  BC5: RED_GREEN_RGTC2_Format,
  BC6U: RGB_BPTC_UNSIGNED_Format,
  BC6S: RGB_BPTC_SIGNED_Format,
  BC7: RGBA_BPTC_Format,
  BGRA: RGBAFormat,
};

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const { buffer, encoding } = tidyDds(await scope.bytes(), scope.limits, scope.warn);
  const { mipmaps, mipmapCount, width, height, isCubemap } = new DDSLoader().parse(buffer, true);
  if (mipmaps.length === 0) throw badFile('is a DDS cube map without all six faces. Export it again.');
  const levels = mipmaps as Level[];
  const opaque = encoding === 'BC1' && !levels.some(({ data }) => hasCutOuts(data));
  const format = (opaque ? RGB_S3TC_DXT1_Format : FORMATS[encoding]) as CompressedPixelFormat;

  let texture: CompressedTexture<unknown>;
  if (isCubemap) {
    const faces = [0, 1, 2, 3, 4, 5].map((face) => ({
      mipmaps: levels.slice(face * mipmapCount, (face + 1) * mipmapCount),
      format,
      width,
      height,
    }));
    texture = new CompressedCubeTexture(faces as never, format);
    if (!flipY) warnOfCubeFlip(scope);
  } else {
    texture = new CompressedTexture(levels, width, height, format);
    spreadOneChannel(texture);
    if (flipY) turnLevelsOver(texture);
  }
  texture.colorSpace = /^BC[456]/.test(encoding) ? LinearSRGBColorSpace : SRGBColorSpace;
  texture.minFilter = mipmapCount > 1 ? LinearMipmapLinearFilter : LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

/** A DXT1 block whose colours are in rising order uses index 3 for a clear pixel. No header flag reliably says so. */
function hasCutOuts(data: Uint8Array): boolean {
  for (let at = 0; at < data.length; at += 8) {
    if (data[at] + data[at + 1] * 256 > data[at + 2] + data[at + 3] * 256) continue;
    for (let row = at + 4; row < at + 8; row++) if (data[row] & (data[row] >> 1) & 0x55) return true;
  }
  return false;
}
