import type { AttributeData, GeometryData } from '../model-data.js';
import { computeNormals } from '../normals.js';
import { toArray } from './decode.js';
import * as layout from './layout.js';
import { Topology, refineNormal } from './topology.js';

export type Streams = number[][];

/** Attributes that may be rounded, each with the number of steps to a unit. */
export type Rounding = ReadonlyMap<string, number>;

/** Whether the encoding can hold a geometry exactly. */
export function isEncodable({ attributes, index }: GeometryData): boolean {
  const [first] = attributes;
  const vertices = first && first.array.length / 3;
  const fits = ({ array, itemSize }: AttributeData): boolean =>
    itemSize <= 4 &&
    array.length === vertices * itemSize &&
    layout.ARRAY_TYPES.some((Type) => array instanceof Type) &&
    !array.some(Number.isNaN);
  return (
    first?.name === 'position' &&
    first.itemSize === 3 &&
    attributes.length <= 32 &&
    attributes.every(fits) &&
    vertices < 2 ** 24 &&
    index?.length !== 0
  );
}

/** Triangles keep their order and their first corners. Vertices are numbered in the order in which they are used. */
export function encodeGeometry(
  geometry: GeometryData,
  streams: Streams,
  rounding?: Rounding,
): layout.GeometryDescription {
  const { attributes, index, ...rest } = geometry;
  const vertices = attributes[0].array.length / 3;
  const used = new Set(index);
  const unused = index
    ? Array.from({ length: vertices }, (_, vertex) => vertex).filter((vertex) => !used.has(vertex))
    : [];
  const corners = index ? [...index, ...unused] : Array.from({ length: vertices }, (_, vertex) => vertex);

  const described = attributes.map((attribute) => describe(attribute, rounding?.get(attribute.name)));
  const integers = attributes.map(({ array }, at) =>
    Int32Array.from(array, (value) =>
      described[at][4] === 0 ? layout.toInteger(value, described[at][2]) : value,
    ),
  );
  const topology = new Topology(vertices, corners.length);
  const order = encodeCorners(corners, integers[0], topology, streams);
  const inOrder = (values: Int32Array, size: number): Int32Array =>
    values.map((_, at) => values[order[Math.floor(at / size)] * size + (at % size)]);

  const positions = toArray(inOrder(integers[0], 3), described[0]);
  described.forEach((description, at) => {
    const ordered = inOrder(integers[at], description[1]);
    if (description[0] === 'normal')
      description[3] |= derivation(attributes[at], order, positions, topology, index?.length);
    if (description[3] < layout.BY_VERTEX)
      encodeIntegers(ordered, description, topology, streams, at === 0 ? undefined : positions);
  });
  return {
    ...rest,
    attributes: described,
    vertices,
    indices: index?.length,
    unused: unused.length || undefined,
  };
}

/** Text formats hold short decimals, which as integers have far fewer bits of noise than as floats. */
export function describe(
  { name, array, itemSize, normalized }: AttributeData,
  steps?: number,
): layout.AttributeDescription {
  const type = layout.ARRAY_TYPES.findIndex((Type) => array instanceof Type);
  const flags = normalized ? layout.NORMALIZED : 0;
  if (type !== 0) return [name, itemSize, 1, flags, type];
  const isExact = (scale: number): boolean =>
    array.every((value) => Object.is(Math.fround(layout.toInteger(value, scale) / scale), value));
  const exact = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].find(isExact) ?? 0;
  if (
    steps === undefined ||
    (exact !== 0 && exact <= steps) ||
    array.some((value) => Math.abs(value) * steps >= 2 ** 24)
  ) {
    return [name, itemSize, exact, flags, type];
  }
  return [name, itemSize, steps, flags | (name === 'normal' || name === 'tangent' ? layout.UNIT : 0), type];
}

/** The flag under which the decoder would work out exactly these normals, or 0. */
function derivation(
  { array, itemSize }: AttributeData,
  order: readonly number[],
  positions: ArrayLike<number>,
  topology: Topology,
  indices?: number,
): number {
  if (itemSize !== 3 || !(array instanceof Float32Array)) return 0;
  const gives = (shared?: Int32Array): boolean =>
    computeNormals(positions, topology.index.subarray(0, indices), shared).every((value, at) =>
      Object.is(value, array[order[Math.floor(at / 3)] * 3 + (at % 3)]),
    );
  return gives() ? layout.BY_VERTEX : gives(topology.positionOf) ? layout.BY_POSITION : 0;
}

function pushVarint(stream: number[], value: number): void {
  for (; value > 127; value >>= 7) stream.push((value & 127) | 128);
  stream.push(value);
}

const valuesAsText = (integers: Int32Array, size: number, vertex: number): string =>
  integers.subarray(vertex * size, (vertex + 1) * size).join();

