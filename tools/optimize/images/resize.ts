import sharp from 'sharp';
import type { ImageSize } from '../../../lib/formats/image-header.js';
import type { ImageUse } from './image-job.js';
import { openRgba, type Raster } from './raster.js';

/** The size with the same aspect whose longer side is at most `longest`, in whole blocks where there is room. */
export function sizeWithin({ width, height }: ImageSize, longest: number, block = 1): ImageSize {
  const scale = longest / Math.max(width, height);
  if (scale >= 1) return { width, height };
  const step = longest < block ? 1 : block;
  const side = (length: number): number =>
    step * Math.max(1, Math.min(Math.round((length * scale) / step), Math.floor(longest / step)));
  return { width: side(width), height: side(height) };
}

export async function resize(raster: Raster, size: ImageSize, uses: readonly ImageUse[]): Promise<Raster> {
  const { width, height } = size;
  if (width === raster.width && height === raster.height) return raster;
  // Lanczos would ring at the borders between a palette's colours and between a map's islands.
  const kernel = uses.some((use) => use.nearest) ? 'nearest' : 'mitchell';
  const data = new Uint8Array(4 * width * height);
  // One channel at a time, because sharp would premultiply by alpha, and lose the colour under it.
  for (const channel of [0, 1, 2, 3] as const) {
    const plane = await openRgba(raster).extractChannel(channel).raw().toBuffer();
    const scaled = await sharp(plane, { raw: { width: raster.width, height: raster.height, channels: 1 } })
      .resize(width, height, { fit: 'fill', kernel })
      .toColourspace('b-w')
      .raw()
      .toBuffer();
    for (let at = 0; at < scaled.length; at++) data[4 * at + channel] = scaled[at];
  }
  if (uses.length > 0 && uses.every((use) => use.role === 'normal')) renormalize(data);
  return { data, width, height };
}

function renormalize(data: Uint8Array): void {
  for (let at = 0; at < data.length; at += 4) {
    const length = Math.hypot(data[at] - 127.5, data[at + 1] - 127.5, data[at + 2] - 127.5) / 127.5;
    for (let axis = at; axis < at + 3; axis++) data[axis] = Math.round(127.5 + (data[axis] - 127.5) / length);
  }
}
