import sharp, { type Sharp } from 'sharp';
import type { ImageSize } from '../../../lib/formats/image-header.js';

// The build runs one image on each core, and an encoder's output may depend on its number of threads.
sharp.concurrency(1);
sharp.cache(false);

/** Eight-bit RGBA, top row first, not premultiplied. */
export interface Raster extends ImageSize {
  data: Uint8Array;
}

/** The loader asks the browser for the stored numbers, so a colour profile is ignored. */
export const openFile = (bytes: Uint8Array): Sharp => sharp(bytes, { ignoreIcc: true });

export async function decode(bytes: Uint8Array): Promise<Raster> {
  const { data, info } = await openFile(bytes)
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

export const openRgba = ({ data, width, height }: Raster): Sharp =>
  sharp(data, { raw: { width, height, channels: 4 } });

/** Without an alpha channel, if it would say nothing. */
export const openRaster = (raster: Raster): Sharp =>
  isOpaque(raster) ? openRgba(raster).removeAlpha() : openRgba(raster);

export function isOpaque({ data }: Raster): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at] !== 255) return false;
  return true;
}

export function turnedOver({ data, width, height }: Raster): Raster {
  const turned = new Uint8Array(data.length);
  const row = 4 * width;
  for (let y = 0; y < height; y++) turned.set(data.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
  return { data: turned, width, height };
}
