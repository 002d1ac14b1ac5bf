import type { NumberArray } from '../model-data.js';
import { ARRAY_TYPES, UNIT, toValue, type AttributeDescription } from './layout.js';

/** The values that the decoder will make of these integers. */
export function toArray(
  integers: Int32Array,
  [, size, scale, flags, type]: AttributeDescription,
): NumberArray {
  const values = new ARRAY_TYPES[type](integers.length);
  for (let at = 0; at < values.length; at++) values[at] = toValue(integers[at], scale);
  for (let at = 0; flags & UNIT && at < values.length; at += size) {
    const [x, y, z] = [values[at], values[at + 1], values[at + 2]];
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    for (let axis = at; axis < at + 3; axis++) values[axis] /= length;
  }
  return values;
}
