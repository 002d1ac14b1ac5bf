import type { BundleError } from '../../base/error.js';
import { yieldToEventLoop, inSlices } from '../../base/pacing.js';
import { Input, type Arriving } from '../kernel/input.js';
import type { Instance } from '../kernel/kernel.js';
import { indexArrayFor, type AttributeData, type GeometryData, type NumberArray } from '../model-data.js';
import { normalsInSlices } from '../normals.js';
import { damaged } from '../pack/prwb.js';
import { utf8 } from '../text.js';
import type * as calls from './kernel/main.js';
import * as layout from './layout.js';

export type BakedCalls = typeof calls;

export const broken = (): BundleError => damaged('a block of baked models does not decode');

/** Where things lie in the kernel's memory, in words. */
const BOX = layout.PLACES + layout.STREAM_COUNT;
const BLOCK = BOX + 6;

/** A few milliseconds of work, in corners or vertices. A multiple of 3. */
const SLICE = 60_000;

/** One geometry's counts, and the words of the kernel's memory at which its lists start. */
type Space = Record<'vertices' | 'corners' | 'index' | 'positions' | 'values' | 'integers', number>;

/** Drives the kernel over one block's streams, a geometry at a time. */
export class BlockReader {
  /** Where each stream ends in the memory. */
  private readonly ends: number[] = [];
  private readonly free: number;
  private readonly input: Input;
  private memory: ArrayBuffer;

  constructor(
    private readonly kernel: Instance<BakedCalls>,
    block: Uint8Array | Arriving,
  ) {
    this.free = BLOCK + Math.ceil(block.length / 4);
    this.memory = kernel.reserve(4 * this.free);
    this.input = new Input(block, 4 * BLOCK, () => this.memory);
  }

  /** Reads the table of streams, and the first of them. */
  async descriptions(): Promise<layout.ModelDescription[]> {
    let end = 4 * (BLOCK + layout.STREAM_COUNT);
    await this.input.fillTo(end);
    const { places, ends } = this;
    new Uint32Array(this.memory, 4 * BLOCK, layout.STREAM_COUNT).forEach((length, stream) => {
      places[stream] = end;
      ends.push((end += length));
    });
    if (end !== this.input.end) throw broken();
    await this.input.fillTo(ends[layout.DESCRIPTIONS]);
    const text = new Uint8Array(this.memory).subarray(places[layout.DESCRIPTIONS], ends[layout.DESCRIPTIONS]);
    places[layout.DESCRIPTIONS] += text.length;
    return JSON.parse(utf8.decode(text));
  }

  isSpent(): boolean {
    return this.places.every((place, stream) => place === this.ends[stream]);
  }

  /** The bytes that a geometry's arrays take. It throws unless the streams could hold such a geometry. */
  sizeOf({ attributes, vertices, indices, unused = 0 }: layout.GeometryDescription): number {
    const corners = (indices ?? vertices) + unused;
    // Each triangle has a byte of its own, which bounds everything that is allocated.
    const isSound =
      [vertices, indices ?? 0, unused].every((count) => count === count >>> 0) &&
      vertices <= corners &&
      corners <= 3 * (this.ends[layout.TRIANGLES] - this.places[layout.TRIANGLES]) &&
      attributes.length <= 32 &&
      attributes.every(([, size]) => [1, 2, 3, 4].includes(size));
    if (!isSound) throw broken();
    const indexBytes = (indices ?? 0) * indexArrayFor(vertices).BYTES_PER_ELEMENT;
    return attributes.reduce((sum, attribute) => sum + bytesOf(attribute, vertices), indexBytes);
  }

  async geometry(description: layout.GeometryDescription): Promise<GeometryData> {
    const { attributes: described, vertices, indices, unused = 0, ...rest } = description;
    // One buffer for the whole geometry: the garbage collector's work grows with their number.
    const buffer = new ArrayBuffer(this.sizeOf(description));
    const space = this.makeSpace(vertices, (indices ?? vertices) + unused);
    const index = new Int32Array(this.memory, 4 * space.index, indices ?? space.corners);
    await this.readCorners(space);

    const attributes: AttributeData[] = [];
    let offset = 0;
    for (const attribute of described) {
      const [name, itemSize, , flags, type] = attribute;
      const array = new layout.ARRAY_TYPES[type](buffer, offset, vertices * itemSize);
      if (vertices > SLICE) await yieldToEventLoop();
      const values =
        flags >= layout.BY_VERTEX
          ? await this.deriveNormals(space, attributes[0].array, index, flags)
          : await this.readAttribute(space, attribute, attributes.length === 0);
      await copy(values, array);
      offset += bytesOf(attribute, vertices);
      attributes.push({ name, array, itemSize, normalized: (flags & layout.NORMALIZED) !== 0 });
    }
    const indexArray = indices === undefined ? undefined : new (indexArrayFor(vertices))(buffer, offset);
    if (indexArray) await copy(index, indexArray);
    const [first] = attributes;
    const hasPoints = vertices > 0 && first?.itemSize === 3 && first.array instanceof Float32Array;
    return Object.assign(rest, {
      attributes,
      index: indexArray,
      bounds: hasPoints ? this.bounds(space) : undefined,
    });
  }

