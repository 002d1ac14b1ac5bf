import type { LossyCodec } from './codecs.js';
import type { ImageFile, ImageUse } from './image-job.js';
import { measure, type Measurement } from './measure.js';
import { decode, type Raster } from './raster.js';

export type Attempt = ImageFile & Measurement;

/** Once one attempt is good enough, the search ends after this many. */
const ATTEMPTS = 4;

/** An error this near to its bound leaves only a few percent to gain. */
const NEAR_ENOUGH = 0.94;

/** The smallest file found whose error is within the bounds. Failing that, the codec's best, with `excess` over 1. */
export async function searchQuality(
  raster: Raster,
  uses: readonly ImageUse[],
  { encode, qualities, halving }: LossyCodec,
): Promise<Attempt> {
  let { least, most, usual: quality } = qualities;
  let best: Attempt | undefined;
  for (let count = 1; ; count++) {
    const file = await encode(raster, quality);
    const attempt = { ...file, ...measure(raster, await decode(file.bytes), uses) };
    if (attempt.excess <= 1) [best, most] = [attempt, quality - 1];
    else least = quality + 1;
    if (least > most || (best && (count >= ATTEMPTS || best.excess >= NEAR_ENOUGH))) return best ?? attempt;
    const guess = quality + halving * Math.log2(attempt.excess / 0.97);
    // Growing steps end the search soon where the error hardly answers to quality.
    const lowest = best ? least : least + 2 ** (count - 1) - 1;
    quality = Math.min(most, Math.max(lowest, Math.round(guess)));
  }
}
