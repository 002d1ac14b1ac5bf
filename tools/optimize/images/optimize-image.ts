import { readImageSize, type ImageSize } from '../../../lib/formats/image-header.js';
import { AVIF, JPEG, WEBP, losslessPng, losslessWebp, type LossyCodec } from './codecs.js';
import { isFlatArt, isTiny } from './exactness.js';
import type { ImageError, ImageFile, ImageJob, ImageResult, ImageUse } from './image-job.js';
import { previewOf } from './preview.js';
import type { Raster } from './raster.js';
import { readSource, type Source } from './read-source.js';
import { resize, sizeWithin } from './resize.js';
import { searchQuality } from './search-quality.js';

type Encoded = ImageFile & { error?: ImageError };

const ANY_USE: ImageUse = { role: 'data', channels: 'rgba', flipY: true };

/** The longest side that WebP can hold. */
const MOST_SIDE = 16383;

/** With mipmaps, which add a third. KTX2 takes a byte for each texel, or half that on some GPUs. */
const gpuBytesOf = (size: ImageSize | undefined, bytesPerTexel = 4): number =>
  size ? bytesPerTexel * Math.round((size.width * size.height * 4) / 3) : 0;

/** The smallest form of an image that looks the same in all its uses. */
export async function optimizeImage(job: ImageJob): Promise<ImageResult> {
  const { bytes, uses, textures, maxTexture = Infinity } = job;
  const size = readImageSize(bytes);
  const unchanged = { gpuBytes: { before: gpuBytesOf(size), after: gpuBytesOf(size) } };
  if (textures === 'keep' && size && Math.max(size.width, size.height) <= maxTexture) return unchanged;
  const source = await readSource(job);
  if (!('raster' in source)) return { ...source, ...unchanged };

  const before = gpuBytesOf(source.raster);
  const kept = { gpuBytes: { before, after: before } };
  const wanted = sizeWithin(source.raster, maxTexture, textures === 'ktx2' ? 4 : 1);
  if (Math.max(wanted.width, wanted.height) > MOST_SIDE)
    return { reason: `is over ${MOST_SIDE} pixels long. Set maxTexture`, ...kept };
  const raster = await resize(source.raster, wanted, uses);
  const isScaled = raster !== source.raster;
  if (textures === 'keep' && !isScaled) return kept;
  const isFlat = isFlatArt(source.raster);
  const isLiteral = uses.length === 0 || uses.some((use) => use.nearest) || isTiny(source.raster);

  const finish = async (encoded?: Encoded, reason?: string): Promise<ImageResult> => {
    const preview = await previewOf(raster, uses, (encoded ?? job).bytes.length);
    const after = encoded ? gpuBytesOf(raster, encoded.extension === 'ktx2' ? 1 : 4) : before;
    return {
      ...(encoded && { bytes: encoded.bytes, extension: encoded.extension }),
      ...(encoded?.error && { error: encoded.error }),
      ...(reason && { reason }),
      ...(preview && { preview }),
      gpuBytes: { before, after },
    };
  };

  let reason: string | undefined;
  if (textures === 'ktx2' && !isLiteral) {
    const ktx2 = await (await import('./ktx2.js')).encodeKtx2(raster, uses, isFlat);
    if (typeof ktx2 !== 'string') return finish(ktx2);
    reason = `is not stored as KTX2, because ${ktx2}`;
  }
  const encoded = await encodeForBrowser(job, source, raster, isFlat || isLiteral);
  if (encoded && encoded.bytes.length < bytes.length) return finish(encoded, reason);
  return finish(undefined, isScaled ? 'is not scaled down, because its file would grow' : reason);
}

async function encodeForBrowser(
  job: ImageJob,
  source: Source,
  raster: Raster,
  isExact: boolean,
): Promise<Encoded | undefined> {
  const isScaled = raster !== source.raster;
  const lossless = (): Promise<Encoded> => (job.textures === 'keep' ? losslessPng : losslessWebp)(raster);
  if (isExact) {
    if (!isScaled) return source.isCertain ? lossless() : undefined;
    // Scaling has changed every pixel, so a lossy file is better than none.
    const exact = await lossless();
    if (exact.bytes.length < job.bytes.length) return exact;
  }
  for (const codec of codecsFor(job, source)) {
    const found = await searchQuality(raster, job.uses.length > 0 ? job.uses : [ANY_USE], codec);
    // Only a source that is nearly as small makes it worth the time to try for no loss at all.
    const mayLose = source.isCertain && job.bytes.length < 3 * found.bytes.length;
    if (found.excess > 1 && !(codec === WEBP && job.textures === 'webp' && found.excess < 3)) continue;
    const exact = mayLose ? await lossless() : undefined;
    return exact && exact.bytes.length <= found.bytes.length ? exact : found;
  }
  return lossless();
}

/** In the order to try them. WebP's lossless alpha keeps an outline that AVIF blurs. */
function codecsFor({ textures }: ImageJob, { format }: Source): LossyCodec[] {
  if (textures !== 'keep') return textures === 'webp' ? [WEBP] : [AVIF, WEBP];
  return { jpeg: [JPEG], webp: [WEBP], avif: [AVIF] }[format] ?? [];
}
