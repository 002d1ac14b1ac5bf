// Positions, predicted from the triangle behind the gate: the edge from b to a, across which the next triangle lies.
import { getByte, getInt, setByte, setInt, toFloat, toInt } from '../../kernel/machine.js';
import { below, codeNumber, codeSymbol, lastLength } from './coder.js';
import * as memory from './memory.js';

export const GUESSES = 8;

/** Records of points: the gate's ends, the corner behind it, and the border's points before b and after a. */
let a = 0;
let b = 0;
let behind = 0;
let left = 0;
let right = 0;
/** The gate as a vector from a to b, and the normal of the triangle behind it. */
let gateX: f64 = 0;
let gateY: f64 = 0;
let gateZ: f64 = 0;
let normalX: f64 = 0;
let normalY: f64 = 0;
let normalZ: f64 = 0;

export let knownPoints = 0;
/** The axis along which the surface faces most. It is coded last, and predicted from the other two. */
export let steepAxis = 0;

export function startPoints(): void {
  knownPoints = 0;
}

function span(from: i32, to: i32): f64 {
  return toFloat((getInt(to) - getInt(from)) | 0);
}

export function faceGate(end: i32, start: i32, apex: i32, previous: i32, next: i32): void {
  a = end;
  b = start;
  behind = apex;
  left = previous;
  right = next;
  gateX = span(end, start);
  gateY = span(end + 1, start + 1);
  gateZ = span(end + 2, start + 2);
  const x = span(end, apex);
  const y = span(end + 1, apex + 1);
  const z = span(end + 2, apex + 2);
  normalX = y * gateZ - z * gateY;
  normalY = z * gateX - x * gateZ;
  normalZ = x * gateY - y * gateX;
  steepAxis = Math.abs(normalX) > Math.abs(normalY) ? 0 : 1;
  if (Math.abs(normalZ) > Math.abs(normalAlong(steepAxis))) steepAxis = 2;
}

function normalAlong(axis: i32): f64 {
  return axis === 0 ? normalX : axis === 1 ? normalY : normalZ;
}

/** How wide the border's gap is at one end of the gate: 0 to 6 up to a half turn, and 7 beyond. */
export function gapAt(isRight: boolean): i32 {
  const from = isRight ? a : b;
  const to = isRight ? right : left;
  const x = span(from, to);
  const y = span(from + 1, to + 1);
  const z = span(from + 2, to + 2);
  const turn =
    normalX * (gateY * z - gateZ * y) + normalY * (gateZ * x - gateX * z) + normalZ * (gateX * y - gateY * x);
  if (turn < 0) return 7;
  const along = x * gateX + y * gateY + z * gateZ;
  const cosine = along / Math.sqrt((x * x + y * y + z * z) * (gateX * gateX + gateY * gateY + gateZ * gateZ));
  return toInt(3.5 - (isRight ? cosine : -cosine) * 3.49) & 7;
}

/** Parallelograms on the gate and on its neighbours, straight continuations, and means of them. */
export function guessAt(guess: i32, axis: i32): i32 {
  const atA = getInt(a + axis);
  const atB = getInt(b + axis);
  const atBehind = getInt(behind + axis);
  if (guess === 0) return (atA + atB - atBehind) | 0;
  if (guess === 1) return (atA + atA - atBehind) | 0;
  if (guess === 2) return (atB + atB - atBehind) | 0;
  const atRight = getInt(right + axis);
  const atLeft = getInt(left + axis);
  if (guess === 3) return (atRight + atB - atA) | 0;
  if (guess === 4) return (atLeft + atA - atB) | 0;
  if (guess === 5) return (atB + ((atRight - atBehind) >> 1)) | 0;
  return guess === 6 ? atA : atB;
}

/** How far along the steep axis the plane behind the gate moves, for these moves along the two axes after it. */
export function riseFor(first: i32, second: i32): i32 {
  const sum =
    normalAlong((steepAxis + 1) % 3) * toFloat(first) + normalAlong((steepAxis + 2) % 3) * toFloat(second);
  return toInt(Math.floor(0.5 - sum / normalAlong(steepAxis)));
}

export function guessModels(gap: i32): i32 {
  return memory.GUESS_MODELS + gap * (GUESSES + 1);
}

/** A point's roughness has a byte for each axis: the mean bit length of residuals around it, in quarters of a bit. */
function roughnessAtGate(axis: i32): i32 {
  return (getByte((a + memory.ROUGHNESS) * 4 + axis) + getByte((b + memory.ROUGHNESS) * 4 + axis)) >> 1;
}

function codeAxis(point: i32, axis: i32, guessed: i32, sort: i32, expected: i32): i32 {
  const models = memory.RESIDUAL_MODELS + sort * memory.NUMBER_MODEL;
  const residual = codeNumber(models, expected, (getInt(point + axis) - guessed) | 0);
  setInt(point + axis, guessed + residual);
  setByte((point + memory.ROUGHNESS) * 4 + axis, (roughnessAtGate(axis) + lastLength * 4 + 1) >> 1);
  return residual;
}

/** Returns the new point's record. A writer has put the position there. */
export function codeNewPoint(gap: i32, guess: i32): i32 {
  const point = memory.points + below(knownPoints, memory.pointCount) * memory.POINT_WORDS;
  if (knownPoints < memory.pointCount) knownPoints++;
  guess = codeSymbol(guessModels(gap), GUESSES, memory.NONE, guess);
  const sort = guess < 5 ? 0 : 3;
  let axis = steepAxis === 2 ? 0 : steepAxis + 1;
  const first = codeAxis(point, axis, guessAt(guess, axis), sort, (roughnessAtGate(axis) + 2) >> 2);
  let lengths = lastLength;
  axis = 3 - axis - steepAxis;
  const second = codeAxis(
    point,
    axis,
    guessAt(guess, axis),
    sort + 1,
    (roughnessAtGate(axis) + lengths * 4 + 4) >> 3,
  );
  lengths += lastLength;
  const level = (guessAt(guess, steepAxis) + riseFor(first, second)) | 0;
  codeAxis(point, steepAxis, level, sort + 2, (roughnessAtGate(steepAxis) + lengths * 6 + 8) >> 4);
  setInt(point + memory.OPEN_EDGE, memory.NONE);
  setInt(point + memory.LAST_VERTEX, memory.NONE);
  return point;
}
