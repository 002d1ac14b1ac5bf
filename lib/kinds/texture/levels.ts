import {
  HalfFloatType,
  RED_GREEN_RGTC2_Format,
  RED_RGTC1_Format,
  RGBAFormat,
  RGBA_ETC2_EAC_Format,
  RGBA_S3TC_DXT1_Format,
  RGBA_S3TC_DXT3_Format,
  RGBA_S3TC_DXT5_Format,
  RGB_ETC1_Format,
  RGB_ETC2_Format,
  RGB_S3TC_DXT1_Format,
  RedFormat,
  UnsignedByteType,
  type CompressedTexture,
  type Texture,
} from 'three';
import { decodeBc4, flipBlocks, reverseRows, type Level } from '../../formats/bc-blocks.js';
import type { DdsEncoding } from '../../formats/dds.js';
import { flipEtcBlocks } from '../../formats/etc.js';
import type { Scope } from '../scope/scope.js';
import { turnOver } from './decoded-image.js';
import { decodeOnGpu } from './gpu-decode.js';

const BLOCKS: Partial<Record<number, DdsEncoding>> = {
  [RGB_S3TC_DXT1_Format]: 'BC1',
  [RGBA_S3TC_DXT1_Format]: 'BC1',
  [RGBA_S3TC_DXT3_Format]: 'BC2',
  [RGBA_S3TC_DXT5_Format]: 'BC3',
  [RED_GREEN_RGTC2_Format]: 'BC5',
};

const ETC: number[] = [RGB_ETC1_Format, RGB_ETC2_Format, RGBA_ETC2_EAC_Format];

/** Signed and unsigned BC6H, which older revisions of three have no names for. */
const BC6H = [0x8e8e, 0x8e8f];

/** Rows of blocks can be put in another order only if no block is part empty, or there is one row. */
export const fillsBlocks = (height: number): boolean => height < 4 || height % 4 === 0;

/**
 * Puts the rows of every level in the opposite order. A UV transform is the last resort: it mirrors a normal
 * map's tangent frame, and slots such as `matcap` and `envMap` ignore it.
 */
export function turnLevelsOver(texture: Texture): void {
  const levels = texture.mipmaps as Level[];
  const layers = (texture.image as { depth?: number }).depth ?? 1;
  if (!(texture as CompressedTexture).isCompressedTexture || texture.format === RGBAFormat) {
    for (const level of levels)
      for (const { data, height } of layersOf(level, (level as { depth?: number }).depth || layers))
        reverseRows(data, height);
    return;
  }
  const turned = levels.map((level) => ({ ...level, data: level.data.slice() }));
  if (turned.every((level) => layersOf(level, layers).every((one) => turnBlocks(one, texture.format)))) {
    texture.mipmaps = turned;
    return;
  }
  const isHdr = BC6H.includes(texture.format) || texture.type === HalfFloatType;
  const pixels = layers === 1 && decodeOnGpu(levels, texture.format, isHdr);
  if (!pixels) return turnOver(texture);
  for (const { data, height } of pixels) reverseRows(data, height);
  Object.assign(texture, {
    mipmaps: pixels,
    format: RGBAFormat,
    type: isHdr ? HalfFloatType : UnsignedByteType,
  });
}

function layersOf(level: Level, count: number): Level[] {
  const length = level.data.length / count;
  return Array.from({ length: count }, (_, at) => ({
    ...level,
    data: level.data.subarray(at * length, (at + 1) * length),
  }));
}

function turnBlocks(level: Level, format: number): boolean {
  const encoding = BLOCKS[format];
  if (encoding) return flipBlocks([level], encoding);
  const { data, height } = level;
  if (!ETC.includes(format) || !fillsBlocks(height) || height === 3) return false;
  reverseRows(data, Math.ceil(height / 4));
  return flipEtcBlocks(data, Math.min(height, 4), format === RGBA_ETC2_EAC_Format);
}

/** An image of one channel is grey. WebGL would give it as red, and three reads alpha and roughness from green. */
export function spreadOneChannel(texture: Texture): void {
  const isBc4 = texture.format === (RED_RGTC1_Format as number);
  const image = texture.image as { data?: Uint8Array; depth?: number };
  if (image.depth || !(isBc4 || (texture.format === RedFormat && texture.type === UnsignedByteType))) return;
  const levels = (texture.mipmaps as Level[]).map((level) => {
    const values = isBc4 ? decodeBc4(level) : level.data;
    const data = new Uint8Array(4 * values.length).fill(255);
    values.forEach((value, at) => (data[4 * at] = data[4 * at + 1] = data[4 * at + 2] = value));
    return { ...level, data };
  });
  if (image.data) image.data = levels[0].data;
  Object.assign(texture, { mipmaps: levels, format: RGBAFormat });
}

export function warnOfCubeFlip(scope: Scope): void {
  scope.warn('NO_EFFECT', 'is a cube map, on which flipY does nothing.');
}
