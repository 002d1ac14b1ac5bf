import { decimalScaleOf } from '../../lib/formats/baked/integers.js';
import type { ModelData } from '../../lib/formats/model-data.js';
import { areDirections, type Rounding } from '../../lib/formats/rounding.js';
import { extentOf, positionsOf, spaceExtents, touchAcrossSpaces } from './spaces.js';

const POSITION_BITS = 14;
const DIRECTION_STEPS = 127;
const UV_STEPS = 4096;

/** Steps to a unit, for the attributes that only an optimised pack rounds. */
const OPTIMIZED_STEPS = [
  ['color', 4096],
  ['skinWeight', 1024],
] as const;

/**
 * Chooses how far each geometry of each model is rounded. Positions go to a grid that starts at the origin and whose
 * step is a power of two, so that equal coordinates stay equal, and whole numbers exact. The pieces of a kit share one
 * grid as far as their sizes allow, so that they still meet.
 */
export function chooseRoundings(
  models: ReadonlyMap<string, ModelData>,
  optimize = false,
): Map<string, Rounding[]> {
  const steps = [...models.values()]
    .map(({ geometries }) => stepsFor(extentOf(geometries)))
    .sort((a, b) => a - b);
  const commonSteps = steps[steps.length >> 1];
  return new Map([...models].map(([path, model]) => [path, roundingsOf(model, commonSteps, optimize)]));
}

function roundingsOf(model: ModelData, commonSteps: number, optimize: boolean): Rounding[] {
  const positions = positionSteps(model, commonSteps);
  const uv = uvSteps(model);
  return model.geometries.map((geometry, at) => {
    if (!positionsOf(geometry)) return new Map();
    const rounding = new Map([['uv', uv], ['uv1', uv], ...(optimize ? OPTIMIZED_STEPS : [])]);
    if (positions) rounding.set('position', positions[at]);
    for (const { name } of geometry.attributes.filter(areDirections)) rounding.set(name, DIRECTION_STEPS);
    return rounding;
  });
}

/** For each geometry. Nothing if the positions must stay exact. */
function positionSteps(model: ModelData, commonSteps: number): number[] | undefined {
  if (touchAcrossSpaces(model)) return undefined;
  const steps = spaceExtents(model)
    .map(stepsFor)
    .map((own) => Math.min(Math.max(commonSteps, own / 2), own * 32));
  // Short decimals are on a coarser grid already, which holds them exactly and in fewer bits.
  const shapes = model.geometries.flatMap((geometry) => [
    positionsOf(geometry) ?? new Float32Array(),
    ...(geometry.morphs?.position ?? []).map(({ array }) => array),
  ]);
  const decimal = decimalScaleOf(shapes);
  return decimal && steps.every((count) => decimal <= count) ? steps.fill(decimal) : steps;
}

const stepsFor = (extent: number): number =>
  2 ** Math.max(Math.min(POSITION_BITS - Math.floor(Math.log2(extent || 1)), 60), -60);

/** A texture that repeats across the UVs magnifies their error. */
function uvSteps({ materials }: ModelData): number {
  const repeats = materials.flatMap((material) =>
    (typeof material === 'string' ? [] : Object.values(material.maps ?? {})).flatMap(
      ({ settings }) => (settings?.repeat ?? []) as number[],
    ),
  );
  return UV_STEPS * 2 ** Math.ceil(Math.log2(Math.max(1, ...repeats.map(Math.abs))));
}
