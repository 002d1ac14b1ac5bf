import { AVIF, JPEG, ROUNDED_WEBP, WEBP, losslessPng, losslessWebp, type LossyCodec } from './codecs.js';
import type { ImageError, ImageFile, ImageJob, ImageUse } from './image-job.js';
import { measureAgainst } from './measure.js';
import type { Raster } from './raster.js';
import type { Source } from './read-source.js';
import { searchQuality } from './search-quality.js';

export type Encoded = ImageFile & { error?: ImageError };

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
  for (const codec of codecsFor(job, source)) {
    const found = await searchQuality(raster, measure, codec);
    if (!found) continue;
    // Only a lossless source that is nearly as small makes it worth the time to try for no loss at all.
    const exact = source.isCertain && job.bytes.length < 3 * found.bytes.length && (await lossless());
    return exact && exact.bytes.length <= found.bytes.length ? exact : found;
  }
  return lossless();
}

/** In the order to try them. WebP's lossless alpha keeps an outline that AVIF blurs. */
function codecsFor({ textures }: ImageJob, { format }: Source): LossyCodec[] {
  if (textures === 'keep') return { jpeg: [JPEG], webp: [WEBP], avif: [AVIF] }[format] ?? [];
  return textures === 'webp' ? [WEBP, ROUNDED_WEBP] : [AVIF, WEBP, ROUNDED_WEBP];
}
