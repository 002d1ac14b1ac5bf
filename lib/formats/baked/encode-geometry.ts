import { attach } from '../kernel/machine.js';
import type { AttributeData, GeometryData } from '../model-data.js';
import { computeNormals } from '../normals.js';
import type { Rounding } from '../rounding.js';
import { cornersOf, encodeCorners } from './encode-corners.js';
import { encodeValues } from './encode-values.js';
import { describeAttribute, toIntegers } from './integers.js';
import { KernelMemory, type Streams } from './encode-memory.js';
import * as layout from './layout.js';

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
): { description: layout.GeometryDescription; order: Int32Array } {
  const { attributes, index, bounds: _bounds, ...rest } = geometry;
  const vertices = attributes[0].array.length / 3;
  const corners = cornersOf(vertices, index);
  const described = attributes.map((attribute) =>
    describeAttribute(attribute, rounding?.get(attribute.name)),
  );
  const integers = attributes.map(({ array }, at) => toIntegers(array, described[at]));
  const memory = new KernelMemory(vertices, corners.length);
  const order = encodeCorners(corners, integers[0], memory, streams);

  const positions = memory.setPositions(inOrder(integers[0], order, 3), described[0]);
  described.forEach((description, at) => {
    const [name, itemSize] = description;
    const derived =
      name === 'normal' ? derivation(attributes[at], order, positions, memory, index?.length) : 0;
    description[3] |= derived;
    if (derived) return;
    encodeValues(inOrder(integers[at], order, itemSize), description, memory, streams, at === 0);
  });
  attach();
  const unused = (index && corners.length - index.length) || undefined;
  return {
    description: { ...rest, attributes: described, vertices, indices: index?.length, unused },
    order,
  };
}

function inOrder(values: Int32Array, order: Int32Array, size: number): Int32Array {
  const ordered = new Int32Array(values.length);
  for (let vertex = 0; vertex < order.length; vertex++)
    for (let axis = 0; axis < size; axis++)
      ordered[vertex * size + axis] = values[order[vertex] * size + axis];
  return ordered;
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
