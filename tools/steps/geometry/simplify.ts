import { MeshoptSimplifier, type SimplifierFlags } from 'meshoptimizer/simplifier';
import {
  attributesOf,
  indexArrayFor,
  type AttributeData,
  type GeometryData,
  type NumberArray,
} from '../../../lib/formats/model-data.js';
import { RowTable } from '../../../lib/formats/row-table.js';
import { bitsOf } from '../../../lib/formats/text.js';

// Coarser versions of a geometry. Each has some of the source's own vertices, unmoved, and all those of its borders, so
// that it meets its neighbours at any of their levels. An image does not slide, since no edge on a UV seam is crossed.

export interface Simplified {
  geometry: GeometryData;
  /** The source's vertex for each of its own. */
  vertices: Uint32Array;
  /** About how far it is from the source, in the source's units. A change of shading or of UVs counts as a distance. */
  error: number;
}

/** Each level aims at this share of the triangles of the one before, and is worth storing with at most that share. */
const SHARE = { aim: 0.25, most: 0.6 };

/** Of the geometry's size. With more, a shape is not recognised. */
const MOST_ERROR = 0.05;

/**
 * Thin parts can all collapse, though none is a pixel wide. So a level is off by at least `error` of the geometry's size
 * times the square of the share of the surface that it has lost, and may lose no more than `most`.
 */
const LOSS = { error: 0.15, most: 0.75 };

/** `Prune` is left out. It would save many of a street's first bytes, but open holes where kerbs and frames were. */
const FLAGS: SimplifierFlags[] = ['LockBorder', 'ErrorAbsolute', 'Permissive', 'Sparse'];

const WEIGHTS = { normal: 0.2, color: 0.5, uv: 0.5, limb: 0.1 };

/** Morph targets are summed into this many, because the simplifier takes 32 numbers for a vertex. */
const MORPH_LANES = 6;

/** meshoptimizer's mark for a vertex whose seam must stay. */
const PROTECT = 2;

/** Three numbers for each vertex that should change little, and how much they count where a triangle has this edge. */
interface Lane {
  valueAt(vertex: number, axis: number): number;
  weight(edge: { length: number; uv: number }): number;
}

export const trianglesIn = ({ index, attributes: [position] }: GeometryData): number =>
  Math.floor((index?.length ?? position.array.length / 3) / 3);

/** The coarsest comes first. None aims at fewer than `least` triangles. */
export async function simplify(source: GeometryData, least: number): Promise<Simplified[]> {
  await MeshoptSimplifier.ready;
  const positions = source.attributes[0].array as Float32Array;
  const index = weldedIndex(source);
  const size = MeshoptSimplifier.getScale(positions, 3);
  const lanes = lanesOf(source, size);
  const values = new Float32Array(lanes.length * positions.length);
  for (let vertex = 0, at = 0; at < values.length; vertex++)
    for (const lane of lanes) for (let axis = 0; axis < 3; axis++) values[at++] = lane.valueAt(vertex, axis);
  const locks = seamLocks(source);
  const areas = { length: areaOf(source.attributes[0], index), uv: areaOf(named(source, 'uv'), index) };
  const runs = (source.groups?.length ? source.groups : [[0, index.length]]).map(([start, count]) =>
    index.subarray(start, start + count),
  );

  const levels: Simplified[] = [];
  const all = index.length / 3;
  let before = { triangles: all, error: 0 };
  for (let share = SHARE.aim; share * all >= least; share *= SHARE.aim) {
    const edge = { length: Math.sqrt(areas.length / (share * all)), uv: Math.sqrt(areas.uv / (share * all)) };
    const weights = lanes.flatMap((lane) => Array<number>(3).fill(Math.min(lane.weight(edge), 1e6)));
    const results = runs.map((corners) =>
      MeshoptSimplifier.simplifyWithAttributes(
        corners,
        positions,
        3,
        values,
        weights.length,
        weights,
        locks,
        3 * Math.floor((share * corners.length) / 3),
        MOST_ERROR * size,
        FLAGS,
      ),
    );
    const triangles = results.reduce((sum, [corners]) => sum + corners.length / 3, 0);
    if (triangles === 0 || triangles > SHARE.most * before.triangles) continue;
    const loss =
      1 - results.reduce((sum, [corners]) => sum + areaOf(source.attributes[0], corners), 0) / areas.length;
    if (!(loss <= LOSS.most)) break;
    // Even a level that has lost nothing measurable gives way to the next from close enough.
    const error = Math.max(
      1e-5 * size,
      LOSS.error * size * loss ** 2,
      before.error,
      ...results.map(([, own]) => own),
    );
    levels.unshift({
      ...withCorners(
        source,
        results.map(([corners]) => corners),
      ),
      error,
    });
    before = { triangles, error };
  }
  return levels;
}

const named = ({ attributes }: GeometryData, name: string): AttributeData | undefined =>
  attributes.find((attribute) => attribute.name === name);

/** As the GPU reads it. An axis that the attribute lacks is 0. */
function valueOf({ array, itemSize, normalized }: AttributeData, vertex: number, axis: number): number {
  const value = axis < itemSize ? array[vertex * itemSize + axis] : 0;
  return normalized && !(array instanceof Float32Array) ? value / 256 ** array.BYTES_PER_ELEMENT : value;
}

