import { inRanges, LIGHT_WORK, type Sliced } from '../base/pacing.js';
import { NumberList } from './number-list.js';

/** A table's layout never shows in its answers. Being unknown, it keeps a file from putting all its rows in one slot. */
const SEED = (Math.random() * 2 ** 32) | 0;

/**
 * Numbers the distinct rows of `width` 32-bit integers, in the order in which they come. A `Map` would need a
 * string for each row, and holds no more than 2²⁴ of them.
 */
export class RowTable {
  count = 0;
  /** The rows, one after another. */
  readonly values: NumberList<Int32Array>;
  /** Open addressing, at most half full. A slot has a row's number plus 1, or 0. */
  private slots: Int32Array;

  /** Up to `room` rows are added without the long pause in which a large table grows. */
  constructor(
    private readonly width: number,
    room = 0,
  ) {
    this.values = new NumberList(Int32Array, room * width);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(2 * room, 16))));
  }

  /** For an empty table. Memory is slow the first time it is used, and a few thousand rows would use every page of it. */
  warmUp(): Sliced<void> {
    return inRanges(this.slots.length, LIGHT_WORK, (from, to) => this.slots.fill(0, from, to));
  }

  /** Quicker than `add`, for a row that can only equal one of the few from number `first` on. `find` may not know it. */
  addRecent(source: Int32Array, first: number): number {
    const { values, width } = this;
    for (let row = first; row < this.count; row++) {
      let same = 0;
      while (same < width && values.array[row * width + same] === source[same]) same++;
      if (same === width) return row;
    }
    for (let at = 0; at < width; at++) values.push(source[at]);
    return this.count++;
  }

  /** The number of the row that starts at `start` in `source`, or -1. */
  find(source: Int32Array, start = 0): number {
    return this.slots[this.slotOf(source, start)] - 1;
  }

  /** As `find`, but a new row is given the next number. */
  add(source: Int32Array, start = 0): number {
    const slot = this.slotOf(source, start);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    for (let at = start; at < start + this.width; at++) this.values.push(source[at]);
    this.slots[slot] = ++this.count;
    if (2 * this.count > this.slots.length) {
      this.slots = new Int32Array(4 * this.slots.length);
      for (let row = 0; row < this.count; row++)
        this.slots[this.slotOf(this.values.array, row * this.width)] = row + 1;
    }
    return this.count - 1;
  }

  private slotOf(source: Int32Array, start: number): number {
    const { slots, width } = this;
    const { array } = this.values;
    let hash = SEED;
    for (let at = start; at < start + width; at++) {
      hash = Math.imul(hash ^ source[at], 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca77);
      hash ^= hash >>> 13;
    }
    for (; ; hash++) {
      const slot = hash & (slots.length - 1);
      if (slots[slot] === 0) return slot;
      const row = (slots[slot] - 1) * width;
      let same = 0;
      while (same < width && array[row + same] === source[start + same]) same++;
      if (same === width) return slot;
    }
  }
}
