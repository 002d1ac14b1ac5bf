import { NumberList } from '../number-list.js';
import { RowTable } from '../row-table.js';
import { pushVarint, type KernelMemory, type Streams } from './encode-memory.js';
import { predictNormal, refineNormal } from './kernel/predict.js';
import * as surface from './kernel/surface.js';
import * as layout from './layout.js';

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

/** Writes an attribute's integers, which are in the vertices' new order. */
export function encodeValues(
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
