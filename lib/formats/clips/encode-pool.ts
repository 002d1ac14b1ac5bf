import { checksum } from '../checksum.js';
import { bitsOf, type Bytes } from '../text.js';
import * as layout from './layout.js';
import { StreamWriter } from './stream-writer.js';

/** How a run's values become integers. */
interface Form {
  grid: number;
  /** For unit quaternions, the component of each key that follows from the others, plus 4 if it is negative. */
  derived?: number[];
}

/** A `tracks1` pool, which gives back every bit of its runs. */
export function encodePool(runs: readonly layout.Run[]): Bytes {
  const writer = new StreamWriter(layout.POOL_STREAMS);
  const writeTimes = timeWriter(writer, runs);
  for (const run of runs) {
    const { times, values, isHeld } = run;
    const form = formOf(run);
    const costs = layout.SLOPES.map((_, predictor) => {
      let bits = 0;
      writeValues(run, form, predictor, (_stream, number) => (bits += 32 - Math.clz32(number)));
      return bits;
    });
    const predictor = costs.indexOf(Math.min(...costs));
    const flags = (isHeld ? layout.HELD : 0) + (form.derived ? layout.UNIT : 0);
    writer.number(layout.MODES, flags + layout.PREDICTOR * predictor);
    writer.number(layout.GRIDS, form.grid);
    writeTimes(times);
    const width = values.length / times.length;
    writer.number(layout.SIZES, Number.isInteger(width) ? 2 * width : 2 * values.length + 1);
    writeValues(run, form, predictor, (stream, number) => writer.number(stream, number));
  }
  return writer.finish();
}

/** Writes every time that the runs have, once and in order. Their lists then only point into that timeline. */
function timeWriter(writer: StreamWriter, runs: readonly layout.Run[]): (times: Float32Array) => void {
  const distinct = new Set<number>();
  for (const { times } of runs) for (const bits of bitsOf(times)) distinct.add(layout.ordered(bits));
  const places = new Map<number, number>();
  Int32Array.from(distinct)
    .sort()
    .forEach((integer, place, timeline) => {
      writer.number(layout.TIMELINE, (integer - (timeline[place - 1] ?? 0)) >>> 0);
      places.set(layout.ordered(integer), place);
    });

  const lists = new ArrayNumbers();
  return (times) => {
    const count = lists.count;
    const number = lists.numberOf(times);
    if (number < count) return writer.number(layout.TIME_LISTS, 2 * (count - 1 - number) + 1);
    writer.number(layout.TIME_LISTS, 2 * times.length);
    let last = 0;
    for (const bits of bitsOf(times)) {
      const place = places.get(bits) as number;
      writer.number(layout.TIME_STEPS, layout.zigzag(place - last));
      last = place;
    }
  };
}

function writeValues(
  run: layout.Run,
  { grid, derived }: Form,
  predictor: number,
  write: (stream: number, number: number) => void,
): void {
  const { times, values } = run;
  const bits = bitsOf(values);
  const scale = layout.scaleOf(grid);
  const width = layout.widthOf(times.length, values.length);
  const levels = new Array<number>(width).fill(0);
  for (let key = 0, start = 0; start < values.length; key++, start += width) {
    if (derived) write(layout.DERIVED, derived[key] ^ (derived[key - 1] ?? 0));
    for (let axis = 0, at = start; axis < width && at < values.length; axis++, at++) {
      if (derived && axis === (derived[key] & 3)) continue;
      const integer = scale > 0 ? values[at] * scale : layout.ordered(bits[at]);
      const folded = layout.zigzag(integer - layout.predict(run, key, at, width, predictor, scale));
      write(layout.streamFor(key, levels[axis]), folded);
      levels[axis] = layout.nextLevel(key, levels[axis], folded);
    }
  }
}

/** The coarsest grid that a value lies on, or Infinity. */
function gridOf(value: number): number {
  if (Object.is(value, -0)) return Infinity;
  for (let grid = 1; grid <= layout.FINEST_GRID; grid++, value *= 2) if (Number.isInteger(value)) return grid;
  return Infinity;
}

function formOf({ times, values }: layout.Run): Form {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  // With more than 24 bits, a float's own are fewer.
  const fits = ({ grid }: Form): boolean => grid < Infinity && largest * layout.scaleOf(grid) <= 2 ** 24;
  const isQuaternions = layout.widthOf(times.length, values.length) === 4 && values.length % 4 === 0;
  const unit = isQuaternions ? unitFormOf(values) : undefined;
  if (unit && fits(unit)) return unit;
  const plain = {
    grid: values.reduce((grid, value) => (grid < Infinity ? Math.max(grid, gridOf(value)) : grid), 1),
  };
  return fits(plain) ? plain : { grid: 0 };
}

function unitFormOf(values: Float32Array): Form | undefined {
  const derived: number[] = [];
  let grid = 1;
  for (let start = 0; start < values.length; start += 4) {
    const grids = [0, 1, 2, 3].map((axis) => gridOf(values[start + axis]));
    let best = { code: 0, grid: Infinity, size: 0 };
    for (let axis = 0; axis < 4; axis++) {
      const value = values[start + axis];
      const size = Math.abs(value);
      if (size === 0 || size !== Math.fround(layout.derive(values, start, axis))) continue;
      const needed = Math.max(...grids.filter((_, other) => other !== axis));
      if (needed < best.grid || (needed === best.grid && size > best.size))
        best = { code: axis + (value < 0 ? 4 : 0), grid: needed, size };
    }
    if (best.grid === Infinity) return undefined;
    grid = Math.max(grid, best.grid);
    derived.push(best.code);
  }
  return { grid, derived };
}

/** Numbers arrays from 0 as they are first seen. Those with the same bits get the same number. */
export class ArrayNumbers {
  count = 0;
  private readonly seen = new Map<string, { bits: Int32Array; number: number }[]>();

  numberOf(array: Float32Array): number {
    const bits = bitsOf(array);
    const key =
      bits.length <= 8
        ? bits.join()
        : checksum(new Uint8Array(bits.buffer, bits.byteOffset, bits.byteLength));
    const alike = this.seen.get(key) ?? [];
    const equal = alike.find(
      (other) => other.bits.length === bits.length && other.bits.every((word, at) => word === bits[at]),
    );
    if (equal) return equal.number;
    this.seen.set(key, [...alike, { bits, number: this.count }]);
    return this.count++;
  }
}
