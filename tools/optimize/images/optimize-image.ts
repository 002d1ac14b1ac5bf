import { readImageSize, type ImageSize } from '../../../lib/formats/image-header.js';
import { encodeForBrowser, type Encoded } from './browser-formats.js';
import { isFlatArt, isSolid, isTiny } from './exactness.js';
import type { ImageError, ImageJob, ImageResult } from './image-job.js';
import { previewOf } from './preview.js';
import { readSource } from './read-source.js';
import { resize, sizeWithin } from './resize.js';

/** The longest side that WebP can hold. */
const MOST_SIDE = 16383;

/** With mipmaps, which add a third. KTX2 takes a byte for each texel, or half that on some GPUs. */
const gpuBytesOf = (size: ImageSize | undefined, bytesPerTexel = 4): number =>
  size ? bytesPerTexel * Math.round((size.width * size.height * 4) / 3) : 0;

/** The smallest form of an image that looks the same in all its uses. */
export async function optimizeImage(job: ImageJob): Promise<ImageResult> {
  const { bytes, uses, maxTexture = Infinity, isCubeFace } = job;
  const textures = job.textures === 'ktx2' && isCubeFace ? 'avif' : job.textures;
  const size = readImageSize(bytes);
  const unchanged = { gpuBytes: { before: gpuBytesOf(size), after: gpuBytesOf(size) } };
  if (textures === 'keep' && size && Math.max(size.width, size.height) <= maxTexture) return unchanged;
  const source = await readSource(job);
  // An image that nothing was asked of needs no excuse.
  if (!('raster' in source))
    return textures === 'keep' && maxTexture === Infinity ? unchanged : { ...source, ...unchanged };

  const before = gpuBytesOf(source.raster);
  const kept = { gpuBytes: { before, after: before } };
  const wanted = sizeWithin(source.raster, maxTexture, textures === 'ktx2' ? 4 : 1);
  const isScaled = wanted.width !== source.raster.width || wanted.height !== source.raster.height;
  if (textures === 'keep' && !isScaled) return kept;
  if (Math.max(wanted.width, wanted.height) > MOST_SIDE)
    return { reason: `is over ${MOST_SIDE} pixels long. Set maxTexture`, ...kept };
  const raster = await resize(source.raster, wanted, uses);
  const isFlat = isFlatArt(source.raster);
  const isLiteral = uses.length === 0 || uses.some((use) => use.nearest) || isTiny(source.raster);

  const notingScale = (error: ImageError): ImageError =>
    isScaled ? { ...error, text: `${error.text} after scaling` } : error;
  const finish = async (encoded?: Encoded, reason?: string): Promise<ImageResult> => {
    // A blurred palette has the wrong colours, and code may read the pixels of an image whose use is unknown.
    const preview =
      isFlat || isLiteral ? undefined : await previewOf(raster, uses, (encoded ?? job).bytes.length);
    const after = encoded ? gpuBytesOf(raster, encoded.extension === 'ktx2' ? 1 : 4) : before;
    return {
      ...(encoded && { bytes: encoded.bytes, extension: encoded.extension }),
      ...(encoded?.errors && { errors: encoded.errors.map(notingScale) }),
      ...(reason && { reason }),
      ...(preview && { preview }),
      gpuBytes: { before, after },
    };
  };

  let reason: string | undefined;
  if (textures === 'ktx2' && (!isLiteral || (uses.length > 0 && isSolid(raster)))) {
    const ktx2 = await (await import('./ktx2.js')).encodeKtx2(raster, uses, isFlat);
    if (typeof ktx2 !== 'string') return finish(ktx2);
    if (!isLiteral) reason = `is not stored as KTX2, because ${ktx2}`;
  }
  const encoded = await encodeForBrowser(job, source, raster, isFlat || isLiteral);
  if (encoded && (encoded.bytes.length < bytes.length || (isScaled && isCubeFace)))
    return finish(encoded, reason);
  return finish(undefined, isScaled ? 'is not scaled down, because its file would grow' : reason);
}