/** Returns, for each vertex in its new order, its old number. */
function encodeCorners(
  corners: readonly number[],
  positions: Int32Array,
  topology: Topology,
  streams: Streams,
): number[] {
  const { index, positionOf } = topology;
  const order: number[] = [];
  const numbers = new Map<number, number>();
  const known = new Map<string, { position: number; vertices: number }>();
  const ranks: number[] = [];

  const fresh = (corner: number): number => {
    const key = valuesAsText(positions, 3, corners[corner]);
    const place = known.get(key) ?? { position: topology.positions, vertices: 0 };
    const stream = streams[corner % 3 === 0 ? layout.FIRST_POSITIONS : layout.LATER_POSITIONS];
    const vertex = numbers.get(corners[corner]);
    if (place.vertices === 0) stream.push(layout.NEW);
    else {
      let rank = 0;
      while (
        rank < layout.MOST_EDGES &&
        topology.edgeEnd(positionOf[index[corner - 1]], rank) !== place.position
      )
        rank++;
      stream.push(rank < layout.MOST_EDGES ? layout.EDGE + rank : layout.FAR);
      if (rank === layout.MOST_EDGES)
        pushVarint(streams[layout.POSITION_DISTANCES], topology.positions - 1 - place.position);
      pushVarint(streams[layout.VERTICES], vertex === undefined ? 0 : place.vertices - ranks[vertex]);
    }
    if (vertex !== undefined) return vertex;
    known.set(key, place);
    ranks.push(place.vertices++);
    numbers.set(corners[corner], order.push(corners[corner]) - 1);
    return topology.addVertex(corner, place.position);
  };

  for (let start = 0; start < corners.length; start += 3) {
    let code = 0;
    for (let corner = start; corner < Math.min(start + 3, corners.length); corner++) {
      const reused = start > 0 ? corners.slice(start - 3, start).indexOf(corners[corner]) : -1;
      code |= (reused < 0 ? layout.FRESH : reused) << (2 * (corner - start));
      index[corner] = reused < 0 ? fresh(corner) : index[start - 3 + reused];
    }
    streams[layout.TRIANGLES].push(code);
    if (start + 3 <= corners.length) topology.closeTriangle(start);
  }
  return order;
}

const zigzagOf = (difference: number): number => ((difference << 1) ^ (difference >> 31)) >>> 0;

/** About what the codes of a new value take, besides its differences. */
const NEW_ITEM_BITS = 6;

/** About how many bits a number takes once compressed. */
const bitsIn = (value: number): number => 32 - Math.clz32(value);

function encodeIntegers(
  integers: Int32Array,
  [name, size, scale]: layout.AttributeDescription,
  topology: Topology,
  streams: Streams,
  positions?: ArrayLike<number>,
): void {
  const base = layout.streamsOf(name);
  const isNormal = name === 'normal' && size === 3 && positions !== undefined;
  const prediction = new Int32Array(4);
  const items = new Map<string, number>();
  const scalars = new Map<number, number>();
  let itemCount = 0;
  let scalarCount = 0;

  const pushScalar = (integer: number, predicted: number): void => {
    const zigzag = zigzagOf((integer - predicted) | 0);
    const same = scalars.get(integer) ?? -Infinity;
    const negated = scalars.get(scale === 0 ? ~integer : -integer | 0) ?? -Infinity;
    const distance = scalarCount - 1 - Math.max(same, negated);
    if (zigzag !== 0 && distance < 2 ** 28 && bitsIn(distance) < bitsIn(zigzag)) {
      streams[base + layout.SCALARS].push(same >= negated ? layout.REPEAT : layout.REPEAT_NEGATED);
      return pushVarint(streams[base + layout.SCALAR_DISTANCES], distance);
    }
    const bytes = Math.ceil(bitsIn(zigzag) / 8);
    streams[base + layout.SCALARS].push(bytes);
    for (let byte = bytes - 1; byte >= 0; byte--)
      streams[base + (byte === bytes - 1 ? layout.HIGH_BYTES : layout.LOW_BYTES)].push(
        (zigzag >>> (8 * byte)) & 255,
      );
    if (bytes > 0) scalars.set(integer, scalarCount++);
  };

  for (let vertex = 0, at = 0; vertex < topology.vertices; vertex++, at += size) {
    const twin = topology.twinOf[vertex];
    if (!positions && twin >= 0) continue;
    if (isNormal) topology.predictNormal(positions, scale, vertex, prediction);
    else topology.predict(integers, size, vertex, prediction);
    const own = integers.subarray(at, at + size);
    if (positions) {
      const equals = (other: number): boolean =>
        other >= 0 && own.every((integer, axis) => integer === integers[other * size + axis]);
      const key = own.join();
      const distance = itemCount - 1 - (items.get(key) ?? -Infinity);
      const newCost = own.reduce(
        (sum, integer, axis) => sum + bitsIn(zigzagOf((integer - prediction[axis]) | 0)),
        NEW_ITEM_BITS,
      );
      const how = equals(topology.neighborOf(vertex))
        ? layout.AS_NEIGHBOR
        : equals(twin)
          ? layout.AS_TWIN
          : distance < 2 ** 28 && bitsIn(distance) < newCost
            ? layout.FAR
            : layout.NEW;
      streams[base + layout.ITEMS].push(how);
      if (how === layout.FAR) pushVarint(streams[base + layout.ITEM_DISTANCES], distance);
      if (how !== layout.NEW) continue;
      items.set(key, itemCount++);
    }
    own.forEach((integer, axis) => {
      if (isNormal && axis === 2) refineNormal(own[0], own[1], scale, prediction);
      pushScalar(integer, prediction[axis]);
    });
  }
}
