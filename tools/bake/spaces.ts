import { Matrix4, Quaternion, Vector3 } from 'three';
import type { GeometryData, ModelData, NumberArray } from '../../lib/formats/model-data.js';
import { NumberList } from '../../lib/formats/number-list.js';
import { RowTable } from '../../lib/formats/row-table.js';

// A space is a transform under which a model places geometries. Those in one space share a grid when they are rounded.

/** Points that are closer than this share of the largest part's size count as one. */
const TOUCHING = 1e-5;

/** Some geometries have none, such as the one that holds the matrices of instances. */
export const positionsOf = ({ attributes: [first] }: GeometryData): NumberArray | undefined =>
  first?.name === 'position' && first.itemSize === 3 ? first.array : undefined;

/** The longest side of the box around these geometries, untransformed. */
export function extentOf(geometries: readonly GeometryData[]): number {
  const sides = [0, 1, 2].map((axis) => {
    let [least, most] = [Infinity, -Infinity];
    for (const geometry of geometries) {
      const positions = positionsOf(geometry) ?? [];
      for (let at = axis; at < positions.length; at += 3) {
        if (!Number.isFinite(positions[at])) continue;
        least = Math.min(least, positions[at]);
        most = Math.max(most, positions[at]);
      }
    }
    return most - least;
  });
  return Math.max(...sides, 0);
}

/** For each geometry, every transform under which it is placed. */
function placementsOf({ nodes, geometries }: ModelData): Matrix4[][] {
  const placements = geometries.map((): Matrix4[] => []);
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
    if (geometry !== undefined) placements[geometry].push(matrix);
  }
  return placements;
}

const spaceOf = (matrix?: Matrix4): string => matrix?.elements.join() ?? '';

/** For each geometry, the extent of all that are in the space where it is first placed. */
export function spaceExtents(model: ModelData): number[] {
  const spaces = placementsOf(model).map(([first]) => spaceOf(first));
  const members = new Map(spaces.map((space): [string, GeometryData[]] => [space, []]));
  model.geometries.forEach((geometry, at) => members.get(spaces[at])?.push(geometry));
  const extents = new Map([...members].map(([space, geometries]) => [space, extentOf(geometries)]));
  return spaces.map((space) => extents.get(space) ?? 0);
}

export const hasOneSpace = (model: ModelData): boolean =>
  new Set(placementsOf(model).flat().map(spaceOf)).size < 2;

/** Whether geometries in different spaces share a point, where rounding would part them. */
export function touchAcrossSpaces(model: ModelData): boolean {
  const { geometries } = model;
  const placements = placementsOf(model);
  const numbers = new Map<string, number>();
  const placed = placements.flatMap((matrices, at) =>
    matrices.map((matrix) => {
      const space = numbers.get(spaceOf(matrix)) ?? numbers.size;
      numbers.set(spaceOf(matrix), space);
      return { matrix, space, positions: positionsOf(geometries[at]) ?? [] };
    }),
  );
  if (numbers.size < 2) return false;
  const largest = placements.reduce(
    (most, [first], at) =>
      first ? Math.max(most, first.getMaxScaleOnAxis() * extentOf([geometries[at]])) : most,
    0,
  );
  const point = new Vector3();
  // A cell far from the origin has coordinates of over 32 bits, so the table is given their bits as floats.
  const cell = new Float64Array(3);
  const bits = new Int32Array(cell.buffer);
  const cells = new RowTable(bits.length);
  const owners = new NumberList(Int32Array);
  return placed.some(({ matrix, space, positions }) => {
    for (let offset = 0; offset < positions.length; offset += 3) {
      point
        .fromArray(positions, offset)
        .applyMatrix4(matrix)
        .divideScalar(largest * TOUCHING);
      // Adding zero turns -0 into 0.
      point.round().addScalar(0).toArray(cell);
      const row = cells.add(bits);
      if (row === owners.length) owners.push(space);
      else if (owners.array[row] !== space) return true;
    }
    return false;
  });
}
