import { atOnce } from '../../base/pacing.js';
import { viewOf, type Bytes } from '../text.js';
import { adapted, codeCoefficients, CONTEXTS, EVEN_CHANCE, type CodeBit } from './coefficients.js';
import { COLOR_AXES, HALF_MOST, HEADER_BYTES, MAGIC, TEXEL_BYTES, type Sky } from './layout.js';
import { transform, type Band } from './wavelet.js';

/** A coefficient rounds up from this far short of a step. Under a half, it gives more zeros, which cost least. */
const ROUNDING = 0.36;

/** The value of each half float, by its bits. */
export const HALVES = Float32Array.from({ length: 2 ** 16 }, (_, bits) => {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return NaN;
  return (bits >> 15 ? -1 : 1) * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
});

/** A sky as far as it can be encoded before a step is chosen. */
export interface TransformedSky {
  sky: Sky;
  toe: number;
  planes: Float32Array[];
  /** The numbers of the texels that are stored as they are. */
  exact: number[];
}

/** Texels with a channel above `ceiling` are stored exactly, and so do not ring. Negative light becomes none. */
export function transformSky(sky: Sky, toe: number, ceiling: number): TransformedSky {
  const { width, height, data } = sky;
  const stops = HALVES.map((light) => Math.log2(1 + Math.max(0, Math.min(light, ceiling)) / toe));
  const planes = COLOR_AXES.map(([r, g, b]) => {
    const plane = new Float32Array(width * height);
    for (let at = 0; at < plane.length; at++)
      plane[at] = r * stops[data[4 * at]] + g * stops[data[4 * at + 1]] + b * stops[data[4 * at + 2]];
    atOnce(transform(plane, width, height, 'forward'));
    return plane;
  });
  const exact = [];
  for (let at = 0; at < data.length; at += 4)
    if (Math.max(HALVES[data[at]], HALVES[data[at + 1]], HALVES[data[at + 2]]) > ceiling) exact.push(at / 4);
  return { sky, toe, planes, exact };
}

export function encodeSky(
  { sky, toe, planes, exact }: TransformedSky,
  step: number,
  gains = [1, 1, 1],
): Bytes {
  const { code, finish } = bitWriter();
  const stepsAt = (channel: number, at: number, { weight }: Band): number => {
    const steps = (planes[channel][at] * weight) / step;
    return (steps + (steps < 0 ? -ROUNDING : ROUNDING)) | 0;
  };
  atOnce(codeCoefficients(sky, code, () => {}, stepsAt));
  const coded = finish();

  const bytes = new Uint8Array(HEADER_BYTES + exact.length * TEXEL_BYTES + coded.length);
  const view = viewOf(bytes);
  bytes.set(new TextEncoder().encode(MAGIC));
  [sky.width, sky.height, Number(sky.flipY), exact.length, coded.length].forEach((value, at) =>
    view.setUint32(4 + 4 * at, value, true),
  );
  [toe, step, ...gains].forEach((value, at) => view.setFloat32(24 + 4 * at, value, true));
  exact.forEach((texel, number) => {
    const at = HEADER_BYTES + number * TEXEL_BYTES;
    view.setUint32(at, texel, true);
    sky.data
      .subarray(4 * texel, 4 * texel + 3)
      .forEach((half, channel) => view.setUint16(at + 4 + 2 * channel, half > HALF_MOST ? 0 : half, true));
  });
  bytes.set(coded, bytes.length - coded.length);
  return bytes;
}

/** The bytes are the digits of the low end of the range, so a sum is carried back through them. */
function bitWriter(): { code: CodeBit; finish: () => number[] } {
  const chances = new Uint16Array(CONTEXTS).fill(EVEN_CHANCE);
  const digits: number[] = [];
  let range = 1;
  const code: CodeBit = (context, bit) => {
    for (; range < 2 ** 22; range <<= 8) digits.push(0);
    const split = ((range >> 15) * chances[context]) >> 1;
    for (let carry = bit ? split : 0, at = digits.length - 1; carry > 0; at--, carry >>= 8) {
      carry += digits[at];
      digits[at] = carry & 255;
    }
    range = bit ? range - split : split;
    chances[context] = adapted(chances[context], bit);
    return bit;
  };
  return { code, finish: () => digits };
}
