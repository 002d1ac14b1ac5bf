import { Matrix4, Quaternion, Vector3 } from 'three';
import type { GeometryData, ModelData } from '../../../lib/formats/model-data.js';
import { RowTable } from '../../../lib/formats/row-table.js';
import { bitsOf } from '../../../lib/formats/text.js';

export type Shapes = Pick<ModelData, 'nodes' | 'geometries' | 'skins'>;

/** The meshes that a model places under the same transforms, joined where their positions are equal. */
export interface Surface {
  /** Each geometry's number in the model, and the point of each of its vertices. */
  members: { at: number; points: Int32Array }[];
  /** Three for each point. */
  coordinates: Float32Array;
  /** Three points for each triangle. */
  corners: Int32Array;
  placements: Matrix4[];
}

/** Nothing for a geometry whose positions are not all finite floats, or that has none, as that of instances. */
export function positionsOf({ attributes: [first] }: GeometryData): Float32Array | undefined {
  const array = first?.name === 'position' && first.itemSize === 3 ? first.array : undefined;
  return array instanceof Float32Array && array.length % 3 === 0 && array.every(Number.isFinite)
    ? array
    : undefined;
}

/** For each geometry, the transform of each copy that is drawn. */
export function placementsOf({ nodes, geometries, skins = [] }: Shapes): Matrix4[][] {
  const worlds: Matrix4[] = [];
  for (const { parent, transform: parts, matrix } of nodes) {
    const local = new Matrix4();
    if (matrix) local.fromArray(matrix);
    else if (parts) {
      const [position, scale] = [0, 7].map((at) => new Vector3().fromArray(parts, at));
      local.compose(position, new Quaternion().fromArray(parts, 3), scale);
    }
    worlds.push(parent === undefined ? local : local.premultiply(worlds[parent]));
  }
  const placements = geometries.map((): Matrix4[] => []);
  nodes.forEach(({ geometry, skin, bindMatrix, instances }, at) => {
    if (geometry === undefined) return;
    const { bones = [], inverses = [] } = skins[skin ?? -1] ?? {};
    // A skin ignores its node. At rest, all its bones put it in one place.
    const world =
      bones.length > 0 ? new Matrix4().fromArray(inverses[0]).premultiply(worlds[bones[0]]) : worlds[at];
    if (bones.length > 0 && bindMatrix) world.multiply(new Matrix4().fromArray(bindMatrix));
    const copies = geometries[instances ?? -1]?.attributes[0].array ?? new Matrix4().elements;
    for (let from = 0; from < copies.length; from += 16)
      placements[geometry].push(new Matrix4().fromArray(copies, from).premultiply(world));
  });
  return placements;
}

/**
 * A transform that scales one axis more than another magnifies errors against the shape that it draws. Gives by how
 * much, as the power of two below that.
 */
export function stretchOf(placements: readonly Matrix4[]): number {
  const scale = new Vector3();
  return placements.reduce((most, matrix) => {
    const { x, y, z } = scale.setFromMatrixScale(matrix);
    const ratio = Math.min(Math.max(x, y, z) / Math.min(x, y, z) || 1, 2 ** 24);
    return Math.max(most, 2 ** Math.floor(Math.log2(ratio)));
  }, 1);
}

/** The surfaces of a model. A geometry that is drawn as lines is in none, and one of points has no triangles. */
export function surfacesOf(model: Shapes): Surface[] {
  const types = model.geometries.map(() => '');
  for (const { geometry, type } of model.nodes) if (geometry !== undefined) types[geometry] += type;
  const groups = new Map<string, { placements: Matrix4[]; numbers: number[] }>();
  placementsOf(model).forEach((placements, at) => {
    if (types[at].includes('Line') || !positionsOf(model.geometries[at])) return;
    const key = placements.map(({ elements }) => elements).join();
    if (!groups.has(key)) groups.set(key, { placements, numbers: [] });
    groups.get(key)?.numbers.push(at);
  });
  return [...groups.values()].map(({ placements, numbers }) => {
    const table = new RowTable(3);
    const members = numbers.map((at) => {
      // Adding zero turns -0 into 0.
      const bits = bitsOf(
        (model.geometries[at].attributes[0].array as Float32Array).map((value) => value + 0),
      );
      return { at, points: new Int32Array(bits.length / 3).map((_, vertex) => table.add(bits, 3 * vertex)) };
    });
    const lists = members.map(({ at, points }) => {
      const { index } = model.geometries[at];
      const all = index ? new Int32Array(index).map((vertex) => points[vertex]) : points;
      return all.subarray(0, types[at].includes('Points') ? 0 : all.length - (all.length % 3));
    });
    const corners = new Int32Array(lists.reduce((sum, { length }) => sum + length, 0));
    lists.reduce((offset, list) => (corners.set(list, offset), offset + list.length), 0);
    const coordinates = new Float32Array(table.values.array.buffer, 0, 3 * table.count);
    return { members, coordinates, corners, placements };
  });
}

