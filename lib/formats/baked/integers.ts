import type { AttributeData } from '../model-data.js';
import * as layout from './layout.js';

export function toIntegers(
  array: ArrayLike<number>,
  [, , scale, , type]: layout.AttributeDescription,
): Int32Array {
  const integers = new Int32Array(array.length);
  if (type !== 0) integers.set(array);
  else for (let at = 0; at < array.length; at++) integers[at] = layout.toInteger(array[at], scale);
  return integers;
}

/** Text formats hold short decimals, which as integers have far fewer bits of noise than as floats. */
export function describeAttribute(
  { name, array, itemSize, normalized }: AttributeData,
  steps?: number,
): layout.AttributeDescription {
  const type = layout.ARRAY_TYPES.findIndex((Type) => array instanceof Type);
  const flags = normalized ? layout.NORMALIZED : 0;
  if (type !== 0) return [name, itemSize, 1, flags, type];
  const isExact = (scale: number): boolean =>
    array.every((value) => Object.is(Math.fround(layout.toInteger(value, scale) / scale), value));
  const exact = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].find(isExact) ?? 0;
  if (
    steps === undefined ||
    (exact !== 0 && exact <= steps) ||
    array.some((value) => Math.abs(value) * steps >= 2 ** 24)
  ) {
    return [name, itemSize, exact, flags, type];
  }
  return [name, itemSize, steps, flags | (name === 'normal' || name === 'tangent' ? layout.UNIT : 0), type];
}