/** Corners name the first of all the vertices that are equal in everything. */
function weldedIndex(geometry: GeometryData): Uint32Array {
  const columns = attributesOf(geometry).map(({ array, itemSize }) => ({
    values: array instanceof Float32Array ? bitsOf(array) : array,
    itemSize,
  }));
  const row = new Int32Array(columns.reduce((sum, { itemSize }) => sum + itemSize, 0));
  const table = new RowTable(row.length);
  const firsts: number[] = [];
  const welded = Uint32Array.from({ length: geometry.attributes[0].array.length / 3 }, (_, vertex) => {
    let at = 0;
    for (const { values, itemSize } of columns)
      for (let axis = 0; axis < itemSize; axis++) row[at++] = values[vertex * itemSize + axis];
    return (firsts[table.add(row)] ??= vertex);
  });
  return geometry.index ? Uint32Array.from(geometry.index, (vertex) => welded[vertex]) : welded;
}

/** A hard edge may be crossed, at the price of its normals. A seam in anything else may not. */
function seamLocks({ attributes: [position, ...others] }: GeometryData): Uint8Array {
  const firsts = MeshoptSimplifier.generatePositionRemap(position.array as Float32Array, 3);
  const locks = new Uint8Array(firsts.length);
  for (const { name, array, itemSize } of others) {
    if (name === 'normal' || name === 'tangent') continue;
    firsts.forEach((first, vertex) => {
      for (let axis = 0; axis < itemSize; axis++)
        if (array[vertex * itemSize + axis] !== array[first * itemSize + axis]) locks[vertex] = PROTECT;
    });
  }
  return locks;
}

function lanesOf(geometry: GeometryData, size: number): Lane[] {
  const plain = (name: string, weight: Lane['weight']): Lane[] => {
    const attribute = named(geometry, name);
    return attribute ? [{ valueAt: (vertex, axis) => valueOf(attribute, vertex, axis), weight }] : [];
  };
  const lanes = [
    ...plain('normal', () => WEIGHTS.normal),
    ...plain('color', () => WEIGHTS.color),
    ...plain('uv', ({ uv }) => (uv > 0 ? WEIGHTS.uv / uv : 0)),
  ];
  const [bones, shares] = [named(geometry, 'skinIndex'), named(geometry, 'skinWeight')];
  // Each bone stands for a direction of its own, so that a straight limb keeps the rings at which it bends.
  if (bones && shares)
    lanes.push({
      valueAt: (vertex, axis) =>
        [0, 1, 2, 3].reduce(
          (sum, at) => sum + valueOf(shares, vertex, at) * scatter(3 * valueOf(bones, vertex, at) + axis),
          0,
        ),
      weight: ({ length }) => (WEIGHTS.limb * size) / length,
    });
  const targets = geometry.morphs?.position ?? [];
  const travel = (target: AttributeData, vertex: number, axis: number): number =>
    valueOf(target, vertex, axis) -
    (geometry.morphsAreRelative ? 0 : valueOf(geometry.attributes[0], vertex, axis));
  for (let lane = 0; lane < Math.min(targets.length, MORPH_LANES); lane++) {
    const summed = targets.filter((_, at) => at % MORPH_LANES === lane);
    lanes.push({
      valueAt: (vertex, axis) =>
        summed.reduce((sum, target, at) => sum + Math.sign(scatter(at)) * travel(target, vertex, axis), 0),
      weight: ({ length }) => 1 / length,
    });
  }
  return lanes;
}

/** A number from -1 to 1 that has nothing to do with those of its neighbours. */
const scatter = (number: number): number => Math.imul((number + 1) ** 2, 0x9e3779b1) / 2 ** 31;

function areaOf(attribute: AttributeData | undefined, index: Uint32Array): number {
  let area = 0;
  for (let at = 0; attribute && at + 2 < index.length; at += 3) {
    const along = (corner: number, axis: number): number =>
      valueOf(attribute, index[at + corner], axis) - valueOf(attribute, index[at], axis);
    const cross = (a: number, b: number): number => along(1, a) * along(2, b) - along(1, b) * along(2, a);
    area += Math.sqrt(cross(0, 1) ** 2 + cross(1, 2) ** 2 + cross(2, 0) ** 2) / 2;
  }
  return area;
}

/** The values of these vertices. */
export function picked<Values extends NumberArray>(
  array: Values,
  itemSize: number,
  vertices: Uint32Array,
): Values {
  const values = new (array.constructor as new (length: number) => Values)(vertices.length * itemSize);
  for (let at = 0; at < values.length; at++)
    values[at] = array[vertices[Math.floor(at / itemSize)] * itemSize + (at % itemSize)];
  return values;
}

/** A geometry with these corners for each of its groups, and only the vertices that they name. */
function withCorners(source: GeometryData, runs: readonly Uint32Array[]): Omit<Simplified, 'error'> {
  const numbers = new Map<number, number>();
  const corners = runs.flatMap((run) =>
    Array.from(run, (vertex) => numbers.get(vertex) ?? numbers.set(vertex, numbers.size).size - 1),
  );
  const vertices = Uint32Array.from(numbers.keys());
  const pick = (list: readonly AttributeData[]): AttributeData[] =>
    list.map((one) => ({ ...one, array: picked(one.array, one.itemSize, vertices) }));
  const { bounds: _bounds, groups, morphs, ...rest } = source;
  let end = 0;
  const geometry: GeometryData = {
    ...rest,
    attributes: pick(source.attributes),
    index: new (indexArrayFor(vertices.length))(corners),
    groups: groups?.map(([, , material], at) => [
      (end += runs[at].length) - runs[at].length,
      runs[at].length,
      material,
    ]),
    morphs: morphs && Object.fromEntries(Object.entries(morphs).map(([name, list]) => [name, pick(list)])),
  };
  return { geometry, vertices };
}
