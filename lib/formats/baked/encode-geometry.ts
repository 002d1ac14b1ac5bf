import { attach } from '../kernel/machine.js';
import type { AttributeData, GeometryData } from '../model-data.js';
import { computeNormals } from '../normals.js';
import { NumberList } from '../number-list.js';
import { RowTable } from '../row-table.js';
import { predictNormal, refineNormal } from './kernel/predict.js';
import * as surface from './kernel/surface.js';
import * as layout from './layout.js';
import { toArray } from './to-array.js';
import { KernelMemory } from './kernel-memory.js';

export type Streams = { push(byte: number): void }[];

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
    index?.length !== 0 &&
    !index?.some((vertex) => vertex >= vertices)
  );
}

/** Triangles keep their order and their first corners. Vertices are numbered in the order in which they are used. */
export function encodeGeometry(
  geometry: GeometryData,
  streams: Streams,
  rounding?: Rounding,
): layout.GeometryDescription {
  const { attributes, index, bounds: _bounds, ...rest } = geometry;
  const vertices = attributes[0].array.length / 3;
  const corners = cornersOf(vertices, index);
  const described = attributes.map((attribute) => describe(attribute, rounding?.get(attribute.name)));
  const integers = attributes.map(({ array }, at) => toIntegers(array, described[at]));
  const memory = new KernelMemory(vertices, corners.length);
  const order = encodeCorners(corners, integers[0], memory, streams);
  const inOrder = (values: Int32Array, size: number): Int32Array => {
    const ordered = new Int32Array(values.length);
    for (let vertex = 0; vertex < vertices; vertex++)
      for (let axis = 0; axis < size; axis++)
        ordered[vertex * size + axis] = values[order[vertex] * size + axis];
    return ordered;
  };

  const positions = toArray(inOrder(integers[0], 3), described[0]);
  memory.setPositions(positions, described[0][4]);
  described.forEach((description, at) => {
    const ordered = inOrder(integers[at], description[1]);
    if (description[0] === 'normal')
      description[3] |= derivation(attributes[at], order, positions, memory, index?.length);
    if (description[3] < layout.BY_VERTEX) encodeIntegers(ordered, description, memory, streams, at === 0);
  });
  attach();
  return {
    ...rest,
    attributes: described,
    vertices,
    indices: index?.length,
    unused: (index && corners.length - index.length) || undefined,
  };
}

/** The index, and then each vertex that it does not use. */
function cornersOf(vertices: number, index: ArrayLike<number> = []): Int32Array {
  const isUsed = new Uint8Array(vertices);
  const corners = new Int32Array(index.length + vertices);
  let count = index.length;
  corners.set(index);
  for (let at = 0; at < count; at++) isUsed[corners[at]] = 1;
  for (let vertex = 0; vertex < vertices; vertex++) if (!isUsed[vertex]) corners[count++] = vertex;
  return corners.subarray(0, count);
}

export function toIntegers(
  array: ArrayLike<number>,
  [, , scale, , type]: layout.AttributeDescription,
): Int32Array {
  const integers = new Int32Array(array.length);
  if (type !== 0) integers.set(array);
  else for (let at = 0; at < array.length; at++) integers[at] = layout.toInteger(array[at], scale);
  return integers;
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
  order: Int32Array,
  positions: ArrayLike<number>,
  memory: KernelMemory,
  indices?: number,
): number {
  if (itemSize !== 3 || !(array instanceof Float32Array)) return 0;
  const gives = (shared?: Int32Array): boolean =>
    computeNormals(positions, memory.index.subarray(0, indices), shared).every((value, at) =>
      Object.is(value, array[order[Math.floor(at / 3)] * 3 + (at % 3)]),
    );
  return gives() ? layout.BY_VERTEX : gives(memory.positionOf) ? layout.BY_POSITION : 0;
}

function pushVarint(stream: Streams[number], value: number): void {
  for (; value > 127; value >>= 7) stream.push((value & 127) | 128);
  stream.push(value);
}

/** Returns, for each vertex in its new order, its old number. */
function encodeCorners(
  corners: Int32Array,
  positions: Int32Array,
  memory: KernelMemory,
  streams: Streams,
): Int32Array {
  const { index, positionOf } = memory;
  const vertices = positions.length / 3;
  const order = new Int32Array(vertices);
  /** For each old number, the new one, or -1. */
  const numbers = new Int32Array(vertices).fill(-1);
  const known = new RowTable(3);
  const verticesAt = new Int32Array(vertices);
  /** For each vertex, how many came before it at its position. */
  const ranks = new Int32Array(vertices);

  const fresh = (corner: number): number => {
    const old = corners[corner];
    const vertex = numbers[old];
    const position = vertex < 0 ? known.add(positions, old * 3) : positionOf[vertex];
    const stream = streams[corner % 3 === 0 ? layout.FIRST_POSITIONS : layout.LATER_POSITIONS];
    if (verticesAt[position] === 0) stream.push(layout.NEW);
    else {
      let rank = 0;
      while (rank < layout.MOST_EDGES && surface.edgeEnd(positionOf[index[corner - 1]], rank) !== position)
        rank++;
      stream.push(rank < layout.MOST_EDGES ? layout.EDGE + rank : layout.FAR);
      if (rank === layout.MOST_EDGES)
        pushVarint(streams[layout.POSITION_DISTANCES], surface.positionsSoFar - 1 - position);
      pushVarint(streams[layout.VERTICES], vertex < 0 ? 0 : verticesAt[position] - ranks[vertex]);
    }
    if (vertex >= 0) return vertex;
    const added = surface.addVertex(corner, position);
    ranks[added] = verticesAt[position]++;
    order[added] = old;
    return (numbers[old] = added);
  };

  for (let start = 0; start < corners.length; start += 3) {
    let code = 0;
    for (let corner = start; corner < Math.min(start + 3, corners.length); corner++) {
      let reused = start > 0 ? 0 : layout.FRESH;
      while (reused < layout.FRESH && corners[start - 3 + reused] !== corners[corner]) reused++;
      code |= reused << (2 * (corner - start));
      index[corner] = reused === layout.FRESH ? fresh(corner) : index[start - 3 + reused];
    }
    streams[layout.TRIANGLES].push(code);
    if (start + 3 <= corners.length) surface.closeTriangle(start);
  }
  return order;
}

