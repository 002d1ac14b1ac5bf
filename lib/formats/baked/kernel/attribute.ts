import { getFloat, getInt, setFloat, setInt, toFloat } from '../../kernel/machine.js';
import { FLOATS, ordered, predict, predictNormal, refineNormal } from './predict.js';
import { readByte, readVarint } from './streams.js';
import { neighborOf, twinBefore, vertexCount } from './surface.js';
import {
  AS_NEIGHBOR,
  AS_TWIN,
  FAR,
  HIGH_BYTES,
  ITEMS,
  ITEM_DISTANCES,
  LOW_BYTES,
  NEW,
  NORMALS,
  POSITIONS,
  REPEAT,
  REPEAT_NEGATED,
  SCALARS,
  SCALAR_DISTANCES,
} from './symbols.js';

let integers: i32 = 0;
let size: i32 = 0;
let scale: f64 = 0;
let streams: i32 = 0;
let role: i32 = 0;
/** The scalars that can repeat, and the vertices whose values were new: where each list starts and ends. */
let scalars: i32 = 0;
let scalarsEnd: i32 = 0;
let items: i32 = 0;
let itemsEnd: i32 = 0;

/** Takes `vertices * (2 * itemSize + 1)` words. The attribute's integers come first. */
export function startAttribute(at: i32, itemSize: i32, steps: f64, firstStream: i32, itsRole: i32): void {
  integers = at;
  size = itemSize;
  scale = steps;
  streams = firstStream;
  role = itsRole;
  scalars = scalarsEnd = integers + vertexCount * size;
  items = itemsEnd = scalars + vertexCount * size;
}

function readNewValue(vertex: i32): boolean {
  const at = integers + vertex * size;
  setInt(itemsEnd++, vertex);
  if (role === NORMALS) predictNormal(scale, vertex);
  else predict(integers, size, vertex);
  for (let axis = 0; axis < size; axis++) {
    if (role === NORMALS && axis === 2) refineNormal(getInt(at), getInt(at + 1), scale);
    const code = readByte(streams + SCALARS);
    let integer = getInt(axis);
    if (code >= REPEAT) {
      const earlier = scalarsEnd - 1 - readVarint(streams + SCALAR_DISTANCES);
      if (earlier < scalars) return false;
      integer = getInt(earlier);
      if (code === REPEAT_NEGATED) integer = ~integer + (scale === 0 ? 0 : 1);
    } else if (code > 0) {
      let zigzag = readByte(streams + HIGH_BYTES);
      for (let more = 1; more < code; more++) zigzag = (zigzag << 8) | readByte(streams + LOW_BYTES);
      integer += (zigzag >>> 1) ^ (0 - (zigzag & 1));
      setInt(scalarsEnd++, integer);
    }
    setInt(at + axis, integer);
  }
  return true;
}

/** Reads the integers of a run of vertices. Returns whether they are sound. */
export function readValues(from: i32, to: i32): boolean {
  for (let vertex = from; vertex < to; vertex++) {
    let source = twinBefore(vertex);
    const how = role !== POSITIONS ? readByte(streams + ITEMS) : source < 0 ? NEW : AS_TWIN;
    if (how === NEW) {
      if (!readNewValue(vertex)) return false;
      continue;
    }
    if (how === AS_NEIGHBOR) source = neighborOf(vertex);
    else if (how === FAR) {
      const earlier = itemsEnd - 1 - readVarint(streams + ITEM_DISTANCES);
      source = earlier < items ? -1 : getInt(earlier);
    }
    if (source < 0) return false;
    for (let axis = 0; axis < size; axis++)
      setInt(integers + vertex * size + axis, getInt(integers + source * size + axis));
  }
  return true;
}

/** Writes the values that a run of vertices' integers stand for, a word each. `isUnit` gives directions their length again. */
export function writeValues(from: i32, to: i32, values: i32, type: i32, isUnit: i32): void {
  for (let at = from * size; at < to * size; at++) {
    const integer = getInt(integers + at);
    if (type !== FLOATS) setInt(values + at, integer);
    else if (scale === 0) setInt(values + at, ordered(integer));
    else setFloat(values + at, toFloat(integer) / scale);
  }
  if (isUnit === 0) return;
  for (let at = values + from * size; at < values + to * size; at += size) {
    const x = getFloat(at);
    const y = getFloat(at + 1);
    const z = getFloat(at + 2);
    const length = Math.sqrt(x * x + y * y + z * z);
    if (length > 0) for (let axis = at; axis < at + 3; axis++) setFloat(axis, getFloat(axis) / length);
  }
}
