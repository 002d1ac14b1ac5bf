import type { LossyCodec } from './codecs.js';
import type { ImageFile } from './image-job.js';
import type { Measure, Measurement } from './measure.js';
import { decode, type Raster } from './raster.js';

export type Attempt = ImageFile & Measurement;

/** Once one attempt is good enough, the search ends after this many. */
const ATTEMPTS = 4;

/** An error this near to its bound leaves only a few percent to gain. */
const NEAR_ENOUGH = 0.94;

/** The smallest file found whose error is within the bounds, if the codec can make one. */
export async function searchQuality(
  raster: Raster,
  measure: Measure,
  { encode, qualities, halving, allowance = 1 }: LossyCodec,
): Promise<Attempt | undefined> {
  let { least, most, usual: quality } = qualities;
  let best: Attempt | undefined;
  for (let count = 1; ; count++) {
    const file = await encode(raster, quality);
    const attempt = { ...file, ...measure(await decode(file.bytes)) };
    attempt.excess /= allowance;
    if (attempt.excess <= 1) [best, most] = [attempt, quality - 1];
    else least = quality + 1;
    if (least > most || (best && (count >= ATTEMPTS || best.excess >= NEAR_ENOUGH))) return best;
    const guess = quality + halving * Math.log2(attempt.excess / 0.97);
    // Growing steps end the search soon where the error hardly answers to quality.
    const lowest = best ? least : least + 2 ** (count - 1) - 1;
    quality = Math.min(most, Math.max(lowest, Math.round(guess)));
  }
}