const zigzagOf = (difference: number): number => ((difference << 1) ^ (difference >> 31)) >>> 0;

/** About what the codes of a new value take, besides its differences. */
const NEW_ITEM_BITS = 6;

/** About how many bits a number takes once compressed. */
const bitsIn = (value: number): number => 32 - Math.clz32(value);

/** The values that have been written out in full, to which an equal one may refer back. */
class History {
  private readonly rows: RowTable;
  /** For each distinct value, when it was last written. */
  private readonly turns = new NumberList(Int32Array);
  private count = 0;

  constructor(size: number) {
    this.rows = new RowTable(size);
  }

  /** How many values have been written since this one last was. Infinite if it never was. */
  distanceTo(integers: Int32Array, at: number): number {
    const row = this.rows.find(integers, at);
    return row < 0 ? Infinity : this.count - 1 - this.turns.array[row];
  }

  add(integers: Int32Array, at: number): void {
    const row = this.rows.add(integers, at);
    if (row === this.turns.length) this.turns.push(0);
    this.turns.array[row] = this.count++;
  }
}

function encodeIntegers(
  integers: Int32Array,
  [name, size, scale]: layout.AttributeDescription,
  memory: KernelMemory,
  streams: Streams,
  isPosition: boolean,
): void {
  const base = layout.streamsOf(name);
  const isNormal = name === 'normal' && size === 3 && !isPosition;
  const { prediction } = memory;
  const predict = memory.predictorOf(integers, size);
  const items = new History(size);
  const scalars = new History(1);
  const negation = new Int32Array(1);

  const pushScalar = (at: number, predicted: number): void => {
    const zigzag = zigzagOf((integers[at] - predicted) | 0);
    if (zigzag === 0) return streams[base + layout.SCALARS].push(0);
    negation[0] = scale === 0 ? ~integers[at] : -integers[at];
    const same = scalars.distanceTo(integers, at);
    const negated = scalars.distanceTo(negation, 0);
    const distance = Math.min(same, negated);
    if (distance < 2 ** 28 && bitsIn(distance) < bitsIn(zigzag)) {
      streams[base + layout.SCALARS].push(same <= negated ? layout.REPEAT : layout.REPEAT_NEGATED);
      return pushVarint(streams[base + layout.SCALAR_DISTANCES], distance);
    }
    const bytes = Math.ceil(bitsIn(zigzag) / 8);
    streams[base + layout.SCALARS].push(bytes);
    for (let byte = bytes - 1; byte >= 0; byte--)
      streams[base + (byte === bytes - 1 ? layout.HIGH_BYTES : layout.LOW_BYTES)].push(
        (zigzag >>> (8 * byte)) & 255,
      );
    scalars.add(integers, at);
  };

  const equals = (vertex: number, other: number): boolean => {
    if (other < 0) return false;
    for (let axis = 0; axis < size; axis++)
      if (integers[vertex * size + axis] !== integers[other * size + axis]) return false;
    return true;
  };

  /** Returns whether the vertex's value is new, so that its scalars must follow. */
  const pushItem = (vertex: number): boolean => {
    const at = vertex * size;
    let how = equals(vertex, surface.neighborOf(vertex))
      ? layout.AS_NEIGHBOR
      : equals(vertex, surface.twinBefore(vertex))
        ? layout.AS_TWIN
        : layout.NEW;
    if (how === layout.NEW) {
      const distance = items.distanceTo(integers, at);
      let newCost = NEW_ITEM_BITS;
      for (let axis = 0; axis < size; axis++)
        newCost += bitsIn(zigzagOf((integers[at + axis] - prediction[axis]) | 0));
      if (distance < 2 ** 28 && bitsIn(distance) < newCost) {
        how = layout.FAR;
        pushVarint(streams[base + layout.ITEM_DISTANCES], distance);
      } else items.add(integers, at);
    }
    streams[base + layout.ITEMS].push(how);
    return how === layout.NEW;
  };

  for (let vertex = 0, at = 0; vertex < memory.vertices; vertex++, at += size) {
    if (isPosition && surface.twinBefore(vertex) >= 0) continue;
    if (isNormal) predictNormal(scale, vertex);
    else predict(vertex);
    if (!isPosition && !pushItem(vertex)) continue;
    for (let axis = 0; axis < size; axis++) {
      if (isNormal && axis === 2) refineNormal(integers[at], integers[at + 1], scale);
      pushScalar(at + axis, prediction[axis]);
    }
  }
}
