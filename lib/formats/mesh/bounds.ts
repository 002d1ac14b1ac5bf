import { atOnce } from '../../base/pacing.js';
import { type Bounds, boundsInSlices } from '../bounds.js';

/** Nothing where JSON could not hold them. */
export function boundsOf(positions: Float32Array): Bounds | undefined {
  const bounds = positions.length > 0 ? atOnce(boundsInSlices(positions)) : undefined;
  return Number.isFinite(bounds?.radius) ? bounds : undefined;
}
