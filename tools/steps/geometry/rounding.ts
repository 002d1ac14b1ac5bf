import type { AttributeData, GeometryData } from '../../../lib/formats/model-data.js';
import { PINS } from '../../../lib/formats/baked/pins.js';
import { areDirections, type Rounding } from '../../../lib/formats/rounding.js';
import { planPositions, stepsAcross, type PositionPlan } from './positions.js';
import { placementsOf, stretchOf, type Shapes } from './surface.js';

// How far each attribute of a geometry may be rounded, given how it is drawn. docs/optimize.md has the figures.

/** How a geometry is drawn. */
export interface GeometryUse {
  /** The order of its triangles can show, as under blending. */
  isOrdered: boolean;
  /** Of its smoothest material. */
  roughness: number;
  /** By set of UVs, the most texels to a unit of any map that reads it. Infinite where it must stay exact. */
  texels: ReadonlyMap<string, number>;
}

export interface RoundingJob {
  shapes: Shapes;
  uses: GeometryUse[];
  /** Colours and skin weights are rounded too. */
  optimize: boolean;
  /** Multiplies every step, but for those that keep shapes sound. 1 by default. */
  tolerance?: number;
}

export interface RoundingPlan {
  rounding: Rounding;
  positions?: PositionPlan;
}

const UV_STEPS = { least: 2048, toATexel: 2, across: 256 };
const DIRECTION_STEPS = { least: 128, most: 4096 };
const MORPH_STEPS = 256;
const OPTIMIZED_STEPS = [
  ['color', 4096],
  ['skinWeight', 1024],
] as const;

/** A reflection is blurred over about roughness² radians, which hides a step of an eighth of that. */
const directionSteps = (roughness: number): number =>
  Math.min(Math.max(stepsAcross(roughness ** 2, 8), DIRECTION_STEPS.least), DIRECTION_STEPS.most);

export function planRounding({ shapes, uses, optimize, tolerance = 1 }: RoundingJob): RoundingPlan[] {
  const { geometries } = shapes;
  const facetSteps = geometries.map(({ attributes }, at) => {
    const steps = directionSteps(uses[at].roughness);
    return steps > DIRECTION_STEPS.least && !attributes.some(({ name }) => name === 'normal')
      ? steps / tolerance - 1
      : undefined;
  });
  const plans = planPositions({ ...shapes, facetSteps, tolerance });
  // One step for the whole model, so that parts which meet also move together.
  const morphSteps = geometries.reduce(
    (most, { morphs }, at) =>
      Math.max(most, ...(morphs?.position ?? []).map((target) => morphStepsOf(target, plans[at]))),
    0,
  );
  const stretches = placementsOf(shapes).map(stretchOf);
  return geometries.map((geometry, at) => {
    const { attributes, morphsAreRelative } = geometry;
    const rounding = new Map<string, number>(
      optimize && attributes[0]?.name === 'position'
        ? OPTIMIZED_STEPS.map(([name, steps]) => [name, steps / tolerance])
        : [],
    );
    const positions = plans[at];
    if (positions)
      rounding.set('position', positions.steps).set('morphed position', morphsAreRelative ? morphSteps : 0);
    const directions = directionSteps(uses[at].roughness) * stretches[at];
    for (const attribute of attributes) {
      const texels = /^uv\d?$/.test(attribute.name) ? uses[at].texels.get(attribute.name) : undefined;
      if (texels && texels < Infinity) rounding.set(attribute.name, uvSteps(attribute, texels) / tolerance);
      if (directions <= DIRECTION_STEPS.most && areDirections(attribute))
        rounding.set(attribute.name, Math.min(directions / tolerance, DIRECTION_STEPS.most) - 1);
    }
    return { rounding, positions };
  });
}

/** A target that moves by less than a step is no less a movement, but one that moves by noise is. */
function morphStepsOf({ array }: AttributeData, plan?: PositionPlan): number {
  let travel = 0;
  for (const value of array) travel = Math.max(travel, Math.abs(value));
  const least = plan?.steps ?? 0;
  return travel * least > 1 / MORPH_STEPS ? Math.max(least, stepsAcross(travel, MORPH_STEPS)) : least;
}

/** A geometry that spans few texels shows them large. */
function uvSteps({ array, itemSize }: AttributeData, texels: number): number {
  let span = 0;
  for (let at = 0; at < array.length; at++) span = Math.max(span, Math.abs(array[at] - array[at % itemSize]));
  return Math.max(
    UV_STEPS.least,
    stepsAcross(1 / texels, UV_STEPS.toATexel),
    stepsAcross(Math.max(span, 2 ** -7), UV_STEPS.across),
  );
}

/** The geometry as an encoder takes it. */
export function withPins(geometry: GeometryData, plan?: RoundingPlan): GeometryData {
  const array = plan?.positions?.pins;
  return array
    ? { ...geometry, attributes: [...geometry.attributes, { name: PINS, array, itemSize: 3 }] }
    : geometry;
}
