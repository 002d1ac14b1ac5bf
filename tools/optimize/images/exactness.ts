import type { Raster } from './raster.js';

/** Up to this size, a lossy file saves next to nothing, and each texel covers much of the screen. */
export const isTiny = ({ width, height }: Raster): boolean =>
  width * height <= 64 * 64 || Math.min(width, height) < 16;

/**
 * Whether an image is a palette, an atlas of gradients or pixel art. A model may paint a whole face with one texel of
 * those, so noise that a photograph would hide shows as a wrong colour.
 */
export function isFlatArt({ data, width, height }: Raster): boolean {
  const pixels = new Uint32Array(new Uint8Array(data).buffer);
  const colors = new Set<number>();
  let repeats = 0;
  let isGrey = true;
  for (let at = 0; at < pixels.length; at++) {
    if (pixels[at] === pixels[at - 1] || (at >= width && pixels[at] === pixels[at - width])) repeats++;
    else if (colors.size <= 256) {
      colors.add(pixels[at]);
      isGrey &&= data[4 * at] === data[4 * at + 1] && data[4 * at] === data[4 * at + 2];
    }
  }
  const repeated = repeats / (width * height);
  // Every grey image has at most 256 colours.
  return repeated >= 0.95 || colors.size <= 32 || (colors.size <= 256 && !isGrey && repeated >= 0.5);
}

/** One colour all over, which UASTC holds without loss. */
export const isSolid = ({ data }: Raster): boolean => data.every((value, at) => value === data[at % 4]);
