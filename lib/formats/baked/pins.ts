import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import { boundsInSlices } from '../bounds.js';
import type { GeometryData } from '../model-data.js';
import { damaged } from '../pack/prwb.js';
import { bitsOf } from '../text.js';

/**
 * Rounding must leave some points where they are, such as those of a border that meets another model. They are rounded
 * like the rest, and this attribute has what takes each coordinate back: an integer to add to its bits as a float. It is
 * 0 for all other points, which costs next to nothing.
 */
export const PINS = '.pins';

export const hasPins = ({ attributes }: GeometryData): boolean => attributes.at(-1)?.name === PINS;

/** Moves the pinned points of a decoded geometry back to their places, and takes the attribute off. */
export function* applyPins(geometry: GeometryData): Sliced<GeometryData> {
  if (!hasPins(geometry)) return geometry;
  const pins = geometry.attributes.pop()?.array;
  const positions = geometry.attributes[0]?.array;
  if (!(positions instanceof Float32Array) || positions.length !== pins?.length)
    throw damaged('a geometry has pins that fit no positions');
  const bits = bitsOf(positions);
  yield* inRanges(bits.length, LIGHT_WORK, (from, to) => {
    for (let at = from; at < to; at++) bits[at] += pins[at];
  });
  geometry.bounds &&= yield* boundsInSlices(positions);
  return geometry;
}
