/** Nearer than this many times its own size, floats hold a shape to 1/16,000 of that size. */
const FAR = 1024;

/**
 * The point from which to count the positions in this box, where floats could not hold them as they are. Nothing for a
 * box that is near enough to the origin. The point is a round number, so that the tiles of one survey still meet.
 */
export function farOrigin(min: readonly number[], max: readonly number[]): number[] | undefined {
  const size = Math.max(...max.map((value, axis) => value - min[axis]));
  const distance = Math.max(...min.map(Math.abs), ...max.map(Math.abs));
  if (!(size > 0 && distance > FAR * size && distance < Infinity)) return undefined;
  const step = 2 ** Math.ceil(Math.log2(size));
  return min.map((value, axis) => Math.round((value + max[axis]) / 2 / step) * step + 0);
}
