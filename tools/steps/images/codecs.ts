import type { Sharp } from 'sharp';
import type { ImageFile } from './image-job.js';
import { worstOf, type Measure } from './measure.js';
import { decode, haveOneSize, isOpaque, openRaster, openRgba, withAlpha, type Raster } from './raster.js';

export interface LossyCodec {
  encode(raster: Raster, quality: number): Promise<ImageFile>;
  /** The range to search, and where to start. */
  qualities: { least: number; usual: number; most: number };
  /** About how many steps of quality halve the error. */
  halving: number;
}

/** With bounds of `tolerance` times the usual, the search starts elsewhere. With wider ones, it may go as much lower. */
export function atTolerance(codec: LossyCodec, tolerance = 1): LossyCodec {
  const { least, usual, most } = codec.qualities;
  const moved = (quality: number): number =>
    Math.min(most, Math.max(1, Math.round(quality - codec.halving * Math.log2(tolerance))));
  return { ...codec, qualities: { least: Math.min(least, moved(least)), usual: moved(usual), most } };
}

const fileOf = async (image: Sharp, extension: string): Promise<ImageFile> => ({
  bytes: new Uint8Array(await image.toBuffer()),
  extension,
});

/** The pixels of a file that was made from `original`. sharp reads WebP, PNG and JPEG with the browsers' libraries. */
export async function decodeCopy({ bytes }: ImageFile, original: Raster): Promise<Raster> {
  const copy = await decode(bytes);
  if (!haveOneSize(copy, original)) throw new Error(`it came back as ${copy.width} × ${copy.height}`);
  return copy;
}

/** Effort 4 takes five times as long as 3, and saves about 2%. Effort 2 saves a third of the time, and costs up to 11%. */
export const AVIF: LossyCodec = {
  encode: (raster, quality) =>
    fileOf(openRaster(raster).avif({ quality, effort: 3, tune: 'psnr', chromaSubsampling: '4:4:4' }), 'avif'),
  qualities: { least: 45, usual: 60, most: 95 },
  halving: 25,
};

/**
 * Chromium 156 stretches the alpha of sharp's AVIF files from 16–235 to 0–255, although they are marked as full range.
 * Other decoders do not, so a file has to pass as either reads it.
 */
export const inEveryAvifDecoder =
  (measure: Measure): Measure =>
  (copy) => {
    const stored = measure(copy);
    if (isOpaque(copy)) return stored;
    return worstOf([stored, measure(withAlpha(copy, (at) => ((copy.data[at] - 16) * 255) / 219))]);
  };

/** The lowest quality at which WebP's alpha is good enough. These give 12, 16, 32, 64 and 128 levels. */
export async function webpAlphaQuality(raster: Raster, measure: Measure): Promise<number> {
  for (const alphaQuality of isOpaque(raster) ? [] : [50, 70, 72, 76, 84]) {
    const file = await fileOf(openRgba(raster).webp({ alphaQuality, effort: 0 }), 'webp');
    const { data } = await decodeCopy(file, raster);
    if (measure(withAlpha(raster, (at) => data[at])).excess <= 1) return alphaQuality;
  }
  return 100;
}

/** Its colour has half the resolution. `exact` keeps that under zero alpha. An `alphaQuality` of 100 is lossless. */
export const webp = (alphaQuality: number): LossyCodec => ({
  encode: (raster, quality) =>
    fileOf(
      openRaster(raster).webp({ quality, alphaQuality, effort: 5, smartSubsample: true, exact: true }),
      'webp',
    ),
  qualities: { least: 65, usual: 85, most: 95 },
  halving: 18,
});

/**
 * For channels that have little in common. Where the image is busy, each level under 5 drops a bit. `exact` turns that
 * off, so an image with alpha comes out lossless.
 */
export const ROUNDED_WEBP: LossyCodec = {
  encode: (raster, level) =>
    fileOf(
      openRaster(raster).webp({
        nearLossless: true,
        quality: 20 * level,
        effort: 3,
        exact: !isOpaque(raster),
      }),
      'webp',
    ),
  qualities: { least: 1, usual: 1, most: 4 },
  halving: 1,
};

export const JPEG: LossyCodec = {
  encode: (raster, quality) =>
    fileOf(openRaster(raster).jpeg({ quality, chromaSubsampling: '4:4:4' }), 'jpg'),
  qualities: { least: 70, usual: 88, most: 98 },
  halving: 12,
};

export const losslessWebp = (raster: Raster): Promise<ImageFile> =>
  fileOf(openRaster(raster).webp({ lossless: true, exact: true, effort: 4 }), 'webp');

export const losslessPng = (raster: Raster): Promise<ImageFile> =>
  fileOf(openRaster(raster).png({ compressionLevel: 9, adaptiveFiltering: true }), 'png');

/** WebP's header takes 30 bytes, to AVIF's 280. */
export const previewWebp = (raster: Raster): Promise<ImageFile> =>
  fileOf(
    openRaster(raster).webp({ quality: 60, alphaQuality: 60, effort: 6, smartSubsample: true, exact: true }),
    'webp',
  );
