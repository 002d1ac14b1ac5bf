import type { Box3, Sphere } from 'three';
import { geometryGpuBytes } from '../../../lib/formats/gpu-bytes.js';
import { singleShape, type GeometryData } from '../../../lib/formats/model-data.js';
import { geometryFromData } from '../../../lib/kinds/model/geometry.js';
import { roundedPositions } from '../geometry/positions.js';
import { withPins, type RoundingPlan } from '../geometry/rounding.js';
import { picked, simplify } from '../geometry/simplify.js';
import type { CoarserLevel, Levels, NoLevels } from '../../../lib/formats/pack/levels.js';
import { encodeSmallest, sceneUnit } from './model-entries.js';
import { prove } from './proof.js';

export interface GeometryLevelsJob {
  geometry: GeometryData;
  plan: RoundingPlan;
  reorder?: boolean;
  /** No level aims at fewer triangles. */
  least: number;
}

/** Each level is rounded just as the full geometry is, so that a point of a border is the same in all, and is proved. */
export async function geometryLevels({
  geometry: full,
  plan,
  reorder,
  least,
}: GeometryLevelsJob): Promise<Levels | NoLevels> {
  const { positions, rounding } = plan;
  const coarser: CoarserLevel[] = [];
  for (const { geometry, vertices, error } of await simplify(full, least)) {
    const pins = positions?.pins && picked(positions.pins, 3, vertices);
    const own = { rounding, positions: positions && { ...positions, pins } };
    const encoded = encodeSmallest({ geometry: withPins(geometry, own), rounding, reorder });
    const model = singleShape(geometry);
    const { entries } = sceneUnit('level', model, [encoded]);
    const claims = [{ model, geometries: [{ plan: own, reorder, order: encoded.order }] }];
    const [verdict] = await prove({ entries, claims });
    if ('fault' in verdict)
      return { reason: `has a level that failed its proof: ${verdict.fault}. Please report this` };
    const [, { type, content }] = entries;
    coarser.push({ type, content, error, gpuBytes: geometryGpuBytes(geometry) });
  }
  if (coarser.length === 0) return { reason: 'has so many borders and seams that it cannot be simplified' };
  return { coarser, error: 0, gpuBytes: geometryGpuBytes(full), bounds: boundsOf(full, plan) };
}

/** As three would find them for the geometry that a page decodes. */
function boundsOf(
  { attributes: [position, ...others], ...rest }: GeometryData,
  { positions }: RoundingPlan,
): Levels['bounds'] {
  const array = positions
    ? roundedPositions(position.array as Float32Array, positions.steps, positions.pins)
    : position.array;
  const decoded = geometryFromData({
    ...rest,
    attributes: [{ ...position, array }, ...others],
    bounds: undefined,
  });
  const { min, max } = decoded.boundingBox as Box3;
  return { min: min.toArray(), max: max.toArray(), radius: (decoded.boundingSphere as Sphere).radius };
}
