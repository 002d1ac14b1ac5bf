import type { ImageError, ImageRole, ImageUse } from './image-job.js';
import {
  angleError,
  changedCoverage,
  channelError,
  colorError,
  spreadOf,
  type PixelError,
} from './pixel-errors.js';
import type { Raster } from './raster.js';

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

const BOUNDS: Record<ImageRole | 'alpha', Bound> = {
  color: { perGrain: 0.95, smooth: 1.5, grainy: 4, worst: 12 },
  normal: { perGrain: 1, smooth: 1.1, grainy: 3, worst: 11 },
  data: { perGrain: 1.15, smooth: 3.5, grainy: 5, worst: 18 },
  alpha: { perGrain: 1.05, smooth: 2.4, grainy: 4, worst: 12 },
};

const COVERAGE_BOUND = 0.002;

const CHANNEL_NAMES = ['red', 'green', 'blue', 'alpha'];

export interface Measurement {
  /** The largest error as a multiple of its bound, so up to 1 is good enough. */
  excess: number;
  /** The largest for each role, which need not be the one that is nearest to its bound. */
  errors: ImageError[];
}

export type Measure = (copy: Raster) => Measurement;

/** Tells how far a copy is from `source`, in the use where that shows most. */
export function measureAgainst(source: Raster, uses: readonly ImageUse[]): Measure {
  const measures = uses.flatMap((use) => measuresFor(source, use));
  return (copy) => worstOf(measures.map((measure) => measure(copy)));
}

export function worstOf(measurements: readonly Measurement[]): Measurement {
  const ascending = measurements.flatMap(({ errors }) => errors).sort((a, b) => a.value - b.value);
  return {
    excess: Math.max(...measurements.map(({ excess }) => excess)),
    errors: [...new Map(ascending.map((error) => [error.role, error])).values()],
  };
}

function measuresFor(source: Raster, { role, channels, alpha, cutoff = 0.5 }: ImageUse): Measure[] {
  const shifted = { ...source, data: new Uint8Array(source.data) };
  shifted.data.copyWithin(0, 4);
  const within = (bound: Bound, pixelError: PixelError, describe: (mean: number) => string): Measure => {
    const grain = spreadOf(source, shifted, pixelError).mean;
    const allowed = Math.min(bound.grainy, Math.max(bound.smooth, bound.perGrain * Math.sqrt(grain)));
    return (copy) => {
      const { mean, worst } = spreadOf(source, copy, pixelError);
      const excess = Math.max(mean / allowed, worst / bound.worst);
      return { excess, errors: [{ role, value: mean, text: describe(mean) }] };
    };
  };
  const inChannel = (channel: number, bound: Bound): Measure =>
    within(bound, channelError(channel), (mean) => `${decibels(mean)} in ${CHANNEL_NAMES[channel]}`);

  if (role === 'normal') return [within(BOUNDS.normal, angleError, degrees)];
  if (role === 'data')
    return [...(channels || 'rgba')].map((letter) => inChannel('rgba'.indexOf(letter), BOUNDS.data));
  // Colour counts under zero alpha too: filtering, mipmaps and some ways of blending bring it out.
  const color = within(BOUNDS.color, colorError, decibels);
  if (!channels.includes('a')) return [color];
  const opacity = inChannel(3, BOUNDS.alpha);
  if (alpha !== 'cutout') return [color, opacity];
  const coverage: Measure = (copy) => ({
    errors: [],
    excess: changedCoverage(source, copy, cutoff) / COVERAGE_BOUND,
  });
  return [color, opacity, coverage];
}

// Both are rounded towards the larger error.

const degrees = (mean: number): string => `a root mean square of ${(Math.ceil(10 * mean) / 10).toFixed(1)}°`;

const decibels = (mean: number): string =>
  mean === 0 ? 'no error' : `a PSNR of ${(Math.floor(200 * Math.log10(255 / mean)) / 10).toFixed(1)} dB`;
