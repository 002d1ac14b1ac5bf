import { badFile } from '../../base/error.js';
import { ascii, viewOf } from '../text.js';

// `as-sky1`, which docs/pack-format.md describes.

export const MAGIC = 'SKY1';
export const HEADER_BYTES = 44;
/** An exact texel's number, and its red, green and blue. */
export const TEXEL_BYTES = 10;

export const HALF_ONE = 0x3c00;
export const HALF_MOST = 0x7bff;

/** The rows of an orthonormal matrix, from red, green and blue to brightness and two differences. */
export const COLOR_AXES = [
  [1, 1, 1].map((part) => part / Math.sqrt(3)),
  [1, 0, -1].map((part) => part / Math.sqrt(2)),
  [1, -2, 1].map((part) => part / Math.sqrt(6)),
];

export interface Sky {
  width: number;
  height: number;
  /** RGBA, as half floats. */
  data: Uint16Array;
  /** The first row is the top one. */
  flipY: boolean;
}

export interface SkyHeader extends Omit<Sky, 'data'> {
  exactTexels: number;
  /** The bytes of coefficients. */
  codedBytes: number;
  /** Light is stored in stops, as log2(1 + light / `toe`). */
  toe: number;
  /** Of a coefficient, in stops. */
  step: number;
  /** Multiply the red, green and blue of all but the exact texels. */
  gains: number[];
}

export function readHeader(bytes: Uint8Array): SkyHeader {
  if (bytes.length < HEADER_BYTES || ascii(bytes, 0, 4) !== MAGIC) throw badFile('is not a stored sky.');
  const view = viewOf(bytes);
  const [width, height, flipY, exactTexels, codedBytes] = [4, 8, 12, 16, 20].map((at) =>
    view.getUint32(at, true),
  );
  const [toe, step, ...gains] = [24, 28, 32, 36, 40].map((at) => view.getFloat32(at, true));
  if (
    bytes.length !== HEADER_BYTES + exactTexels * TEXEL_BYTES + codedBytes ||
    ![width, height, toe, step, ...gains].every((value) => value > 0 && value < Infinity)
  )
    throw badFile('is a stored sky that is damaged or cut off.');
  return { width, height, flipY: flipY === 1, exactTexels, codedBytes, toe, step, gains };
}

/** The nearest half float that is finite and not negative. */
export function toHalf(value: number): number {
  if (!(value > 0)) return 0;
  const exponent = Math.max(-14, Math.floor(Math.log2(value)));
  return Math.min(HALF_MOST, (exponent + 14) * 1024 + Math.round(value * 2 ** (10 - exponent)));
}
