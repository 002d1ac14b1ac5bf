import { getFloat, setFloat } from '../../kernel/machine.js';

/** Writes the two corners of the points' box at `box`, and gives the radius about its centre, as three works them out. */
export function measure(points: i32, count: i32, box: i32): f64 {
  const end = points + 3 * count;
  for (let axis = 0; axis < 3; axis++) {
    let least = getFloat(points + axis);
    let most = least;
    for (let at = points + axis; at < end; at += 3) {
      const value = getFloat(at);
      if (value < least) least = value;
      if (value > most) most = value;
    }
    setFloat(box + axis, least);
    setFloat(box + 3 + axis, most);
  }
  const x = (getFloat(box) + getFloat(box + 3)) * 0.5;
  const y = (getFloat(box + 1) + getFloat(box + 4)) * 0.5;
  const z = (getFloat(box + 2) + getFloat(box + 5)) * 0.5;
  let farthest = 0.0;
  for (let at = points; at < end; at += 3) {
    const dx = getFloat(at) - x;
    const dy = getFloat(at + 1) - y;
    const dz = getFloat(at + 2) - z;
    farthest = Math.max(farthest, dx * dx + dy * dy + dz * dz);
  }
  return Math.sqrt(farthest);
}
