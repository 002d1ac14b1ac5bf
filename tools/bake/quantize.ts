import { Matrix4, Quaternion, Vector3 } from 'three';
import { toArray } from '../../lib/formats/baked/decode.js';
import { describe, type Rounding } from '../../lib/formats/baked/encode-geometry.js';
import { toInteger } from '../../lib/formats/baked/layout.js';
import type { GeometryData, ModelData } from '../../lib/formats/model-data.js';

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
    const extents = new Map<string, number>();
    const extentIn = (space: string): number =>
      extents.get(space) ?? extentOf(model.geometries.filter((_, at) => spaces[at].key === space));
    return model.geometries.map((geometry, at) => {
      const extent = extentIn(spaces[at].key);
      extents.set(spaces[at].key, extent);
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
      const description = describe(attribute, rounding.get(name));
      const rounded = toArray(
        Int32Array.from(array, (value) => toInteger(value, description[2])),
        description,
      );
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

function extentOf(geometries: readonly GeometryData[]): number {
  const sides = [0, 1, 2].map((axis) => {
    let [least, most] = [Infinity, -Infinity];
    for (const {
      attributes: [{ array }],
    } of geometries) {
      for (let at = axis; at < array.length; at += 3)
        [least, most] = [Math.min(least, array[at]), Math.max(most, array[at])];
    }
    return most - least;
  });
  return Math.max(...sides, 0);
}

interface Space {
  key: string;
  /** Each transform under which the geometry is placed. */
  matrices: Matrix4[];
}

function spacesOf({ nodes, geometries }: ModelData): Space[] {
  const spaces = geometries.map((): Space => ({ key: '', matrices: [] }));
  const matrices: Matrix4[] = [];
  for (const { parent, transform, geometry } of nodes) {
    const matrix = parent === undefined ? new Matrix4() : matrices[parent].clone();
    if (transform)
      matrix.multiply(
        new Matrix4().compose(
          new Vector3().fromArray(transform),
          new Quaternion().fromArray(transform, 3),
          new Vector3().fromArray(transform, 7),
        ),
      );
    matrices.push(matrix);
    if (geometry === undefined) continue;
    spaces[geometry].key ||= matrix.elements.join();
    spaces[geometry].matrices.push(matrix);
  }
  return spaces;
}

/** Parts with different transforms have different grids. Where they share a point, rounding would part them. */
function touchAcrossSpaces({ geometries }: ModelData, spaces: readonly Space[]): boolean {
  if (new Set(spaces.flatMap(({ matrices }) => matrices.map(({ elements }) => elements.join()))).size < 2)
    return false;
  const cell =
    Math.max(
      ...spaces.flatMap(({ matrices }, at) =>
        matrices.slice(0, 1).map((matrix) => matrix.getMaxScaleOnAxis() * extentOf([geometries[at]])),
      ),
    ) * 1e-5;
  const owners = new Map<string, string>();
  const point = new Vector3();
  return spaces.some(({ matrices }, at) =>
    matrices.some((matrix) => {
      const { array } = geometries[at].attributes[0];
      const space = matrix.elements.join();
      for (let offset = 0; offset < array.length; offset += 3) {
        const key = point
          .fromArray(array, offset)
          .applyMatrix4(matrix)
          .divideScalar(cell)
          .round()
          .toArray()
          .join();
        if ((owners.get(key) ?? space) !== space) return true;
        owners.set(key, space);
      }
      return false;
    }),
  );
}
