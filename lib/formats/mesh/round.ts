import { ARRAY_TYPES, toInteger } from '../baked/layout.js';
import type { AttributeData } from '../model-data.js';
import { areDirections } from '../rounding.js';
import { NORMALIZED, UNIT_LENGTH, UNIT_SUM, type AttributeHeader } from './layout.js';

export interface Rounded {
  header: AttributeHeader;
  integers: Int32Array;
  source: AttributeData;
}

/** Gives what rounding took from a vertex's sum back to its largest weight. */
function keepSums(integers: Int32Array, { array, itemSize }: AttributeData, steps: number): void {
  for (let first = 0; first < array.length; first += itemSize) {
    let [lost, largest] = [0, first];
    for (let at = first; at < first + itemSize; at++) {
      lost += array[at] * steps - integers[at];
      if (array[at] > array[largest]) largest = at;
    }
    integers[largest] += Math.round(lost);
  }
}

/** Floats stay exact without `steps`, or if any is too large for them, or is not a number. */
export function round(source: AttributeData, steps = 0, isMorph = false): Rounded {
  const { name, array, itemSize, normalized } = source;
  const type = ARRAY_TYPES.findIndex((Type) => array instanceof Type);
  const integers = new Int32Array(array.length);
  let [scale, flags] = [0, normalized ? NORMALIZED : 0];
  if (!(array instanceof Float32Array)) integers.set(array);
  else if (steps > 0 && array.every((value: number) => Math.abs(value * steps) < 2 ** 30)) {
    scale = steps;
    for (let at = 0; at < array.length; at++) integers[at] = toInteger(array[at], steps);
    const isWhole = !isMorph && array.length > 0 && array.length % itemSize === 0;
    if (isWhole && areDirections(source)) flags |= UNIT_LENGTH;
    if (isWhole && name === 'skinWeight') {
      flags |= UNIT_SUM;
      keepSums(integers, source, steps);
    }
  } else {
    const bits = new Int32Array(array.buffer, array.byteOffset, array.length);
    for (let at = 0; at < bits.length; at++) integers[at] = bits[at] ^ ((bits[at] >> 31) >>> 1);
  }
  return { header: [name, itemSize, array.length, type, scale, flags, 0], integers, source };
}
