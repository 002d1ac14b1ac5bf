import { attach } from '../kernel/machine.js';
import type { AttributeData, GeometryData } from '../model-data.js';
import { computeNormals } from '../normals.js';
import { cornersOf, encodeCorners } from './encode-corners.js';
import { encodeValues } from './encode-values.js';
import { describeAttribute, toIntegers } from './integers.js';
import * as layout from './layout.js';
import { toArray } from './to-array.js';
import { KernelMemory } from './kernel-memory.js';
import type { Streams } from './write-streams.js';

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
  const described = attributes.map((attribute) =>
    describeAttribute(attribute, rounding?.get(attribute.name)),
  );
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
    if (description[3] < layout.BY_VERTEX) encodeValues(ordered, description, memory, streams, at === 0);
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
