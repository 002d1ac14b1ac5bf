import { BundleError, overLimit } from '../../error.js';
import type { Limits } from '../../limits.js';
import { indexArrayFor, type AttributeData, type GeometryData, type ModelData } from '../model-data.js';
import { computeNormals } from '../normals.js';
import { damaged } from '../prwb.js';
import { utf8, viewOf } from '../text.js';
import * as layout from './layout.js';
import { Topology, refineNormal } from './topology.js';

const broken = (): BundleError => damaged('a block of baked models does not decode');

/** Working memory that is used over and over: thousands of small buffers would keep the garbage collector busy. */
function reused(): (length: number) => Int32Array {
  let last: WeakRef<Int32Array> | undefined;
  return (length) => {
    let memory = last?.deref();
    if (!memory || memory.length < length)
      last = new WeakRef((memory = new Int32Array(Math.max(length, 65_536))));
    return memory.subarray(0, length).fill(0);
  };
}

const topologyMemory = reused();
const attributeMemory = reused();

/** The streams of a block, each with its own place. A read past the end of one is found afterwards, by `isSpent`. */
class Streams {
  private readonly places = new Int32Array(layout.STREAM_COUNT);
  private readonly ends = new Int32Array(layout.STREAM_COUNT);

  constructor(private readonly bytes: Uint8Array) {
    const view = viewOf(bytes);
    let end = 4 * layout.STREAM_COUNT;
    for (let stream = 0; stream < layout.STREAM_COUNT; stream++) {
      this.places[stream] = end;
      this.ends[stream] = end += view.getUint32(4 * stream, true);
    }
    if (end !== bytes.length) throw broken();
  }

  byte(stream: number): number {
    return this.bytes[this.places[stream]++];
  }

  varint(stream: number): number {
    let byte = this.byte(stream);
    let value = byte & 127;
    for (let shift = 7; byte > 127 && shift < 28; shift += 7)
      value |= ((byte = this.byte(stream)) & 127) << shift;
    return value;
  }

  left(stream: number): number {
    return this.ends[stream] - this.places[stream];
  }

  text(stream: number): string {
    return utf8.decode(this.bytes.subarray(this.places[stream], (this.places[stream] = this.ends[stream])));
  }

  isSpent(): boolean {
    return this.places.every((place, stream) => place === this.ends[stream]);
  }
}

/** The models of one `baked1` block. */
export function decodeBlock(bytes: Uint8Array, limits: Limits): ModelData[] {
  try {
    const streams = new Streams(bytes);
    const decoded: GeometryData[] = [];
    let budget = limits.unpackedBytes;
    const models = (JSON.parse(streams.text(layout.DESCRIPTIONS)) as layout.ModelDescription[]).map(
      (model) => {
        const geometries = model.geometries.map((description) => {
          const geometry =
            typeof description === 'number'
              ? structuredClone(decoded[description])
              : decodeGeometry(streams, description);
          budget -= geometry.attributes.reduce(
            (sum, { array }) => sum + array.byteLength,
            geometry.index?.byteLength ?? 0,
          );
          if (budget < 0)
            throw overLimit(
              'is in a block that takes too much memory',
              'unpackedBytes',
              limits.unpackedBytes,
            );
          decoded.push(geometry);
          return geometry;
        });
        return { ...model, geometries };
      },
    );
    if (!streams.isSpent()) throw broken();
    return models;
  } catch (error) {
    throw error instanceof BundleError ? error : broken();
  }
}

function decodeGeometry(streams: Streams, description: layout.GeometryDescription): GeometryData {
  const { attributes: described, vertices, indices, unused = 0, ...rest } = description;
  const corners = (indices ?? vertices) + unused;
  // Each triangle has a byte of its own, which bounds everything that is allocated below.
  const isSound =
    vertices <= corners && corners <= 3 * streams.left(layout.TRIANGLES) && described.length <= 32;
  if (!isSound || described.some(([, size]) => !(size >= 1 && size <= 4))) throw broken();
  const topology = new Topology(vertices, corners, topologyMemory);
  decodeCorners(streams, topology);
  if (topology.vertices !== vertices) throw broken();
  const index = topology.index.subarray(0, indices);

  const attributes: AttributeData[] = [];
  for (const attribute of described) {
    const [name, itemSize, , flags] = attribute;
    const positions = attributes[0]?.array;
    const array =
      flags & (layout.BY_VERTEX | layout.BY_POSITION)
        ? computeNormals(positions, index, flags & layout.BY_POSITION ? topology.positionOf : undefined)
        : toArray(decodeIntegers(streams, topology, attribute, positions), attribute);
    attributes.push({ name, array, itemSize, normalized: (flags & layout.NORMALIZED) !== 0 });
  }
  return {
    ...rest,
    attributes,
    index: indices === undefined ? undefined : new (indexArrayFor(vertices))(index),
  };
}

