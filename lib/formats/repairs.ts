import { badFile } from '../base/error.js';
import { inRanges, LIGHT_WORK, type Sliced } from '../base/pacing.js';
import type { Warn } from '../base/warning.js';
import type { ModelData } from './model-data.js';

/** Gives the model with what its reader warned of. */
export function* withWarnings<T extends ModelData>(read: (warn: Warn) => Sliced<T>): Sliced<T> {
  const warnings: Parameters<Warn>[] = [];
  const model = yield* read((...warning) => warnings.push(warning));
  return warnings.length > 0 ? { ...model, warnings } : model;
}

/** Tells of the faces, edges or points that a fault cost. A model with none left is an error. */
export function reportLost(lost: number, kept: number, what: string, warn: Warn): void {
  if (lost === 0) return;
  const cause =
    what === 'point' ? 'whose position is not a number' : 'with a vertex that is missing or not a number';
  const problem = `has ${lost} ${what}${lost === 1 ? '' : 's'} ${cause}`;
  if (kept === 0) throw badFile(`${problem}, and no other. Export it again.`);
  warn('LEFT_OUT', `${problem}, left out of the model.`);
}

/** The bytes after the last that a header accounts for. Line ends, which some tools add to any file, pass. */
export function reportLeftOver(rest: Uint8Array, warn: Warn): void {
  if (rest.length <= 2 && rest.every((byte) => byte === 10 || byte === 13)) return;
  warn(
    'LEFT_OUT',
    `has ${rest.length} more byte${rest.length === 1 ? '' : 's'} than its header accounts for, so it may be misread or incomplete. Export it again.`,
  );
}

/**
 * 1 for each vertex whose position is a number. The others are moved onto a sound one, so that they spoil no bounds.
 */
export function* mendPositions(positions: Float32Array, itemSize = 3): Sliced<Uint8Array> {
  const sound = new Uint8Array(positions.length / itemSize).fill(1);
  yield* inRanges(positions.length, LIGHT_WORK, (from, to) => {
    for (let at = from; at < to; at++)
      if (!Number.isFinite(positions[at])) sound[Math.floor(at / itemSize)] = 0;
  });
  if (!sound.includes(0)) return sound;
  const first = Math.max(sound.indexOf(1), 0) * itemSize;
  yield* inRanges(sound.length, LIGHT_WORK / 8, (from, to) => {
    for (let at = from; at < to; at++)
      if (!sound[at]) positions.copyWithin(at * itemSize, first, first + itemSize);
  });
  return sound;
}

/** Moves the rows that are kept to the front, and gives them. */
export function* keepRows<
  T extends Float32Array | Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array,
>(array: T, rowSize: number, keeps: (row: number) => unknown): Sliced<T> {
  let end = 0;
  yield* inRanges(Math.floor(array.length / rowSize), LIGHT_WORK / 8, (from, to) => {
    for (let row = from; row < to; row++) {
      if (!keeps(row)) continue;
      if (end < row * rowSize)
        for (let at = 0; at < rowSize; at++) array[end + at] = array[row * rowSize + at];
      end += rowSize;
    }
  });
  return end === array.length ? array : (array.slice(0, end) as T);
}
