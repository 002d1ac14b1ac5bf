import type { AttributeData, NumberArray } from '../model-data.js';
import { FLOATS } from './kernel/predict.js';
import * as layout from './layout.js';

const DECIMAL_SCALES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7];

const isExactAt = (array: NumberArray, scale: number): boolean =>
  array.every((value: number) => Object.is(Math.fround(layout.toInteger(value, scale) / scale), value));

/**
 * The least power of ten that makes whole numbers of all these values. Text formats hold short decimals, which as
 * integers have far fewer bits of noise than as floats.
 */
export const decimalScaleOf = (arrays: readonly NumberArray[]): number | undefined =>
  DECIMAL_SCALES.find((scale) => arrays.every((array) => isExactAt(array, scale)));

/** Chooses how an attribute's values become integers. With `steps` to a unit, they may be rounded. */
export function describeAttribute(
  { name, array, itemSize, normalized }: AttributeData,
  steps?: number,
): layout.AttributeDescription {
  const type = layout.ARRAY_TYPES.findIndex((Type) => array instanceof Type);
  const flags = normalized ? layout.NORMALIZED : 0;
  if (type !== FLOATS) return [name, itemSize, 1, flags, type];
  const decimal = decimalScaleOf([array]);
  const exact: layout.AttributeDescription = [name, itemSize, decimal ?? 0, flags, type];
  if (steps === undefined || array.some((value) => Math.abs(value) * steps >= 2 ** 24)) return exact;
  // Positions have to go to the same grid as those of the geometries that they meet.
  if (decimal && decimal <= steps && (name !== 'position' || isExactAt(array, steps))) return exact;
  return [name, itemSize, steps, flags | (name === 'normal' || name === 'tangent' ? layout.UNIT : 0), type];
}

export function toIntegers(
  array: ArrayLike<number>,
  [, , scale, , type]: layout.AttributeDescription,
): Int32Array {
  const integers = new Int32Array(array.length);
  if (type !== FLOATS) integers.set(array);
  else for (let at = 0; at < array.length; at++) integers[at] = layout.toInteger(array[at], scale);
  return integers;
}
