import { inEveryAvifDecoder, webpAlphaQuality } from './alpha.js';
import { AVIF, JPEG, ROUNDED_WEBP, losslessPng, losslessWebp, webp } from './codecs.js';
import type { ImageError, ImageFile, ImageJob, ImageUse } from './image-job.js';
import { measureAgainst, type Measure } from './measure.js';
import type { Raster } from './raster.js';
import type { Source } from './read-source.js';
import { searchQuality, type Attempt } from './search-quality.js';

export type Encoded = ImageFile & { errors?: ImageError[] };

const ANY_USE: ImageUse = { role: 'data', channels: 'rgba', flipY: true };

/** `raster`, which is the source or a scaled copy, in a format that browsers decode. Nothing, if only the source will do. */
export async function encodeForBrowser(
  job: ImageJob,
  source: Source,
  raster: Raster,
  isExact: boolean,
): Promise<Encoded | undefined> {
  const lossless = (): Promise<Encoded> => (job.textures === 'keep' ? losslessPng : losslessWebp)(raster);
  if (isExact) {
    if (raster === source.raster) return source.isCertain ? lossless() : undefined;
    const exact = await lossless();
    // Scaling has changed every pixel, so a lossy file is better than none.
    if (exact.bytes.length < job.bytes.length) return exact;
  }
  const measure = measureAgainst(raster, job.uses.length > 0 ? job.uses : [ANY_USE]);
  const found = await searchFormats(raster, measure, job.textures === 'keep' ? source.format : job.textures);
  if (!found) return lossless();
  // Only a lossless source that is nearly as small makes it worth the time to try for no loss at all.
  const exact = source.isCertain && job.bytes.length < 3 * found.bytes.length && (await lossless());
  return exact && exact.bytes.length <= found.bytes.length ? exact : found;
}

/** WebP stands in where AVIF cannot keep the alpha, and AVIF where there can be no KTX2. */
async function searchFormats(raster: Raster, measure: Measure, format: string): Promise<Attempt | undefined> {
  if (format === 'jpeg') return searchQuality(raster, measure, JPEG);
  if (!['avif', 'ktx2', 'webp'].includes(format)) return undefined;
  const inAvif = inEveryAvifDecoder(measure);
  const suitsAvif = format !== 'webp' && inAvif(raster).excess <= 1;
  return (
    (suitsAvif ? await searchQuality(raster, inAvif, AVIF) : undefined) ??
    (await searchQuality(raster, measure, webp(await webpAlphaQuality(raster, measure)))) ??
    searchQuality(raster, measure, ROUNDED_WEBP)
  );
}
