import { getFloat, getInt, setFloat, setInt, toFloat, toInt } from '../../kernel/machine.js';
import { cornerCount, firstCornerOf, neighborOf, oppositeOf, vertexAt } from './surface.js';

/** A prediction is written to the first four words of memory. The fifth turns floats into their bits. */
const SCRATCH: i32 = 4;

/** Numbers in `ARRAY_TYPES`. */
export const FLOATS: i32 = 0;
const UNSIGNED_WORDS: i32 = 6;

let positions: i32 = 0;
let positionType: i32 = 0;

/** Where the finished positions lie, each number in a word of its own. */
export function usePositions(at: i32, type: i32): void {
  positions = at;
  positionType = type;
}

function coordinate(at: i32): f64 {
  if (positionType === FLOATS) return getFloat(positions + at);
  const integer = getInt(positions + at);
  return toFloat(integer) + (positionType === UNSIGNED_WORDS && integer < 0 ? 4294967296.0 : 0.0);
}

/** Puts a float's bits in order, or back again. */
export function ordered(bits: i32): i32 {
  return bits ^ ((bits >> 31) >>> 1);
}

function integerOf(value: f64, scale: f64): i32 {
  if (scale !== 0) return toInt(value * scale + (value < 0 ? -0.5 : 0.5));
  setFloat(SCRATCH, value);
  return ordered(getInt(SCRATCH));
}

function valueOf(integer: i32, scale: f64): f64 {
  if (scale !== 0) return toFloat(integer) / scale;
  setInt(SCRATCH, ordered(integer));
  return getFloat(SCRATCH);
}

/** The likeliest integers of a vertex, from those of earlier ones: its neighbour's, or a parallelogram's. */
export function predict(integers: i32, size: i32, vertex: i32): void {
  const neighbor = neighborOf(vertex);
  const opposite = oppositeOf(vertex);
  const other = opposite < 0 ? 0 : vertexAt(firstCornerOf(vertex) - 2);
  for (let axis = 0; axis < size; axis++) {
    const column = integers + axis;
    let likeliest = neighbor < 0 ? 0 : getInt(column + neighbor * size);
    if (opposite >= 0) likeliest += getInt(column + other * size) - getInt(column + opposite * size);
    setInt(axis, likeliest);
  }
}

/** A normal is likeliest to be that of the triangle in which its vertex came in. */
export function predictNormal(scale: f64, vertex: i32): void {
  const start = firstCornerOf(vertex) - (firstCornerOf(vertex) % 3);
  for (let axis = 0; axis < 3; axis++) setInt(axis, 0);
  if (start + 3 > cornerCount) return;
  const a = vertexAt(start) * 3;
  const b = vertexAt(start + 1) * 3;
  const c = vertexAt(start + 2) * 3;
  const ux = coordinate(b) - coordinate(a);
  const uy = coordinate(b + 1) - coordinate(a + 1);
  const uz = coordinate(b + 2) - coordinate(a + 2);
  const vx = coordinate(c) - coordinate(a);
  const vy = coordinate(c + 1) - coordinate(a + 1);
  const vz = coordinate(c + 2) - coordinate(a + 2);
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  const length = Math.sqrt(x * x + y * y + z * z);
  if (!(length > 0 && length < Infinity)) return;
  setInt(0, integerOf(x / length, scale));
  setInt(1, integerOf(y / length, scale));
  setInt(2, integerOf(z / length, scale));
}

function isNear(integer: i32, axis: i32): boolean {
  return Math.abs(toFloat(integer) - toFloat(getInt(axis))) < 2;
}

/** Once a normal's x and y are known not to be its triangle's, its length tells z better than the triangle does. */
export function refineNormal(x: i32, y: i32, scale: f64): void {
  if (isNear(x, 0) && isNear(y, 1)) return;
  const rest = 1.0 - valueOf(x, scale) * valueOf(x, scale) - valueOf(y, scale) * valueOf(y, scale);
  const z = rest > 0 ? Math.sqrt(rest) : 0.0;
  setInt(2, integerOf(getInt(2) < 0 ? -z : z, scale));
}