  /** The sizes are those that the kernel's `startSurface` and `startAttribute` take, for items of up to four numbers. */
  private makeSpace(vertices: number, corners: number): Space {
    const positions = this.free + 5 * vertices + 3 * corners + 2;
    const values = positions + 4 * vertices;
    const integers = values + 4 * vertices;
    this.memory = this.kernel.reserve(4 * (integers + 9 * vertices));
    return { vertices, corners, index: this.free, positions, values, integers };
  }

  private async readCorners({ index, vertices, corners }: Space): Promise<void> {
    const { input } = this;
    const { calls } = this.kernel;
    if (input.filled < input.end) await input.fillTo(this.ends[layout.VERTICES]);
    calls.startSurface(index, vertices, corners);
    for (let from = 0; from < corners; from += SLICE) {
      if (from > 0) await yieldToEventLoop();
      if (!calls.readCorners(from, Math.min(from + SLICE, corners))) throw broken();
    }
  }

  /** Gives a view of the kernel's memory, which lasts until the next attribute. */
  private async readAttribute(
    { vertices, positions, values, integers }: Space,
    [name, itemSize, scale, flags, type]: layout.AttributeDescription,
    isPosition: boolean,
  ): Promise<NumberArray> {
    const { input } = this;
    const { calls } = this.kernel;
    const target = isPosition ? positions : values;
    const role = name === 'normal' && itemSize === 3 ? layout.NORMALS : layout.OTHER;
    const streams = layout.streamsOf(name);
    if (input.filled < input.end) await input.fillTo(this.ends[streams + layout.LOW_BYTES]);
    calls.startAttribute(integers, itemSize, scale, streams, isPosition ? layout.POSITIONS : role);
    for (let from = 0; from < vertices; from += SLICE) {
      const to = Math.min(from + SLICE, vertices);
      if (from > 0) await yieldToEventLoop();
      if (!calls.readValues(from, to)) throw broken();
      calls.writeValues(from, to, target, type, flags & layout.UNIT);
    }
    if (isPosition) calls.usePositions(positions, type);
    const Words = layout.ARRAY_TYPES[type] === Float32Array ? Float32Array : Int32Array;
    return new Words(this.memory, 4 * target, vertices * itemSize);
  }

  private deriveNormals(
    space: Space,
    positions: NumberArray,
    index: Int32Array,
    flags: number,
  ): Promise<Float32Array> {
    const positionOfVertex = new Int32Array(this.memory, 4 * (space.index + space.corners), space.vertices);
    return inSlices(
      normalsInSlices(positions, index, flags & layout.BY_POSITION ? positionOfVertex : undefined),
    );
  }

  private bounds({ positions, vertices }: Space): GeometryData['bounds'] {
    const radius = this.kernel.calls.measure(positions, vertices, BOX);
    const box = new Float32Array(this.memory, 4 * BOX, 6);
    return Number.isFinite(radius)
      ? { min: [box[0], box[1], box[2]], max: [box[3], box[4], box[5]], radius }
      : undefined;
  }

  private get places(): Int32Array {
    return new Int32Array(this.memory, 4 * layout.PLACES, layout.STREAM_COUNT);
  }
}

/** Each array starts at a multiple of 4. */
const bytesOf = ([, size, , , type]: layout.AttributeDescription, vertices: number): number =>
  4 * Math.ceil((vertices * size * layout.ARRAY_TYPES[type].BYTES_PER_ELEMENT) / 4);

/** Memory that is written for the first time is slow, so a long array goes a slice at a time. */
async function copy(source: NumberArray, target: NumberArray): Promise<void> {
  for (let from = 0; from < source.length; from += 4 * SLICE) {
    if (from > 0) await yieldToEventLoop();
    target.set(source.subarray(from, from + 4 * SLICE), from);
  }
}
