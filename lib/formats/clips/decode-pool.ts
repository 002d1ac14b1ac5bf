import { bitsOf } from '../text.js';
import * as layout from './layout.js';
import { StreamReader, damagedClips } from './stream-reader.js';

/** Counts decoded bytes against the limit. */
export type Spend = (bytes: number) => void;

/** Roughly what an engine takes for an object with two typed arrays. */
export const OBJECT_BYTES = 256;

/** The runs of a `tracks1` pool. They share arrays, and so are only to copy from. */
export function decodePool(bytes: Uint8Array, spend: Spend): layout.Run[] {
  const reader = new StreamReader(bytes, layout.POOL_STREAMS);
  // Every time and every value takes a byte at least, so one buffer of this length holds them all.
  spend(4 * bytes.length);
  const floats = new Float32Array(bytes.length);
  const bits = bitsOf(floats);
  let used = 0;
  const take = (count: number): Float32Array => {
    if (count > floats.length - used) throw damagedClips();
    return floats.subarray(used, (used += count));
  };

  let integer = 0;
  const timeline = new Int32Array(reader.left(layout.TIMELINE)).map(() =>
    layout.ordered((integer = (integer + reader.number(layout.TIMELINE)) | 0)),
  );
  const timeLists: Float32Array[] = [];
  const readTimes = (): Float32Array => {
    const code = reader.number(layout.TIME_LISTS);
    if (code % 2 === 1) return timeLists[timeLists.length - 1 - (code >>> 1)];
    const times = take(code / 2);
    for (let at = used - times.length, place = 0; at < used; at++) {
      place += layout.unzigzag(reader.number(layout.TIME_STEPS));
      if (place < 0 || place >= timeline.length) throw damagedClips();
      bits[at] = timeline[place];
    }
    timeLists.push(times);
    return times;
  };

  const runs: layout.Run[] = [];
  while (reader.left(layout.MODES) > 0) {
    spend(OBJECT_BYTES);
    const mode = reader.number(layout.MODES);
    const grid = reader.number(layout.GRIDS);
    const times = readTimes();
    if (!times || grid > layout.FINEST_GRID || mode >= layout.PREDICTOR * layout.SLOPES.length)
      throw damagedClips();
    const size = reader.number(layout.SIZES);
    const values = take(size % 2 === 1 ? size >>> 1 : (size / 2) * times.length);
    const run = { times, values, isHeld: (mode & layout.HELD) > 0 };
    readValues(reader, run, mode, layout.scaleOf(grid));
    runs.push(run);
  }
  reader.finish();
  return runs;
}

function readValues(reader: StreamReader, run: layout.Run, mode: number, scale: number): void {
  const { times, values } = run;
  const bits = scale > 0 ? undefined : bitsOf(values);
  const width = layout.widthOf(times.length, values.length);
  const isUnit = (mode & layout.UNIT) > 0;
  if (isUnit && (width !== 4 || values.length % 4 > 0)) throw damagedClips();
  const predictor = Math.floor(mode / layout.PREDICTOR);
  const levels = new Array<number>(width).fill(0);
  let derived = 0;
  for (let key = 0, start = 0; start < values.length; key++, start += width) {
    if (isUnit) derived ^= reader.number(layout.DERIVED);
    const skipped = isUnit ? derived & 3 : -1;
    for (let axis = 0, at = start; axis < width && at < values.length; axis++, at++) {
      if (axis === skipped) continue;
      const folded = reader.number(layout.streamFor(key, levels[axis]));
      levels[axis] = layout.nextLevel(key, levels[axis], folded);
      const integer = (layout.predict(run, key, at, width, predictor, scale) + layout.unzigzag(folded)) | 0;
      if (bits) bits[at] = layout.ordered(integer);
      else values[at] = integer / scale;
    }
    if (isUnit) values[start + skipped] = (derived & 4 ? -1 : 1) * layout.derive(values, start, skipped);
  }
}
