import type { Sharp } from 'sharp';
import type { ImageFile } from './image-job.js';
import { isOpaque, openRaster, type Raster } from './raster.js';

export interface LossyCodec {
  encode(raster: Raster, quality: number): Promise<ImageFile>;
  /** The range to search, and where to start. */
  qualities: { least: number; usual: number; most: number };
  /** About how many steps of quality halve the error. */
  halving: number;
  /** How many times the usual bounds its error may be. */
  allowance?: number;
}

export const fileOf = async (image: Sharp, extension: string): Promise<ImageFile> => ({
  bytes: new Uint8Array(await image.toBuffer()),
  extension,
});

/** Effort 4 takes five times as long as 3, and saves about 2%. */
export const AVIF: LossyCodec = {
  encode: (raster, quality) =>
    fileOf(openRaster(raster).avif({ quality, effort: 3, tune: 'psnr', chromaSubsampling: '4:4:4' }), 'avif'),
  qualities: { least: 45, usual: 60, most: 95 },
  halving: 25,
};

/** Its colour has half the resolution. `exact` keeps that under zero alpha. An `alphaQuality` of 100 is lossless. */
export const webp = (alphaQuality: number): LossyCodec => ({
  encode: (raster, quality) =>
    fileOf(
      openRaster(raster).webp({ quality, alphaQuality, effort: 5, smartSubsample: true, exact: true }),
      'webp',
    ),
  qualities: { least: 65, usual: 85, most: 95 },
  halving: 18,
  allowance: 1.3,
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
  allowance: 1.3,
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