function decodeCorners(streams: Streams, topology: Topology): void {
  const { index, positionOf, twinOf, latestAt } = topology;
  for (let start = 0; start < index.length; start += 3) {
    const code = streams.byte(layout.TRIANGLES);
    for (let side = 0, corner = start; side < 3 && corner < index.length; side++, corner++) {
      const reused = (code >> (2 * side)) & 3;
      let vertex: number;
      if (reused !== layout.FRESH) vertex = start > 0 ? index[start - 3 + reused] : -1;
      else {
        const how = streams.byte(side === 0 ? layout.FIRST_POSITIONS : layout.LATER_POSITIONS);
        if (how === layout.NEW) vertex = topology.addVertex(corner, topology.positions);
        else {
          const position =
            how === layout.FAR
              ? topology.positions - 1 - streams.varint(layout.POSITION_DISTANCES)
              : topology.edgeEnd(positionOf[index[corner - 1]], how - layout.EDGE);
          if (position < 0) throw broken();
          let age = streams.varint(layout.VERTICES);
          vertex = age === 0 ? topology.addVertex(corner, position) : latestAt[position];
          for (; age > 1 && vertex >= 0; age--) vertex = twinOf[vertex];
        }
      }
      if (!(vertex >= 0 && vertex < positionOf.length)) throw broken();
      index[corner] = vertex;
    }
    if (start + 3 <= index.length) topology.closeTriangle(start);
  }
}

/** `positions` is absent for the first attribute, which is the positions. */
function decodeIntegers(
  streams: Streams,
  topology: Topology,
  [name, size, scale]: layout.AttributeDescription,
  positions?: ArrayLike<number>,
): Int32Array {
  const { vertices, twinOf } = topology;
  const base = layout.streamsOf(name);
  const isNormal = name === 'normal' && size === 3 && positions !== undefined;
  const memory = attributeMemory(vertices * (2 * size + 1) + 4);
  const integers = memory.subarray(0, vertices * size);
  const scalars = memory.subarray(vertices * size, 2 * vertices * size);
  const items = memory.subarray(2 * vertices * size, -4);
  const prediction = memory.subarray(-4);
  let itemCount = 0;
  let scalarCount = 0;

  for (let vertex = 0, at = 0; vertex < vertices; vertex++, at += size) {
    const how = positions
      ? streams.byte(base + layout.ITEMS)
      : twinOf[vertex] < 0
        ? layout.NEW
        : layout.AS_TWIN;
    if (how !== layout.NEW) {
      let source = twinOf[vertex];
      if (how === layout.AS_NEIGHBOR) source = topology.neighborOf(vertex);
      else if (how === layout.FAR)
        source = items[itemCount - 1 - streams.varint(base + layout.ITEM_DISTANCES)];
      if (!(source >= 0)) throw broken();
      for (let axis = 0; axis < size; axis++) integers[at + axis] = integers[source * size + axis];
      continue;
    }
    items[itemCount++] = vertex;
    if (isNormal) topology.predictNormal(positions, scale, vertex, prediction);
    else topology.predict(integers, size, vertex, prediction);
    for (let axis = 0; axis < size; axis++) {
      if (isNormal && axis === 2) refineNormal(integers[at], integers[at + 1], scale, prediction);
      const code = streams.byte(base + layout.SCALARS);
      let integer = prediction[axis];
      if (code >= layout.REPEAT) {
        integer = scalars[scalarCount - 1 - streams.varint(base + layout.SCALAR_DISTANCES)];
        if (code === layout.REPEAT_NEGATED) integer = scale === 0 ? ~integer : -integer;
      } else if (code > 0) {
        let zigzag = streams.byte(base + layout.HIGH_BYTES);
        for (let more = 1; more < code; more++)
          zigzag = (zigzag << 8) | streams.byte(base + layout.LOW_BYTES);
        scalars[scalarCount++] = integer = (integer + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      }
      integers[at + axis] = integer;
    }
  }
  return integers;
}

export function toArray(
  integers: Int32Array,
  [, size, scale, flags, type]: layout.AttributeDescription,
): AttributeData['array'] {
  if (type !== 0) return new layout.ARRAY_TYPES[type](integers);
  const values = new Float32Array(integers.length);
  if (scale === 0) restoreBits(integers, new Int32Array(values.buffer));
  else divide(integers, scale, values);
  if (flags & layout.UNIT) normalize(values, size);
  return values;
}

// `toValue` for a whole array. Each loop is a small function, which the engine compiles soonest.

function restoreBits(integers: Int32Array, bits: Int32Array): void {
  for (let at = 0; at < bits.length; at++) bits[at] = integers[at] ^ ((integers[at] >> 31) >>> 1);
}

function divide(integers: Int32Array, scale: number, values: Float32Array): void {
  for (let at = 0; at < values.length; at++) values[at] = integers[at] / scale;
}

function normalize(values: Float32Array, size: number): void {
  for (let at = 0; at < values.length; at += size) {
    const x = values[at];
    const y = values[at + 1];
    const z = values[at + 2];
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    values[at] = x / length;
    values[at + 1] = y / length;
    values[at + 2] = z / length;
  }
}
