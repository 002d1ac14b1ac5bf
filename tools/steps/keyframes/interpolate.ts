import { Quaternion } from 'three';
import type { TrackData } from '../../../lib/formats/model-data.js';

export type Keyframes = Pick<TrackData, 'property' | 'type' | 'interpolation' | 'times' | 'values'>;

/** How many numbers the track sets. */
export const sizeOf = ({ interpolation, times, values }: Keyframes): number =>
  values.length / times.length / (interpolation === 'cubic' ? 3 : 1);

/** What three would play at `time` if keys `from` and `to` were neighbours. `result` has the track's size. */
export function interpolate(
  track: Keyframes,
  from: number,
  to: number,
  time: number,
  result: number[],
): void {
  const { type, interpolation, times, values } = track;
  const size = result.length;
  const span = times[to] - times[from];
  const t = span > 0 && interpolation !== 'step' ? (time - times[from]) / span : 0;
  if (interpolation === 'cubic') {
    const blend = t * t * (3 - 2 * t);
    for (let axis = 0; axis < size; axis++) {
      const [start, end] = [(3 * from + 1) * size + axis, (3 * to + 1) * size + axis];
      const tangents = span * t * (1 - t) * ((1 - t) * values[start + size] - t * values[end - size]);
      result[axis] = (1 - blend) * values[start] + blend * values[end] + tangents;
    }
    const length = type === 'quaternion' && t > 0 && Math.hypot(...result);
    if (length) for (let axis = 0; axis < size; axis++) result[axis] /= length;
  } else if (type === 'quaternion' && t > 0) {
    const flat = values as unknown as number[];
    Quaternion.slerpFlat(result, 0, flat, 4 * from, flat, 4 * to, t);
  } else {
    for (let axis = 0; axis < size; axis++)
      result[axis] = (1 - t) * values[from * size + axis] + t * values[to * size + axis];
  }
}

/** Plays a track forwards: each call needs a time no earlier than the last, and reuses the last one's result. */
export function playerOf(track: Keyframes): (time: number) => number[] {
  const { times } = track;
  const result = new Array<number>(sizeOf(track)).fill(0.5);
  let key = 0;
  return (time) => {
    while (key + 1 < times.length && times[key + 1] <= time) key++;
    interpolate(track, key, time > times[key] && key + 1 < times.length ? key + 1 : key, time, result);
    return result;
  };
}

/** Every key has the same value, and no tangent leads away from it. */
export function isStill(track: Keyframes): boolean {
  const size = sizeOf(track);
  const { values } = track;
  if (track.interpolation !== 'cubic') return values.every((value, at) => value === values[at % size]);
  return values.every(
    (value, at) => value === (Math.floor(at / size) % 3 === 1 ? values[size + (at % size)] : 0),
  );
}

/** How far apart two of a track's values are. The second starts at `start`. */
export function distance({ type }: Keyframes, a: readonly number[], b: ArrayLike<number>, start = 0): number {
  let apart = 0;
  let opposed = 0;
  for (let axis = 0; axis < a.length; axis++) {
    apart += (a[axis] - b[start + axis]) ** 2;
    opposed += (a[axis] + b[start + axis]) ** 2;
  }
  // A quaternion and its negation are the same rotation.
  return Math.sqrt(type === 'quaternion' ? Math.min(apart, opposed) : apart);
}
