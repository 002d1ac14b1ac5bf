import { Matrix4, Quaternion, Vector3 } from 'three';
import type { Rounding } from '../../lib/formats/baked/encode-geometry.js';
import { describeAttribute, toIntegers } from '../../lib/formats/baked/integers.js';
import { toArray } from '../../lib/formats/baked/to-array.js';
import type { GeometryData, ModelData } from '../../lib/formats/model-data.js';
import { NumberList } from '../../lib/formats/number-list.js';
import { RowTable } from '../../lib/formats/row-table.js';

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

function extentOf(geometries: readonly GeometryData[]): number {
  const sides = [0, 1, 2].map((axis) => {
    let [least, most] = [Infinity, -Infinity];
    for (const {
      attributes: [{ array }],
    } of geometries) {
      for (let at = axis; at < array.length; at += 3) {
        least = Math.min(least, array[at]);
        most = Math.max(most, array[at]);
      }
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
  const numbers = new Map<string, number>();
  const placements = spaces.flatMap(({ matrices }, at) =>
    matrices.map((matrix) => {
      const key = matrix.elements.join();
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      return { matrix, space: numbers.get(key) as number, array: geometries[at].attributes[0].array };
    }),
  );
  if (numbers.size < 2) return false;
  const largest = spaces.reduce(
    (most, { matrices: [first] }, at) =>
      first ? Math.max(most, first.getMaxScaleOnAxis() * extentOf([geometries[at]])) : most,
    0,
  );
  const point = new Vector3();
  // A cell far from the origin has coordinates of over 32 bits, so the table is given their bits as floats.
  const cell = new Float64Array(3);
  const bits = new Int32Array(cell.buffer);
  const cells = new RowTable(bits.length);
  const owners = new NumberList(Int32Array);
  return placements.some(({ matrix, space, array }) => {
    for (let offset = 0; offset < array.length; offset += 3) {
      point
        .fromArray(array, offset)
        .applyMatrix4(matrix)
        .divideScalar(largest * 1e-5);
      // Adding zero turns -0 into 0.
      point.round().addScalar(0).toArray(cell);
      const row = cells.add(bits);
      if (row === owners.length) owners.push(space);
      else if (owners.array[row] !== space) return true;
    }
    return false;
  });
}
