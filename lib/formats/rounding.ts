import type { AttributeData } from './model-data.js';

/** Attributes that may be rounded, each with the number of steps to a unit. Others stay exact. */
export type Rounding = ReadonlyMap<string, number>;

/** Morph targets have the steps of the attribute that they move, unless `morphed <name>` gives others. */
export const morphSteps = (rounding: Rounding | undefined, name: string): number | undefined =>
  rounding?.get(`morphed ${name}`) ?? rounding?.get(name);

/** Whether these are normals or tangents of unit length, which a decoder may give that length again. */
export function areDirections({ name, array, itemSize }: AttributeData): boolean {
  if ((name !== 'normal' && name !== 'tangent') || itemSize < 3) return false;
  for (let at = 0; at < array.length; at += itemSize) {
    const square = array[at] ** 2 + array[at + 1] ** 2 + array[at + 2] ** 2;
    if (!(Math.abs(square - 1) < 0.01)) return false;
  }
  return true;
}
