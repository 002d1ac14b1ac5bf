import type { Sliced } from './pacing.js';

/** How many numbers can be copied or compared in about a millisecond. A multiple of 2, 3 and 4. */
export const LIGHT_WORK = 60_000;

/** Does `work` for 0 to `count`, `size` at a time. An engine optimises a loop in `work` better than one in a generator. */
export function* inRanges(
  count: number,
  size: number,
  work: (from: number, to: number) => void,
): Sliced<void> {
  for (let from = 0; from < count; from += size) {
    work(from, Math.min(from + size, count));
    yield;
  }
}
