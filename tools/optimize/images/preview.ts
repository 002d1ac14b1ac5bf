import { fileOf } from './codecs.js';
import type { ImageFile, ImageUse } from './image-job.js';
import { openRaster, type Raster } from './raster.js';
import { resize, sizeWithin } from './resize.js';

/** A smaller file arrives about as soon as its preview would. */
const LEAST_BYTES = 12_000;
const MOST_BYTES = 3000;
const MOST_SHARE = 0.07;

/** The largest small copy that fits its budget. It is WebP, whose header takes 30 bytes to AVIF's 280. */
export async function previewOf(
  raster: Raster,
  uses: readonly ImageUse[],
  fullBytes: number,
): Promise<ImageFile | undefined> {
  if (fullBytes < LEAST_BYTES) return undefined;
  const largest = await resize(raster, sizeWithin(raster, 128), uses);
  for (const side of [128, 96, 64, 48, 32, 16]) {
    const small = await resize(largest, sizeWithin(largest, side), uses);
    const options = { quality: 60, alphaQuality: 60, effort: 6, smartSubsample: true, exact: true };
    const file = await fileOf(openRaster(small).webp(options), 'webp');
    if (file.bytes.length <= Math.min(MOST_BYTES, MOST_SHARE * fullBytes)) return file;
  }
  return undefined;
}
