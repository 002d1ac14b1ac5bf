import type { AttributeData } from './model-data.js';

/** Attributes that may be rounded, each with the number of steps to a unit. Others stay exact. */
export type Rounding = ReadonlyMap<string, number>;

/** How far the worst vertex of an attribute, or of one of its morph targets, decodes from its source. */
export interface RoundingError {
  name: string;
  isMorph: boolean;
  /** The value is in degrees. Otherwise it is a distance, in the attribute's own units. */
  isAngle: boolean;
  value: number;
}

/** Whether these are normals or tangents of unit length, which a decoder may give that length again. */
export function areDirections({ name, array, itemSize }: AttributeData): boolean {
  if ((name !== 'normal' && name !== 'tangent') || itemSize < 3) return false;
  for (let at = 0; at < array.length; at += itemSize) {
    const square = array[at] ** 2 + array[at + 1] ** 2 + array[at + 2] ** 2;
    if (!(Math.abs(square - 1) < 0.01)) return false;
  }
  return true;
}

/** `order` has the source's vertex for each decoded one, if they differ. `morphed` names the attribute of a morph target. */
export function measureRounding(
  source: AttributeData,
  decoded: ArrayLike<number>,
  order?: Int32Array,
  morphed?: string,
): RoundingError {
  const { name, array, itemSize } = source;
  const isAngle = morphed === undefined && areDirections(source);
  let most = 0;
  for (let item = 0, at = 0; at < array.length; item++, at += itemSize) {
    const from = order ? order[item] * itemSize : at;
    const axes = isAngle ? 3 : Math.min(itemSize, array.length - at);
    const stretch = isAngle ? 1 / lengthAt(array, from) : 1;
    const decodedStretch = isAngle ? 1 / lengthAt(decoded, at) : 1;
    let square = 0;
    for (let axis = 0; axis < axes; axis++)
      square += (array[from + axis] * stretch - decoded[at + axis] * decodedStretch) ** 2;
    // An infinite value is stored exactly, and its difference from itself is NaN.
    if (square > most) most = square;
  }
  const distance = Math.sqrt(most);
  const value = isAngle ? (360 / Math.PI) * Math.asin(Math.min(distance / 2, 1)) : distance;
  return { name: morphed ?? name, isMorph: morphed !== undefined, isAngle, value };
}

const lengthAt = (array: ArrayLike<number>, at: number): number =>
  Math.sqrt(array[at] ** 2 + array[at + 1] ** 2 + array[at + 2] ** 2);
