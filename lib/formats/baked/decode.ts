import { BundleError, overLimit } from '../../base/error.js';
import type { Limits } from '../../base/limits.js';
import {
  indexArrayFor,
  type AttributeData,
  type GeometryData,
  type ModelData,
  type NumberArray,
} from '../model-data.js';
import { computeNormals } from '../normals.js';
import { damaged } from '../pack/prwb.js';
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
const prediction = new Int32Array(4);

/** The streams of a block, each with its own place. A read past the end of one is found afterwards, by `isSpent`. */
class Streams {
  readonly places = new Int32Array(layout.STREAM_COUNT);
  private readonly ends = new Int32Array(layout.STREAM_COUNT);

  constructor(readonly bytes: Uint8Array) {
    const view = viewOf(bytes);
    let end = 4 * layout.STREAM_COUNT;
    for (let stream = 0; stream < layout.STREAM_COUNT; stream++) {
      this.places[stream] = end;
      this.ends[stream] = end += view.getUint32(4 * stream, true);
    }
    if (end !== bytes.length) throw broken();
  }

  varint(stream: number): number {
    let value = 0;
    for (let shift = 0, byte = 128; byte > 127 && shift < 28; shift += 7) {
      byte = this.bytes[this.places[stream]++];
      value |= (byte & 127) << shift;
    }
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

  // One buffer for the whole geometry: the garbage collector's work grows with their number. Each array starts at a multiple of 4.
  const IndexArray = indexArrayFor(vertices);
  const sizes = described.map(
    ([, size, , , type]) => (vertices * size * layout.ARRAY_TYPES[type].BYTES_PER_ELEMENT + 3) & ~3,
  );
  const buffer = new ArrayBuffer(
    sizes.reduce((sum, size) => sum + size, (indices ?? 0) * IndexArray.BYTES_PER_ELEMENT),
  );
  let offset = 0;

  const attributes: AttributeData[] = [];
  for (const attribute of described) {
    const [name, itemSize, , flags, type] = attribute;
    const positions = attributes[0]?.array;
    const array = new layout.ARRAY_TYPES[type](buffer, offset, vertices * itemSize);
    if (flags < layout.BY_VERTEX)
      toArray(decodeIntegers(streams, topology, attribute, positions), attribute, array);
    else
      array.set(
        computeNormals(positions, index, flags & layout.BY_POSITION ? topology.positionOf : undefined),
      );
    offset += sizes[attributes.length];
    attributes.push({ name, array, itemSize, normalized: (flags & layout.NORMALIZED) !== 0 });
  }
  const indexArray = indices === undefined ? undefined : new IndexArray(buffer, offset);
  indexArray?.set(index);
  return Object.assign(rest, { attributes, index: indexArray });
}

// The two loops below run before the engine has compiled them, when a call costs many times an array access.
// So they keep their busiest streams' places in variables.

function decodeCorners(streams: Streams, topology: Topology): void {
  const { bytes, places } = streams;
  const { index, positionOf, twinOf, latestAt } = topology;
  const corners = index.length;
  const vertices = positionOf.length;
  for (let start = 0; start < corners; start += 3) {
    let code = bytes[places[layout.TRIANGLES]++];
    const end = start + 3 < corners ? start + 3 : corners;
    for (let corner = start; corner < end; corner++, code >>= 2) {
      let vertex: number;
      if ((code & 3) !== layout.FRESH) vertex = start > 0 ? index[start - 3 + (code & 3)] : -1;
      else {
        const how = bytes[places[corner === start ? layout.FIRST_POSITIONS : layout.LATER_POSITIONS]++];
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
      if (!(vertex >= 0 && vertex < vertices)) throw broken();
      index[corner] = vertex;
    }
    if (end === start + 3) topology.closeTriangle(start);
  }
}

/** `positions` is absent for the first attribute, which is the positions. */
function decodeIntegers(
  streams: Streams,
  topology: Topology,
  [name, size, scale]: layout.AttributeDescription,
  positions?: ArrayLike<number>,
): Int32Array {
  const { bytes, places } = streams;
  const { vertices, twinOf, cornerOf, index } = topology;
  const base = layout.streamsOf(name);
  const isNormal = name === 'normal' && size === 3 && positions !== undefined;
  // The attribute's integers come first. After them lie the scalars that can repeat, and the vertices with new values.
  const integers = attributeMemory(vertices * (2 * size + 1));
  let scalarsEnd = vertices * size;
  let itemsEnd = 2 * scalarsEnd;
  let itemAt = places[base + layout.ITEMS];
  let scalarAt = places[base + layout.SCALARS];

  for (let vertex = 0, at = 0; vertex < vertices; vertex++, at += size) {
    let source = twinOf[vertex];
    const how = positions !== undefined ? bytes[itemAt++] : source < 0 ? layout.NEW : layout.AS_TWIN;
    if (how !== layout.NEW) {
      if (how === layout.AS_NEIGHBOR) source = index[cornerOf[vertex] - 1];
      else if (how === layout.FAR)
        source = integers[itemsEnd - 1 - streams.varint(base + layout.ITEM_DISTANCES)];
      if (!(source >= 0 && source < vertex)) throw broken();
      for (let from = source * size, to = at, end = at + size; to < end;) integers[to++] = integers[from++];
      continue;
    }
    integers[itemsEnd++] = vertex;
    if (isNormal) topology.predictNormal(positions, scale, vertex, prediction);
    else topology.predict(integers, size, vertex, prediction);
    for (let axis = 0; axis < size; axis++) {
      if (isNormal && axis === 2) refineNormal(integers[at], integers[at + 1], scale, prediction);
      const code = bytes[scalarAt++];
      let integer = prediction[axis];
      if (code >= layout.REPEAT) {
        integer = integers[scalarsEnd - 1 - streams.varint(base + layout.SCALAR_DISTANCES)];
        if (code === layout.REPEAT_NEGATED) integer = ~integer + (scale === 0 ? 0 : 1);
      } else if (code > 0) {
        let zigzag = bytes[places[base + layout.HIGH_BYTES]++];
        for (let more = 1; more < code; more++)
          zigzag = (zigzag << 8) | bytes[places[base + layout.LOW_BYTES]++];
        integers[scalarsEnd++] = integer = (integer + ((zigzag >>> 1) ^ (0 - (zigzag & 1)))) | 0;
      }
      integers[at + axis] = integer;
    }
  }
  places[base + layout.ITEMS] = itemAt;
  places[base + layout.SCALARS] = scalarAt;
  return integers.subarray(0, vertices * size);
}

export function toArray(
  integers: Int32Array,
  [, size, scale, flags, type]: layout.AttributeDescription,
  values: NumberArray = new layout.ARRAY_TYPES[type](integers.length),
): NumberArray {
  if (scale === 0) restoreBits(integers, new Int32Array(values.buffer, values.byteOffset, values.length));
  else if (type === 0) divide(integers, scale, values);
  else values.set(integers);
  if (flags & layout.UNIT) normalize(values, size);
  return values;
}

// `toValue` for a whole array. Each loop is a small function, which the engine compiles soonest.

function restoreBits(integers: Int32Array, bits: Int32Array): void {
  for (let at = 0; at < bits.length; at++) bits[at] = integers[at] ^ ((integers[at] >> 31) >>> 1);
}

function divide(integers: Int32Array, scale: number, values: NumberArray): void {
  for (let at = 0; at < values.length; at++) values[at] = integers[at] / scale;
}

function normalize(values: NumberArray, size: number): void {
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
