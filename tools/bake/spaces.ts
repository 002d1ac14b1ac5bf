import { Matrix4, Quaternion, Vector3 } from 'three';
import type { GeometryData, ModelData } from '../../lib/formats/model-data.js';
import { NumberList } from '../../lib/formats/number-list.js';
import { RowTable } from '../../lib/formats/row-table.js';

export function extentOf(geometries: readonly GeometryData[]): number {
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

export function spacesOf({ nodes, geometries }: ModelData): Space[] {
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
export function touchAcrossSpaces({ geometries }: ModelData, spaces: readonly Space[]): boolean {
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
