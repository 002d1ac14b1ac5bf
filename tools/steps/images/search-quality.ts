import { decodeCopy, type LossyCodec } from './codecs.js';
import type { ImageFile } from './image-job.js';
import type { Copy, Measure, Measurement } from './measure.js';
import { BLOCK, type Raster } from './raster.js';

export type Attempt = ImageFile & Measurement & { quality: number };

/** When to stop looking for a smaller file: after so many `attempts`, or with an error so `near` to its bound. */
interface Patience {
  attempts: number;
  near: number;
}

const THOROUGH: Patience = { attempts: 4, near: 0.94 };
const ON_SAMPLE: Patience = { attempts: 3, near: 0.9 };
const AFTER_SAMPLE: Patience = { attempts: 2, near: 0.8 };

/** What an attempt aims at, as a multiple of the bound. */
const AIM = 0.97;

/** Larger images take seconds for each attempt, so their quality is found on a sample. */
const MOST_PIXELS_WHOLE = 1024 * 1024;

/** A sample is `TILES` × `TILES` squares of `TILE` pixels, which is AV1's largest block here. */
const TILE = 64;
const TILES = 8;

/** The smallest file found whose error is within the bounds. Failing that, the best that the codec can make. */
export async function searchQuality(raster: Raster, measure: Measure, codec: LossyCodec): Promise<Attempt> {
  const { least, usual, most } = codec.qualities;
  const sample = sampleOf(raster);
  if (!sample) return search(raster, measure, codec, usual, THOROUGH);
  const found = await search(sample, measure, codec, usual, ON_SAMPLE);
  // The seams between its tiles make a sample err a little more than the whole, so this aims at the bound itself.
  const start = Math.min(most, Math.max(least, Math.round(guessFrom(found, codec, 1))));
  return search(raster, measure, codec, start, AFTER_SAMPLE);
}

const guessFrom = ({ quality, excess }: Attempt, { halving }: LossyCodec, aim = AIM): number =>
  quality + halving * Math.log2(excess / aim);

async function search(
  raster: Copy,
  measure: Measure,
  codec: LossyCodec,
  start: number,
  { attempts, near }: Patience,
): Promise<Attempt> {
  let { least, most } = codec.qualities;
  let best: Attempt | undefined;
  for (let count = 1, quality = start; ; count++) {
    const file = await codec.encode(raster, quality);
    const attempt = { ...file, ...measure({ ...raster, ...(await decodeCopy(file, raster)) }), quality };
    if (attempt.excess <= 1) [best, most] = [attempt, quality - 1];
    else least = quality + 1;
    if (least > most || (best && (count >= attempts || best.excess >= near))) return best ?? attempt;
    // Growing steps end the search soon where the error hardly answers to quality.
    const lowest = best ? least : least + 2 ** (count - 1) - 1;
    quality = Math.min(most, Math.max(lowest, Math.round(guessFrom(attempt, codec))));
  }
}

/** Tiles of a large image, taken evenly from its smoothest to its busiest, so that they err as the whole does. */
function sampleOf(raster: Raster): Copy | undefined {
  const { width, height } = raster;
  const [columns, rows] = [Math.floor(width / TILE), Math.floor(height / TILE)];
  if (columns * rows * TILE ** 2 <= MOST_PIXELS_WHOLE) return undefined;
  const tiles = Array.from({ length: columns * rows }, (_, at) => {
    const [left, top] = [TILE * (at % columns), TILE * Math.floor(at / columns)];
    return { left, top, detail: detailOf(raster, left, top) };
  }).sort((a, b) => a.detail - b.detail);

  const side = TILE * TILES;
  const data = new Uint8Array(4 * side * side);
  const origins = new Uint32Array((side / BLOCK) ** 2);
  for (let at = 0; at < TILES ** 2; at++) {
    const { left, top } = tiles[Math.floor(((at + 0.5) * tiles.length) / TILES ** 2)];
    const [toLeft, toTop] = [TILE * (at % TILES), TILE * Math.floor(at / TILES)];
    for (let y = 0; y < TILE; y++) {
      const from = 4 * ((top + y) * width + left);
      data.set(raster.data.subarray(from, from + 4 * TILE), 4 * ((toTop + y) * side + toLeft));
    }
    for (let y = 0; y < TILE; y += BLOCK)
      for (let x = 0; x < TILE; x += BLOCK)
        origins[((toTop + y) * (side / BLOCK) + toLeft + x) / BLOCK] =
          ((top + y) * Math.ceil(width / BLOCK) + left + x) / BLOCK;
  }
  return { data, width: side, height: side, origins };
}

/** The sum of the differences between diagonal neighbours, in every other row of a tile. */
function detailOf({ data, width }: Raster, left: number, top: number): number {
  let sum = 0;
  for (let y = top; y < top + TILE; y += 2) {
    const start = 4 * (y * width + left);
    for (let at = start; at < start + 4 * (TILE - 1); at++)
      sum += Math.abs(data[at] - data[at + 4 * width + 4]);
  }
  return sum;
}
