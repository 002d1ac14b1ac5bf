import type { ImageError, ImageRole, ImageUse } from './image-job.js';
import { BLOCK, tableOf, toLinear, toSrgb, type Raster } from './raster.js';

/**
 * Grain hides noise, and is costly to keep. So the mean error may be `perGrain` times the square root of the difference
 * between neighbouring pixels, held between `smooth` and `grainy`. No block may be off by more than `worst`.
 */
interface Bound {
  perGrain: number;
  smooth: number;
  grainy: number;
  worst: number;
}

/** `coverage` is the share of a cut-out's visible texels that may change sides. */
export type Bounds = Record<ImageRole | 'alpha', Bound> & { coverage: number };

export interface WeighedUse extends ImageUse {
  /** How many times an error counts, in each block of the image. */
  weights?: Float64Array;
}

export interface Measurement {
  /** The largest error as a multiple of its bound, so up to 1 is good enough. */
  excess: number;
  /** The largest for each role, which need not be the one that is nearest to its bound. */
  errors: ImageError[];
}

/** A copy of the source, or of some of its blocks. Then `origins` has the number there of each block here. */
export type Copy = Raster & { origins?: Uint32Array };

export type Measure = (copy: Copy) => Measurement;

/** The squared error between the pixels that start at these bytes. */
type PixelError = (a: Uint8Array, atA: number, b: Uint8Array, atB: number) => number;

const CHANNEL_NAMES = ['red', 'green', 'blue', 'alpha'];
const SQUARE_DEGREES = (180 / Math.PI) ** 2;

export const isSrgb = ({ role, srgb = role === 'color' }: ImageUse): boolean => srgb;

/** Tells how far a copy is from `source` as it is drawn, in the use where that shows most. */
export function measureAgainst(source: Raster, uses: readonly WeighedUse[], bounds: Bounds): Measure {
  const measures = uses.flatMap((use) => measuresFor(source, use, bounds));
  return (copy) => worstOf(measures.map((measure) => measure(copy)));
}

export function worstOf(measurements: readonly Measurement[]): Measurement {
  const ascending = measurements.flatMap(({ errors }) => errors).sort((a, b) => a.value - b.value);
  return {
    excess: Math.max(...measurements.map(({ excess }) => excess)),
    errors: [...new Map(ascending.map((error) => [error.role + error.over, error])).values()].sort(
      (a, b) => Number(a.over === 'block') - Number(b.over === 'block'),
    ),
  };
}

/** For each block of a normal map, whether two neighbouring normals in it are more than `degrees` apart. */
export function creasedBlocks({ data, width, height }: Raster, degrees: number): Uint8Array {
  const error = angleError(tableOf(Number), 1);
  const columns = Math.ceil(width / BLOCK);
  const creased = new Uint8Array(columns * Math.ceil(height / BLOCK));
  const mark = (x: number, y: number, toX: number, toY: number): void => {
    if (error(data, 4 * (y * width + x), data, 4 * (toY * width + toX)) <= degrees ** 2) return;
    creased[Math.floor(y / BLOCK) * columns + Math.floor(x / BLOCK)] = 1;
    creased[Math.floor(toY / BLOCK) * columns + Math.floor(toX / BLOCK)] = 1;
  };
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) {
      if (x > 0) mark(x, y, x - 1, y);
      if (y > 0) mark(x, y, x, y - 1);
    }
  return creased;
}

function measuresFor(source: Raster, use: WeighedUse, bounds: Bounds): Measure[] {
  const { role, gain = 1, cutoff } = use;
  const channels = [...use.channels].map((letter) => 'rgba'.indexOf(letter));
  const read = (value: number): number => gain * (isSrgb(use) ? toLinear(value) : value);
  const measures: Measure[] = [];
  const add = (bound: Bound, error: PixelError, where?: string): void =>
    void measures.push(within(source, use, bound, error, where));

  if (role === 'normal') add(bounds.normal, angleError(tableOf(isSrgb(use) ? toLinear : Number), gain));
  // Colour counts under zero alpha too: filtering, mipmaps and some ways of blending bring it out.
  if (role === 'color') add(bounds.color, colorError(tableOf((value) => toSrgb(read(value)))));
  if (role === 'color' && channels.includes(3)) add(bounds.alpha, channelError(3, tableOf(Number)), 'alpha');
  if (role === 'data')
    for (const channel of channels) {
      const drawn = tableOf(channel === 3 ? (value) => gain * value : read);
      add(bounds.data, channelError(channel, drawn), CHANNEL_NAMES[channel]);
    }
  if (cutoff !== undefined)
    measures.push(coverage(source, channels[channels.length - 1], 255 * cutoff, bounds.coverage));
  return measures;
}

