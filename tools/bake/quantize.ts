import type { Rounding } from '../../lib/formats/baked/encode-geometry.js';
import { describeAttribute, toIntegers } from '../../lib/formats/baked/integers.js';
import { toArray } from '../../lib/formats/baked/to-array.js';
import type { GeometryData, ModelData } from '../../lib/formats/model-data.js';
import { extentOf, spacesOf, touchAcrossSpaces } from './spaces.js';

const POSITION_BITS = 14;
const DIRECTION_STEPS = 127;
const UV_STEPS = 4096;

/**
 * Chooses how far each geometry is rounded. Positions go to a grid that starts at the origin and whose step is a
 * power of two, so that equal coordinates stay equal, and whole numbers exact. The pieces of a kit share one grid
 * as far as their sizes allow, so that they still meet.
 */
export class Quantizer {
  private readonly commonSteps: number;
  private readonly worst = new Map<string, { error: number; text: string }>();

  constructor(private readonly models: ReadonlyMap<string, ModelData>) {
    const steps = [...models.values()]
      .map(({ geometries }) => stepsFor(extentOf(geometries)))
      .sort((a, b) => a - b);
    this.commonSteps = steps[steps.length >> 1];
  }

  roundings(path: string): Rounding[] {
    const model = this.models.get(path) as ModelData;
    const spaces = spacesOf(model);
    const touching = touchAcrossSpaces(model, spaces);
    const uv = uvSteps(model);
    const members = new Map(spaces.map(({ key }): [string, GeometryData[]] => [key, []]));
    model.geometries.forEach((geometry, at) => members.get(spaces[at].key)?.push(geometry));
    const extents = new Map([...members].map(([key, geometries]) => [key, extentOf(geometries)]));
    return model.geometries.map((geometry, at) => {
      const extent = extents.get(spaces[at].key) as number;
      const own = stepsFor(extent);
      const rounding = new Map([
        ['normal', DIRECTION_STEPS],
        ['tangent', DIRECTION_STEPS],
        ['uv', uv],
        ['uv1', uv],
      ]);
      if (!touching) rounding.set('position', Math.min(Math.max(this.commonSteps, own / 2), own * 32));
      for (const { name, array, itemSize } of geometry.attributes) {
        if ((name === 'normal' || name === 'tangent') && !areUnit(array, itemSize)) rounding.delete(name);
      }
      this.measure(path, geometry, rounding, extent);
      return rounding;
    });
  }

  report(): string[] {
    return [...this.worst].map(([name, { text }]) => `${name}: ${text}`);
  }

  private measure(path: string, { attributes }: GeometryData, rounding: Rounding, extent: number): void {
    for (const attribute of attributes.filter(
      ({ name, array }) => rounding.has(name) && array instanceof Float32Array,
    )) {
      const { name, array, itemSize } = attribute;
      const description = describeAttribute(attribute, rounding.get(name));
      const rounded = toArray(toIntegers(array, description), description);
      let most = 0;
      for (let at = 0; at < array.length; at += itemSize) {
        let sum = 0;
        for (let axis = at; axis < at + itemSize; axis++) sum += (array[axis] - rounded[axis]) ** 2;
        most = Math.max(most, Math.sqrt(sum));
      }
      const error = name === 'position' ? most / extent || 0 : most;
      let text = most.toPrecision(2);
      if (name === 'position') text += ` (${(100 * error).toPrecision(2)}% of the model's size)`;
      if (name === 'normal' || name === 'tangent') text = `${((most * 180) / Math.PI).toFixed(2)}°`;
      if (error > (this.worst.get(name)?.error ?? -1))
        this.worst.set(name, { error, text: `${text}, in ${path}` });
    }
  }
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

function areUnit(array: ArrayLike<number>, size: number): boolean {
  for (let at = 0; at < array.length; at += size)
    if (!(Math.abs(Math.hypot(array[at], array[at + 1], array[at + 2]) - 1) < 0.005)) return false;
  return size >= 3;
}
