import type { ImageError, ImageRole, ImageUse } from './image-job.js';
import type { Raster } from './raster.js';

/** Root mean square errors: over the image, and in its worst block. Degrees for normals, otherwise steps of 255. */
interface Spread {
  mean: number;
  worst: number;
}

const BOUNDS: Record<ImageRole | 'alpha', Spread> = {
  color: { mean: 2.4, worst: 10 },
  normal: { mean: 2, worst: 9 },
  data: { mean: 3.2, worst: 14 },
  alpha: { mean: 2, worst: 10 },
};

/** The share of a cut-out's visible texels that may change sides. */
const COVERAGE_BOUND = 0.002;

const BLOCK = 8;

export interface Measurement {
  /** The largest error as a multiple of its bound, so up to 1 is good enough. */
  excess: number;
  error: ImageError;
}

/** The squared error of the pixel that starts at this byte. */
type PixelError = (a: Uint8Array, b: Uint8Array, at: number) => number;

/** How far `copy` is from `source`, for the use in which that shows most. */
export function measure(source: Raster, copy: Raster, uses: readonly ImageUse[]): Measurement {
  const all = uses.flatMap((use) => measureUse(source, copy, use));
  return all.reduce((worst, one) => (one.excess > worst.excess ? one : worst));
}

function measureUse(source: Raster, copy: Raster, use: ImageUse): Measurement[] {
  const { role, channels } = use;
  const judge = (bound: Spread, pixelError: PixelError, describe: (mean: number) => string): Measurement => {
    const { mean, worst } = spreadOf(source, copy, pixelError);
    const excess = Math.max(mean / bound.mean, worst / bound.worst);
    return { excess, error: { role, value: mean, text: describe(mean) } };
  };
  const inChannel = (letter: string, bound: Spread): Measurement =>
    judge(bound, channelError('rgba'.indexOf(letter)), (mean) => `${decibels(mean)} in ${NAMES[letter]}`);

  if (role === 'normal') return [judge(BOUNDS.normal, angleError, (mean) => `${mean.toFixed(1)}° off`)];
  if (role === 'data') return [...(channels || 'rgba')].map((letter) => inChannel(letter, BOUNDS.data));
  // Colour counts under zero alpha too: filtering, mipmaps and some ways of blending bring it out.
  const color = judge(BOUNDS.color, colorError, decibels);
  if (!channels.includes('a')) return [color];
  const coverage = use.alpha === 'cutout' ? changedCoverage(source, copy, use.cutoff ?? 0.5) : 0;
  return [color, inChannel('a', BOUNDS.alpha), { ...color, excess: coverage / COVERAGE_BOUND }];
}

const NAMES: Record<string, string> = { r: 'red', g: 'green', b: 'blue', a: 'alpha' };

const decibels = (mean: number): string =>
  mean === 0 ? 'no error' : `${(20 * Math.log10(255 / mean)).toFixed(1)} dB`;

const channelError =
  (channel: number): PixelError =>
  (a, b, at) =>
    (a[at + channel] - b[at + channel]) ** 2;

const colorError: PixelError = (a, b, at) =>
  ((a[at] - b[at]) ** 2 + (a[at + 1] - b[at + 1]) ** 2 + (a[at + 2] - b[at + 2]) ** 2) / 3;

/** By the chord between the two directions, which for small angles is the angle. */
const angleError: PixelError = (a, b, at) => {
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

function spreadOf({ data, width, height }: Raster, copy: Raster, pixelError: PixelError): Spread {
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

function changedCoverage({ data }: Raster, copy: Raster, cutoff: number): number {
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
