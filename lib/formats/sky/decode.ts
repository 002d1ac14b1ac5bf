import { badFile } from '../../base/error.js';
import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import { viewOf } from '../text.js';
import { adapted, codeCoefficients, CONTEXTS, EVEN_CHANCE, type CodeBit } from './coefficients.js';
import { COLOR_AXES, HALF_ONE, HEADER_BYTES, readHeader, TEXEL_BYTES, toHalf, type Sky } from './layout.js';
import { transform } from './wavelet.js';

/** Light is looked up in a table with this many entries for each stop. */
const PER_STOP = 512;

export function* decodeSky(bytes: Uint8Array): Sliced<Sky> {
  const { width, height, flipY, exactTexels, codedBytes, toe, step, gains } = readHeader(bytes);
  const count = width * height;
  const planes = COLOR_AXES.map(() => new Float32Array(count));
  const code = bitReader(bytes.subarray(bytes.length - codedBytes));
  yield* codeCoefficients({ width, height }, code, (channel, at, steps, { weight }) => {
    planes[channel][at] = (steps * step) / weight;
  });
  for (const plane of planes) yield* transform(plane, width, height, 'inverse');

  const data = new Uint16Array(4 * count);
  const [first, second, third] = planes;
  const table = new Uint16Array(Math.ceil(PER_STOP * Math.log2(2 + 2 ** 16 / toe)));
  for (const [channel, gain] of gains.entries()) {
    yield* inRanges(table.length, LIGHT_WORK / 10, (from, to) => {
      for (let at = from; at < to; at++) table[at] = toHalf(gain * toe * (2 ** (at / PER_STOP) - 1));
    });
    const [a, b, c] = COLOR_AXES.map((axis) => axis[channel] * PER_STOP);
    yield* inRanges(count, LIGHT_WORK, (from, to) => {
      for (let at = from; at < to; at++) {
        const place = a * first[at] + b * second[at] + c * third[at] + 0.5;
        data[4 * at + channel] = table[Math.max(0, Math.min(table.length - 1, place | 0))];
        data[4 * at + 3] = HALF_ONE;
      }
    });
  }

  const view = viewOf(bytes);
  yield* inRanges(exactTexels, LIGHT_WORK / 10, (from, to) => {
    for (let at = HEADER_BYTES + from * TEXEL_BYTES; from++ < to; at += TEXEL_BYTES) {
      const texel = view.getUint32(at, true);
      if (texel >= count) throw badFile('is a stored sky with a texel outside it.');
      for (let channel = 0; channel < 3; channel++)
        data[4 * texel + channel] = view.getUint16(at + 4 + 2 * channel, true);
    }
  });
  return { width, height, data, flipY };
}

/** A binary range coder. Its range is kept under 2^30, where engines need no floats for it. */
function bitReader(bytes: Uint8Array): CodeBit {
  const chances = new Uint16Array(CONTEXTS).fill(EVEN_CHANCE);
  let [range, value, at] = [1, 0, 0];
  return (context) => {
    for (; range < 2 ** 22; range <<= 8) {
      if (at === bytes.length) throw badFile('is a stored sky whose coefficients are cut off.');
      value = (value << 8) | bytes[at++];
    }
    const split = ((range >> 15) * chances[context]) >> 1;
    const bit = value >= split;
    if (bit) value -= split;
    range = bit ? range - split : split;
    chances[context] = adapted(chances[context], bit);
    return bit;
  };
}
