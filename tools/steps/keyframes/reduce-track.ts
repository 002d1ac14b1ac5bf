import { derive } from '../../../lib/formats/clips/layout.js';
import { distance, interpolate, playerOf, sizeOf, type Keyframes } from './interpolate.js';

/** The grid's step is at most this many tolerances, and more than half as many. */
const STEP = 1.5;
/** Keeps round numbers round, however little a track matters. */
const COARSEST_STEP = 2 ** -6;
const FINEST_STEP = 2 ** -36;

/** A track that stays within this share of its tolerance is one value. It costs little, and so is kept closer. */
const STILL_SHARE = 1 / 8;

/**
 * Rounds a track's values and drops keys, so that it strays by no more than `tolerance`, as a distance between
 * values. The first and last times stay. Gives the track itself where rounding cannot keep within that.
 */
export function reduceTrack(track: Keyframes, tolerance: number): Keyframes {
  // Two keys at one time make a jump, which a test of the values at each time would not see.
  if (track.times.some((time, key) => time === track.times[key - 1])) return track;
  const fits = fitTest(track);
  const last = track.times.length - 1;
  const stillTolerance = STILL_SHARE * tolerance;
  const first = { ...track, values: hold(track) };
  const isStill = fits(first, 0, last, stillTolerance);
  const allowed = isStill ? 2 * stillTolerance : tolerance;
  let step = Math.min(
    COARSEST_STEP,
    2 ** Math.floor(Math.log2(STEP * (isStill ? stillTolerance : tolerance))),
  );
  for (let tries = 0; tries < 8 && step >= FINEST_STEP; tries++, step /= 2) {
    const rounded = round(isStill ? first : track, step);
    const spans = (from: number, to: number): boolean => fits(rounded, from, to, allowed);
    if (track.times.every((_, key) => spans(key, Math.min(key + 1, last))))
      return pick(rounded, keysOf(last, spans));
  }
  return track;
}

/** The first key's value at every key, with flat tangents. */
function hold(track: Keyframes): Float32Array {
  const size = sizeOf(track);
  const { values } = track;
  if (track.interpolation !== 'cubic') return values.map((_, at) => values[at % size]);
  return values.map((_, at) => (Math.floor(at / size) % 3 === 1 ? values[size + (at % size)] : 0));
}

/** Tells whether going straight from one key of `changed` to a later one stays near `source`. */
function fitTest(
  source: Keyframes,
): (changed: Keyframes, from: number, to: number, tolerance: number) => boolean {
  const { times, interpolation } = source;
  const size = sizeOf(source);
  // Two straight lines are furthest apart at a key. Two curves may be so anywhere.
  const perKey = interpolation === 'cubic' ? 4 : 1;
  const moments = Float64Array.from({ length: (times.length - 1) * perKey + 1 }, (_, at) => {
    const key = Math.floor(at / perKey);
    return at % perKey === 0
      ? times[key]
      : times[key] + ((times[key + 1] - times[key]) * (at % perKey)) / perKey;
  });
  const wanted = new Float64Array(moments.length * size);
  const play = playerOf(source);
  moments.forEach((time, at) => wanted.set(play(time), at * size));
  const result = new Array<number>(size).fill(0.5);

  return (changed, from, to, tolerance) => {
    for (let at = from * perKey; at <= to * perKey; at++) {
      interpolate(changed, at === to * perKey ? to : from, to, moments[at], result);
      if (!(distance(source, result, wanted, at * size) <= tolerance)) return false;
    }
    return true;
  };
}

/** Leaves values as `tracks1` stores them best: on a grid, with a quaternion's largest component following from the rest. */
function round(track: Keyframes, step: number): Keyframes {
  const source = track.values;
  // A tiny scale stays, because one of 0 leaves a matrix with no inverse. Any other −0 becomes 0.
  const isScale = track.property === 'scale';
  const values = source.map((value) => Math.round(value / step) * step || (isScale && value) || 0);
  if (track.type === 'quaternion' && track.interpolation !== 'cubic') {
    for (let start = 0, axis = 3; start < values.length; start += 4) {
      const sizes = [0, 1, 2, 3].map((other) => Math.abs(source[start + other]));
      const largest = Math.max(...sizes);
      if (sizes[axis] < 0.8 * largest) axis = sizes.indexOf(largest);
      values[start + axis] = Math.sign(source[start + axis]) * derive(values, start, axis);
    }
  }
  return { ...track, values };
}

/** From each kept key, goes as far as `spans` allows. Doubling and then halving the stride keeps long holds cheap. */
function keysOf(last: number, spans: (from: number, to: number) => boolean): number[] {
  const keys = [0];
  for (let from = 0; from < last;) {
    let to = from + 1;
    let stride = 1;
    for (; to < last && spans(from, Math.min(to + stride, last)); stride *= 2)
      to = Math.min(to + stride, last);
    while ((stride >>= 1) > 0) if (to + stride < last && spans(from, to + stride)) to += stride;
    keys.push((from = to));
  }
  return keys;
}

function pick(track: Keyframes, keys: readonly number[]): Keyframes {
  const width = track.values.length / track.times.length;
  const values = new Float32Array(keys.length * width);
  keys.forEach((key, at) => values.set(track.values.subarray(key * width, (key + 1) * width), at * width));
  return { ...track, times: Float32Array.from(keys, (key) => track.times[key]), values };
}