/** The least x, y and z of some points, and then the most. */
export function boxOf(coordinates: ArrayLike<number>): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (let at = 0; at < coordinates.length; at++) {
    box[at % 3] = Math.min(box[at % 3], coordinates[at]);
    box[3 + (at % 3)] = Math.max(box[3 + (at % 3)], coordinates[at]);
  }
  return box;
}

export const longestSide = (box: ArrayLike<number>, at = 0): number =>
  Math.max(box[at + 3] - box[at], box[at + 4] - box[at + 1], box[at + 5] - box[at + 2], 0);

/**
 * For each point, the part that triangles connect it to, and that part's longest side. A point of no triangle has the
 * size of the surface.
 */
export function partsOf({ coordinates, corners }: Surface): { parts: Int32Array; sizes: Float32Array } {
  const parents = new Int32Array(coordinates.length / 3).map((_, point) => point);
  const rootOf = (start: number): number => {
    let point = start;
    while (parents[point] !== point) point = parents[point] = parents[parents[point]];
    return point;
  };
  corners.forEach((point, at) => (parents[rootOf(point)] = rootOf(corners[at - (at % 3)])));
  const boxes = new Float32Array(2 * coordinates.length).map((_, at) => (at % 6 < 3 ? Infinity : -Infinity));
  coordinates.forEach((value, at) => {
    const least = 6 * rootOf(Math.floor(at / 3)) + (at % 3);
    boxes[least] = Math.min(boxes[least], value);
    boxes[least + 3] = Math.max(boxes[least + 3], value);
  });
  const whole = longestSide(boxOf(coordinates));
  const parts = parents.map((_, point) => rootOf(point));
  return {
    parts,
    sizes: new Float32Array(parts.length).map((_, at) => longestSide(boxes, 6 * parts[at]) || whole),
  };
}

/** For each point, the width of the widest triangle at it. Infinite where it has none with an area. */
export function triangleWidths({ coordinates, corners }: Surface): Float32Array {
  const widths = new Float32Array(coordinates.length / 3);
  const [a, b, c] = [new Vector3(), new Vector3(), new Vector3()];
  for (let at = 0; at < corners.length; at += 3) {
    a.fromArray(coordinates, 3 * corners[at]);
    b.fromArray(coordinates, 3 * corners[at + 1]).sub(a);
    c.fromArray(coordinates, 3 * corners[at + 2]).sub(a);
    const longest = Math.max(b.length(), c.length(), b.distanceTo(c));
    const width = b.cross(c).length() / longest || 0;
    for (let corner = at; corner < at + 3; corner++)
      widths[corners[corner]] = Math.max(widths[corners[corner]], width);
  }
  return widths.map((width) => width || Infinity);
}

const scrambled = (point: number): number => {
  const mixed = Math.imul(point + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca77);
};

/** For each point, 1 if the surface ends there: at an edge with one triangle, or in a sheet with a face on both sides. */
export function borderPoints({ coordinates, corners }: Surface): Uint8Array {
  // Inside a surface, each neighbour of a point comes once after it in a triangle, and once before it.
  const balance = new Int32Array(coordinates.length / 3);
  const facing = new Float32Array(coordinates.length);
  const hasArea = new Uint8Array(balance.length);
  const [a, b, c] = [new Vector3(), new Vector3(), new Vector3()];
  for (let at = 0; at < corners.length; at += 3) {
    a.fromArray(coordinates, 3 * corners[at]);
    b.fromArray(coordinates, 3 * corners[at + 1]).sub(a);
    b.cross(c.fromArray(coordinates, 3 * corners[at + 2]).sub(a)).normalize();
    for (let turn = 0; turn < 3; turn++) {
      const point = corners[at + turn];
      balance[point] += scrambled(corners[at + ((turn + 1) % 3)]) - scrambled(corners[at + ((turn + 2) % 3)]);
      a.fromArray(facing, 3 * point)
        .add(b)
        .toArray(facing, 3 * point);
      hasArea[point] ||= Number(b.lengthSq() > 0);
    }
  }
  return hasArea.map((has, point) =>
    Number(balance[point] !== 0 || (has && a.fromArray(facing, 3 * point).length() < 1e-4)),
  );
}
