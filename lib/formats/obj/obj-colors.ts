import type { Sliced } from '../../base/pacing.js';
import { inRanges, LIGHT_WORK } from '../../base/ranges.js';
import type { Warn } from '../../base/warning.js';
import { srgbToLinear } from '../model-data.js';

/** Stands for white until the file has shown whether its colours go up to 1 or to 255. */
export const NO_COLOR = -Infinity;

/** Makes vertex colours linear, and `length` numbers long. Most of the vertices decide the scale, never one. */
export function* finishColors(colors: number[], length: number, warn: Warn): Sliced<void> {
  let [bytes, fractions, tooBright] = [0, 0, 0];
  yield* inRanges(colors.length / 3, LIGHT_WORK / 4, (from, to) => {
    for (let at = from * 3; at < to * 3; at += 3) {
      const most = Math.max(colors[at], colors[at + 1], colors[at + 2]);
      if (most > 1.01) tooBright++;
      // A small fraction above 1 is overexposed, rather than nearly black.
      if (most > 16 || (most > 1 && Number.isInteger(most))) bytes++;
      else if (most > 0) fractions++;
    }
  });
  const scale = bytes > fractions ? 255 : 1;
  if (scale === 1 && tooBright > 0)
    warn('GUESSED', `has vertex colours from 0 to 1, so values above 1 are read as 1: ${tooBright} in all.`);
  yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++) {
      const value = at >= colors.length || colors[at] === NO_COLOR ? 1 : colors[at] / scale;
      colors[at] = srgbToLinear(Math.min(Math.max(value, 0), 1));
    }
  });
}
