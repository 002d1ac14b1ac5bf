import type { Raster } from './raster.js';

/** The squared error of the pixel that starts at this byte: in degrees for normals, otherwise in steps of 255. */
export type PixelError = (a: Uint8Array, b: Uint8Array, at: number) => number;

/** Root mean square errors: over the image, and in its worst block. */
export interface Spread {
  mean: number;
  worst: number;
}

const BLOCK = 8;

export const channelError =
  (channel: number): PixelError =>
  (a, b, at) =>
    (a[at + channel] - b[at + channel]) ** 2;

export const colorError: PixelError = (a, b, at) =>
  ((a[at] - b[at]) ** 2 + (a[at + 1] - b[at + 1]) ** 2 + (a[at + 2] - b[at + 2]) ** 2) / 3;

/** By the chord between the two directions, which for small angles is the angle. */
export const angleError: PixelError = (a, b, at) => {
  let dot = 0;
  let squareA = 0;
  let squareB = 0;
  for (let axis = at; axis < at + 3; axis++) {
    dot += (a[axis] - 127.5) * (b[axis] - 127.5);
    squareA += (a[axis] - 127.5) ** 2;
    squareB += (b[axis] - 127.5) ** 2;
  }
  // Grey fill between a map's islands has no direction, so its error is taken as that of a unit normal.
  if (squareA < 64 ** 2) return ((3 * colorError(a, b, at)) / 127.5 ** 2) * (180 / Math.PI) ** 2;
  return Math.max(0, 2 - (2 * dot) / Math.sqrt(squareA * squareB)) * (180 / Math.PI) ** 2;
};

export function spreadOf({ data, width, height }: Raster, copy: Raster, pixelError: PixelError): Spread {
  const columns = Math.ceil(width / BLOCK);
  const blocks = new Float64Array(columns * Math.ceil(height / BLOCK));
  for (let y = 0; y < height; y++) {
    const first = Math.floor(y / BLOCK) * columns;
    for (let x = 0; x < width; x++)
      blocks[first + Math.floor(x / BLOCK)] += pixelError(data, copy.data, 4 * (y * width + x));
  }
  return {
    mean: Math.sqrt(blocks.reduce((sum, block) => sum + block, 0) / (width * height)),
    worst: Math.sqrt(blocks.reduce((most, block) => Math.max(most, block), 0)) / BLOCK,
  };
}

/** The share of a cut-out's visible texels that change sides. */
export function changedCoverage({ data }: Raster, copy: Raster, cutoff: number): number {
  const least = cutoff * 255;
  let visible = 0;
  let changed = 0;
  for (let at = 3; at < data.length; at += 4) {
    if (data[at] >= least) visible++;
    // A texel within rounding of the cutoff lies on the outline, whichever side it falls.
    if (data[at] >= least !== copy.data[at] >= least && Math.abs(data[at] - copy.data[at]) > 2) changed++;
  }
  return changed / Math.max(visible, 1);
}
