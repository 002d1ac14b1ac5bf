import type { ClipData, TrackData } from '../model-data.js';
import { bitsOf } from '../text.js';

// What the encoders and the decoders of `clips1` and `tracks1` agree on. docs/pack-format.md describes them.
// Stored packs depend on every number and every rounding here: a change needs a new encoding beside these.

/** Both types are streams of numbers. The first stream has the low bytes of the large numbers of all the others. */
export const LOW_BYTES = 0;

/** The other streams of a table. */
export const DESCRIPTION = 1;
export const NODES = 2;
export const TARGETS = 3;
export const CHOICES = 4;
export const TIME_CHOICES = 5;
export const DISTANCES = 6;
export const TABLE_STREAMS = 7;

/** The other streams of a pool. */
export const TIMELINE = 1;
export const TIME_LISTS = 2;
export const TIME_STEPS = 3;
export const SIZES = 4;
export const MODES = 5;
export const GRIDS = 6;
export const DERIVED = 7;
export const FIRST_KEYS = 8;
/** One stream for each size that a difference is expected to have, so that a compressor can fit its codes to each. */
export const DIFFERENCES = 9;
export const POOL_STREAMS = DIFFERENCES + 12;

/** A run's mode is these flags, plus `PREDICTOR` times the number of its predictor. */
export const HELD = 1;
export const UNIT = 2;
export const PREDICTOR = 4;

/** How much of the last keys' slope, and of their bend, a prediction carries on. */
export const SLOPES = [0, 0.5, 1, 1, 1];
export const BENDS = [0, 0, 0, 0.5, 1];

export const FINEST_GRID = 40;

export type Target = [
  property: string,
  type: TrackData['type'],
  interpolation: TrackData['interpolation'],
  nodeName?: string,
];

export interface TableDescription {
  targets: Target[];
  clips: [name: string, duration: number | string, tracks: number, userData?: ClipData['userData']][];
  /** The nodes of all targets come before any track. Without it, each comes before its target's first track. */
  nodesFirst?: true;
}

/** The keyframes of a track, as a pool stores them. */
export interface Run {
  times: Float32Array;
  values: Float32Array;
  /** It has no times, and one value that stands for every key. */
  isHeld: boolean;
}

export const zigzag = (signed: number): number => ((signed << 1) ^ (signed >> 31)) >>> 0;
export const unzigzag = (folded: number): number => (folded >>> 1) ^ -(folded & 1);

/** Puts the bits of floats in the order of their values, and back. */
export const ordered = (bits: number): number => (bits < 0 ? bits ^ 0x7fffffff : bits);

/** Steps to a unit. Grid 0 has none: its integers are the ordered bits of floats. */
export const scaleOf = (grid: number): number => (grid === 0 ? 0 : Number(1n << BigInt(grid - 1)));

export const widthOf = (keys: number, values: number): number =>
  (keys > 0 && Math.floor(values / keys)) || values;

/** The size of the component at `start + axis` that gives a quaternion unit length. */
export function derive(values: Float32Array, start: number, axis: number): number {
  let rest = 1;
  for (let other = 0; other < 4; other++)
    if (other !== axis) rest -= values[start + other] * values[start + other];
  return rest > 0 ? Math.sqrt(rest) : 0;
}

const float = new Float32Array(1);
const floatBits = bitsOf(float);

/** The integer that the keys before `key` suggest for the value at `at`. */
export function predict(
  { times, values }: Run,
  key: number,
  at: number,
  width: number,
  predictor: number,
  scale: number,
): number {
  if (key === 0) return 0;
  let value = values[at - width];
  if (key > 1 && predictor > 0) {
    const before = values[at - 2 * width];
    const ahead = times[key] - times[key - 1];
    const slope = (value - before) / (times[key - 1] - times[key - 2]);
    value += SLOPES[predictor] * slope * ahead;
    if (key > 2 && predictor > 2) {
      const earlier = (before - values[at - 3 * width]) / (times[key - 2] - times[key - 3]);
      const bend = (slope - earlier) / (times[key - 1] - times[key - 3]);
      value += BENDS[predictor] * bend * ahead * (times[key] - times[key - 2]);
    }
  }
  if (scale > 0) return Math.round(value * scale) | 0;
  // Engines differ in the bits that they give to NaN.
  float[0] = value || 0;
  return ordered(floatBits[0]);
}

/** `level` is four times a running mean of a component's folded differences. */
export const streamFor = (key: number, level: number): number =>
  key === 0 ? FIRST_KEYS : DIFFERENCES + (key === 1 ? 11 : Math.min(10, 32 - Math.clz32(level >> 1)));

export const nextLevel = (key: number, level: number, folded: number): number =>
  key === 1 ? 4 * Math.min(folded, 4096) : (level >> 1) + 2 * Math.min(folded, 4096);
