import { farOrigin } from './far-origin.js';
import type { ModelData } from './model-data.js';

const SAMPLES = 1000;

/**
 * `farOrigin` for the bulk of these vertices. The outermost are passed over, because a scanner writes a point that it
 * missed as (0, 0, 0). Nothing where floats hold the positions as they are.
 */
export function sampledOrigin(
  count: number,
  valueAt: (vertex: number, axis: number) => number,
): number[] | undefined {
  const length = Math.min(count, SAMPLES);
  const axes = [0, 1, 2].map((axis) =>
    Float64Array.from({ length }, (_, at) => valueAt(Math.floor((at * count) / length), axis))
      .filter(Number.isFinite)
      .sort(),
  );
  if (axes.every((values) => values.every((value) => Math.fround(value) === value))) return undefined;
  const without = (outermost: number): number[] | undefined =>
    farOrigin(
      axes.map((values) => values[outermost]),
      axes.map((values) => values[values.length - 1 - outermost]),
    );
  return without(0) ?? (length > 4 ? without(Math.ceil(length / 20)) : undefined);
}

/** Puts a model of one node at the point from which its positions were counted. */
export function placedAt<T extends ModelData>(origin: readonly number[] | undefined, model: T): T {
  if (origin) model.nodes[0].transform = [...origin, 0, 0, 0, 1, 1, 1, 1];
  return model;
}
