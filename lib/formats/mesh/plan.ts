import { ARRAY_TYPES, toInteger } from '../baked/layout.js';
import { checkIndices, type GeometryData, type AttributeData } from '../model-data.js';
import { morphSteps, areDirections, type Rounding } from '../rounding.js';
import { RowTable } from '../row-table.js';
import * as layout from './layout.js';
import { NORMALIZED, UNIT_LENGTH, UNIT_SUM, type AttributeHeader } from './layout.js';

export interface MeshOptions {
  rounding?: Rounding;
  /** The geometry is triangles, whose order within a group, and whose vertices' order, may change. */
  reorder?: boolean;
}

/** What is settled about a mesh before any of it is written. */
export interface Plan {
  /** It lacks the bounds, and takes the normals to be guided, though they may turn out to be derived. */
  header: layout.Header;
  index: GeometryData['index'];
  attributes: Rounded[];
  morphs: [name: string, targets: Rounded[]][];
  position?: Rounded;
  /** Absent where all keeps its order. */
  surface?: Surface;
  /** Those that the triangles predict. */
  normals?: Rounded;
  tangents?: Rounded;
  /** The normals and the UVs that `tangents` follow. */
  tangentSources: Rounded[];
}

/** The place of the flags in an attribute's header. */
const FLAGS = 5;

const headersOf = (list: readonly Rounded[]): layout.AttributeHeader[] => list.map(({ header }) => header);

export function planMesh(geometry: GeometryData, { rounding, reorder }: MeshOptions): Plan {
  const { attributes: sources, morphs: morphSources, bounds: _bounds, index, ...rest } = geometry;
  const attributes = sources.map((attribute) => round(attribute, rounding?.get(attribute.name)));
  const morphs = Object.entries(morphSources ?? {}).map(([name, targets]): Plan['morphs'][number] => [
    name,
    targets.map((target) => round(target, morphSteps(rounding, name), true)),
  ]);
  const counted = sources.find(({ name }) => name === 'position') ?? sources[0];
  const vertices = counted ? Math.floor(counted.array.length / counted.itemSize) || 0 : 0;
  checkIndices(index ?? [], vertices);

  const isPerVertex = ({ source }: Rounded): boolean => source.array.length === vertices * source.itemSize;
  const positionAt = layout.positionsIn(headersOf(attributes), vertices);
  const position = positionAt < 0 ? undefined : attributes[positionAt];
  const canMove = reorder && [...attributes, ...morphs.flatMap(([, targets]) => targets)].every(isPerVertex);
  const surface = canMove && position ? surfaceOf(position.integers, index, rest.groups) : undefined;
  const corners = surface?.vertices.length ?? index?.length ?? 0;

  // The triangles can only predict directions that are coded after their positions.
  const directions = (position && corners > 0 ? attributes.slice(positionAt + 1) : []).filter(
    (attribute) => isPerVertex(attribute) && attribute.header[FLAGS] & layout.UNIT_LENGTH,
  );
  const followed = layout.tangentSources(headersOf(attributes), vertices);
  const normals = directions.find(({ source }) => source.name === 'normal' && source.itemSize === 3);
  const tangents = followed && directions.find(({ source }) => source.name === 'tangent');
  if (normals) normals.header[FLAGS] |= layout.GUIDED;
  if (tangents) tangents.header[FLAGS] |= layout.FOLLOWS_UVS;

  const header: layout.Header = [
    vertices,
    corners,
    surface?.pointCount ?? 0,
    index?.length ?? 0,
    index?.BYTES_PER_ELEMENT ?? 0,
    headersOf(attributes),
    morphSources ? morphs.map(([name, targets]) => [name, headersOf(targets)]) : null,
    rest,
  ];
  const tangentSources = tangents ? followed.map((at) => attributes[at]) : [];
  return { header, index, attributes, morphs, position, surface, normals, tangents, tangentSources };
}

/** Triangles over shared points, in runs that keep their places. */
export interface Surface {
  /** For each corner. */
  vertices: Uint32Array;
  /** For each vertex. */
  points: Int32Array;
  pointCount: number;
  /** The corner at which each run ends. */
  runEnds: number[];
}

/** Nothing if the corners or the groups are not whole triangles. */
function surfaceOf(
  positions: Int32Array,
  index: ArrayLike<number> | undefined,
  groups: readonly number[][] = [],
): Surface | undefined {
  const vertexCount = positions.length / 3;
  const drawn = index?.length ?? vertexCount;
  const cuts = groups.flatMap(([start, count]) => [start, start + count]).map((cut) => Math.min(cut, drawn));
  if (drawn === 0 || [drawn, ...cuts].some((cut) => cut % 3 !== 0)) return undefined;

  // Each vertex that no triangle uses becomes a triangle of its own.
  const used = new Uint8Array(vertexCount);
  for (let at = 0; at < drawn; at++) used[index ? index[at] : at] = 1;
  const vertices = new Uint32Array(drawn + 3 * used.reduce((unused, flag) => unused - flag, vertexCount));
  for (let at = 0; at < drawn; at++) vertices[at] = index ? index[at] : at;
  for (let vertex = 0, at = drawn; vertex < vertexCount; vertex++)
    if (!used[vertex]) vertices.fill(vertex, at, (at += 3));

  const numbers = new RowTable(3, vertexCount);
  const points = new Int32Array(vertexCount).map((_, vertex) => numbers.add(positions, vertex * 3));
  const runEnds = [...new Set([...cuts, drawn, vertices.length])]
    .filter((end) => end > 0)
    .sort((a, b) => a - b);
  return { vertices, points, pointCount: numbers.count, runEnds };
}

export interface Rounded {
  header: AttributeHeader;
  integers: Int32Array;
  source: AttributeData;
}

/** Gives what rounding took from a vertex's sum back to its largest weight. */
function keepSums(integers: Int32Array, { array, itemSize }: AttributeData, steps: number): void {
  for (let first = 0; first < array.length; first += itemSize) {
    let [lost, largest] = [0, first];
    for (let at = first; at < first + itemSize; at++) {
      lost += array[at] * steps - integers[at];
      if (array[at] > array[largest]) largest = at;
    }
    integers[largest] += Math.round(lost);
  }
}

/** Floats stay exact without `steps`, or if any is too large for them, or is not a number. */
function round(source: AttributeData, steps = 0, isMorph = false): Rounded {
  const { name, array, itemSize, normalized } = source;
  const type = ARRAY_TYPES.findIndex((Type) => array instanceof Type);
  const integers = new Int32Array(array.length);
  let [scale, flags] = [0, normalized ? NORMALIZED : 0];
  if (!(array instanceof Float32Array)) integers.set(array);
  else if (steps > 0 && array.every((value: number) => Math.abs(value * steps) < 2 ** 30)) {
    scale = steps;
    for (let at = 0; at < array.length; at++) integers[at] = toInteger(array[at], steps);
    const isWhole = !isMorph && array.length > 0 && array.length % itemSize === 0;
    if (isWhole && areDirections(source)) flags |= UNIT_LENGTH;
    if (isWhole && name === 'skinWeight') {
      flags |= UNIT_SUM;
      keepSums(integers, source, steps);
    }
  } else {
    const bits = new Int32Array(array.buffer, array.byteOffset, array.length);
    for (let at = 0; at < bits.length; at++) integers[at] = bits[at] ^ ((bits[at] >> 31) >>> 1);
  }
  return { header: [name, itemSize, array.length, type, scale, flags, 0], integers, source };
}
