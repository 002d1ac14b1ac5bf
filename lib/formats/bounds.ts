import { inRanges, LIGHT_WORK, type Sliced } from '../base/pacing.js';
import type { GeometryData } from './model-data.js';

export type Bounds = NonNullable<GeometryData['bounds']>;

/**
 * The box and the radius that three's `computeBoundingBox` and `computeBoundingSphere` give, several times sooner.
 * There must be a position. The radius is not finite if one of them is not.
 */
export function* boundsInSlices(positions: Float32Array): Sliced<Bounds> {
  const min = [...positions.subarray(0, 3)];
  const max = [...min];
  yield* inRanges(positions.length, LIGHT_WORK, (from, to) => widen(min, max, positions, from, to));
  const centre = min.map((least, axis) => (least + max[axis]) * 0.5);
  let radius = 0;
  yield* inRanges(positions.length, LIGHT_WORK, (from, to) => {
    radius = Math.max(radius, farthestFrom(centre, positions, from, to));
  });
  return { min, max, radius };
}

function widen(min: number[], max: number[], positions: Float32Array, from: number, to: number): void {
  for (let axis = 0; axis < 3; axis++) {
    let least = min[axis];
    let most = max[axis];
    for (let at = from + axis; at < to; at += 3) {
      const value = positions[at];
      if (value < least) least = value;
      else if (value > most) most = value;
    }
    min[axis] = least;
    max[axis] = most;
  }
}

function farthestFrom([x, y, z]: number[], positions: Float32Array, from: number, to: number): number {
  let most = 0;
  for (let at = from; at < to; at += 3) {
    const dx = positions[at] - x;
    const dy = positions[at + 1] - y;
    const dz = positions[at + 2] - z;
    most = Math.max(most, dx * dx + dy * dy + dz * dz);
  }
  return Math.sqrt(most);
}
