import type { GeometryData } from '../model-data.js';

/** As three's `computeBoundingBox` and `computeBoundingSphere` give. Nothing where JSON could not hold them. */
export function boundsOf(positions: Float32Array): GeometryData['bounds'] {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  positions.forEach((value, at) => {
    min[at % 3] = Math.min(min[at % 3], value);
    max[at % 3] = Math.max(max[at % 3], value);
  });
  const centre = min.map((least, axis) => (least + max[axis]) * 0.5);
  let most = 0;
  for (let at = 0; at < positions.length; at += 3) {
    const x = centre[0] - positions[at];
    const y = centre[1] - positions[at + 1];
    const z = centre[2] - positions[at + 2];
    most = Math.max(most, x * x + y * y + z * z);
  }
  return [...min, ...max].every(Number.isFinite) ? { min, max, radius: Math.sqrt(most) } : undefined;
}