function within(
  source: Raster,
  { role, weights }: WeighedUse,
  bound: Bound,
  error: PixelError,
  channel?: string,
): Measure {
  const weighed = (blocks: Float64Array, origins?: Uint32Array): Float64Array =>
    weights ? blocks.map((block, at) => block * weights[origins?.[at] ?? at] ** 2) : blocks;
  // Each pixel against the next one. The last has none.
  const step: PixelError = (a, atA, b, atB) => (atB + 4 < b.length ? error(a, atA, b, atB + 4) : 0);
  const grain = meanOf(weighed(blockErrors(source, source, step)), source);
  const allowed = Math.min(bound.grainy, Math.max(bound.smooth, bound.perGrain * Math.sqrt(grain)));
  const [inMean, inBlock] = role === 'normal' ? [meanDegrees, degrees] : [decibels, steps];
  const where = channel ? ` in ${channel}` : '';
  return (copy) => {
    const blocks = blockErrors(source, copy, error);
    const counted = weighed(blocks, copy.origins);
    const [mean, worst] = [meanOf(blocks, copy), largestOf(blocks)];
    return {
      excess: Math.max(meanOf(counted, copy) / allowed, largestOf(counted) / bound.worst),
      errors: [
        { role, over: 'image', value: mean, text: inMean(mean) + where },
        { role, over: 'block', value: worst, text: inBlock(worst) + where },
      ],
    };
  };
}

/** Judges the share of a cut-out's visible texels that change sides. */
function coverage(source: Raster, channel: number, least: number, bound: number): Measure {
  const shareOf = (copy: Copy, counts: (before: number, after: number) => boolean): number => {
    const count: PixelError = (a, atA, b, atB) => Number(counts(a[atA + channel], b[atB + channel]));
    return meanOf(blockErrors(source, copy, count), copy) ** 2;
  };
  const visible = Math.max(
    shareOf(source, (value) => value >= least),
    1 / (source.width * source.height),
  );
  // A texel within rounding of the cutoff lies on the outline, whichever side it falls.
  const changes = (a: number, b: number): boolean => a >= least !== b >= least && Math.abs(a - b) > 2;
  return (copy) => ({ errors: [], excess: shareOf(copy, changes) / visible / bound });
}

/** The sum of the squared errors in each block of the copy. */
function blockErrors(
  source: Raster,
  { data, width, height, origins }: Copy,
  error: PixelError,
): Float64Array {
  const [columns, sourceColumns] = [Math.ceil(width / BLOCK), Math.ceil(source.width / BLOCK)];
  return new Float64Array(columns * Math.ceil(height / BLOCK)).map((_, block) => {
    const [left, top] = [BLOCK * (block % columns), BLOCK * Math.floor(block / columns)];
    const origin = origins?.[block] ?? block;
    const start = BLOCK * (Math.floor(origin / sourceColumns) * source.width + (origin % sourceColumns));
    const [across, down] = [Math.min(BLOCK, width - left), Math.min(BLOCK, height - top)];
    let sum = 0;
    for (let y = 0; y < down; y++) {
      const [atA, atB] = [4 * (start + y * source.width), 4 * ((top + y) * width + left)];
      for (let x = 0; x < 4 * across; x += 4) sum += error(source.data, atA + x, data, atB + x);
    }
    return sum;
  });
}

const meanOf = (blocks: Float64Array, { width, height }: Raster): number =>
  Math.sqrt(blocks.reduce((sum, block) => sum + block, 0) / (width * height));

const largestOf = (blocks: Float64Array): number =>
  Math.sqrt(blocks.reduce((most, block) => Math.max(most, block), 0)) / BLOCK;

// `drawn` has what the material makes of each stored value.

const channelError =
  (channel: number, drawn: Float64Array): PixelError =>
  (a, atA, b, atB) =>
    (drawn[a[atA + channel]] - drawn[b[atB + channel]]) ** 2;

const colorError =
  (drawn: Float64Array): PixelError =>
  (a, atA, b, atB) => {
    const red = drawn[a[atA]] - drawn[b[atB]];
    const green = drawn[a[atA + 1]] - drawn[b[atB + 1]];
    const blue = drawn[a[atA + 2]] - drawn[b[atB + 2]];
    return (red * red + green * green + blue * blue) / 3;
  };

/** By the chord between the two directions, which for small angles is the angle. `slope` multiplies x and y. */
function angleError(drawn: Float64Array, slope: number): PixelError {
  const up = drawn.map((value) => value / 127.5 - 1);
  const side = up.map((value) => slope * value);
  return (a, atA, b, atB) => {
    const ax = side[a[atA]];
    const ay = side[a[atA + 1]];
    const az = up[a[atA + 2]];
    const bx = side[b[atB]];
    const by = side[b[atB + 1]];
    const bz = up[b[atB + 2]];
    const square = ax * ax + ay * ay + az * az;
    // Grey fill between a map's islands has no direction, so its error is taken as that of a unit normal.
    if (square < 0.252) return ((ax - bx) ** 2 + (ay - by) ** 2 + (az - bz) ** 2) * SQUARE_DEGREES;
    const cosine = (ax * bx + ay * by + az * bz) / Math.sqrt(square * (bx * bx + by * by + bz * bz));
    return Math.max(0, 2 - 2 * cosine) * SQUARE_DEGREES;
  };
}

// All are rounded towards the larger error.

const tenths = (value: number): string => (Math.ceil(10 * value) / 10).toFixed(1);
const steps = (value: number): string => `${tenths(value)} of 255`;
const degrees = (value: number): string => `${tenths(value)}°`;
const meanDegrees = (mean: number): string => `a root mean square of ${degrees(mean)}`;
const decibels = (mean: number): string =>
  mean === 0 ? 'no error' : `a PSNR of ${(Math.floor(200 * Math.log10(255 / mean)) / 10).toFixed(1)} dB`;
