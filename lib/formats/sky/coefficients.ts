import { inRanges, type Sliced } from '../../base/pacing.js';
import { bandsOf, type Band } from './wavelet.js';

// The order and the contexts in which a sky's coefficients are coded. The writer and the reader both run this code.

/** A writer stores `bit` and returns it. A reader ignores it, and returns the one that was stored. */
export type CodeBit = (context: number, bit: boolean) => boolean;

/** Chances are in 65,536ths, and each bit moves that of its context a 64th of the way. */
export const EVEN_CHANCE = 32768;
export const adapted = (chance: number, bit: boolean): number =>
  bit ? chance - (chance >> 6) : chance + ((65536 - chance) >> 6);

const BLOCK = 16;
const BUSIEST = 23;
/** Sizes below this are counted out one by one. */
const COUNTED = 12;
const MOST_BITS = 24;

const SIZE_CONTEXTS = 2 * (BUSIEST + 1) * COUNTED;
const SIGN_CONTEXT = SIZE_CONTEXTS;
const BLOCK_CONTEXT = SIGN_CONTEXT + 27;
const LENGTH_CONTEXT = BLOCK_CONTEXT + 4;
const DIGIT_CONTEXT = LENGTH_CONTEXT + MOST_BITS;
export const CONTEXTS = DIGIT_CONTEXT + 1;

/**
 * Codes three planes of coefficients, in whole steps. Each that is not zero is handed to `store`. A writer gives their
 * `source`.
 */
export function* codeCoefficients(
  { width, height }: { width: number; height: number },
  code: CodeBit,
  store: (channel: number, at: number, steps: number, band: Band) => void,
  source?: (channel: number, at: number, band: Band) => number,
): Sliced<void> {
  // What has been coded so far, held within ±127. Until a channel overwrites a place, it has the channel before's.
  const known = new Int8Array(width * height);
  const { abs, min, sign } = Math;

  function codeBlock(channel: number, band: Band, left: number, top: number, wasBusy: boolean): boolean {
    const { gap } = band;
    const [right, bottom] = [min(width, left + BLOCK * gap), min(height, top + BLOCK * gap)];
    const down = gap * width;
    let isBusy = false;
    for (let y = top; source && y < bottom; y += gap)
      for (let x = left; x < right; x += gap) isBusy ||= source(channel, y * width + x, band) !== 0;
    if (!code(BLOCK_CONTEXT + (channel ? 2 : 0) + Number(wasBusy), isBusy)) return false;
    const direction = band.x && band.y ? 18 : band.x ? 9 : 0;
    for (let y = top; y < bottom; y += gap) {
      const parentY = (y & -(2 * gap)) + 2 * band.y;
      for (let x = left; x < right; x += gap) {
        const at = y * width + x;
        const west = x >= gap ? known[at - gap] : 0;
        const north = y >= gap ? known[at - down] : 0;
        const parentX = (x & -(2 * gap)) + 2 * band.x;
        let near = 2 * (abs(west) + abs(north)) + abs(known[at]);
        if (x >= gap && y >= gap) near += abs(known[at - down - gap]);
        if (x + gap < width && y >= gap) near += abs(known[at - down + gap]);
        if (x >= 2 * gap) near += abs(known[at - 2 * gap]);
        if (y >= 2 * gap) near += abs(known[at - 2 * down]);
        if (parentX < width && parentY < height) near += abs(known[parentY * width + parentX]);
        const busy = near < 12 ? near : min(BUSIEST, 9 + (near >> 2));
        const given = source ? source(channel, at, band) : 0;
        const size = codeSize(code, ((channel ? BUSIEST + 1 : 0) + busy) * COUNTED, abs(given));
        known[at] = 0;
        if (size === 0) continue;
        const isNegative = code(SIGN_CONTEXT + direction + 3 * sign(west) + sign(north) + 4, given < 0);
        known[at] = isNegative ? -min(size, 127) : min(size, 127);
        store(channel, at, isNegative ? -size : size, band);
      }
    }
    return true;
  }

  for (let channel = 0; channel < 3; channel++)
    for (const band of bandsOf(width, height)) {
      const side = BLOCK * band.gap;
      const across = Math.ceil((width - band.x) / side);
      let wasBusy = false;
      yield* inRanges(across * Math.ceil((height - band.y) / side), 32, (from, to) => {
        for (let block = from; block < to; block++) {
          const [left, top] = [band.x + (block % across) * side, band.y + Math.floor(block / across) * side];
          wasBusy = codeBlock(channel, band, left, top, wasBusy);
        }
      });
    }
}

/** In unary up to `COUNTED`, and the rest in Elias's gamma code. */
function codeSize(code: CodeBit, context: number, given: number): number {
  for (let size = 0; size < COUNTED; size++) if (!code(context + size, given > size)) return size;
  const rest = given - COUNTED + 1;
  let length = 0;
  while (length < MOST_BITS && code(LENGTH_CONTEXT + length, rest >> (length + 1) > 0)) length++;
  let value = 1;
  while (length-- > 0) value = 2 * value + Number(code(DIGIT_CONTEXT, ((rest >> length) & 1) === 1));
  return value + COUNTED - 1;
}
