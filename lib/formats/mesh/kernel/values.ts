// An attribute's integers, item by item. Each names one of eight predictions, and whether that is exact.
import { clearWords, getFloat, getInt, setInt, toFloat, toInt } from '../../kernel/machine.js';
import { codeBit, codeNumber, codeSymbol, lastLength } from './coder.js';
import { vertexAt } from './corners.js';
import * as memory from './memory.js';

/** What is known of an item's last axis, given the others. */
export const FREE = 0;
export const UNIT_LENGTH = 1;
export const UNIT_SUM = 2;

export const PREDICTIONS = 8;
const SEARCHED_CORNERS = 48;

let values = 0;
let size = 0;
let rule = 0;
let steps: f64 = 0;
let isPerVertex = false;
/** Unit normals or tangents from the triangles, as floats: for each vertex, and shared at each point. 0 if there are none. */
let ownNormals = 0;
let sharedNormals = 0;

/** The item in hand, and earlier ones near it. Item -1 is all zeros. */
let item = 0;
let a = 0;
let b = 0;
let behind = 0;
let twin = 0;
let elder = 0;
let situation = 0;

/** `at` has room for one item before it. Morph targets go on with the models that the one before has trained. */
export function startValues(
  at: i32,
  itemSize: i32,
  itemRule: i32,
  scale: f64,
  perVertex: boolean,
  fresh: boolean,
): void {
  values = at;
  size = itemSize;
  rule = itemRule;
  steps = scale;
  isPerVertex = perVertex;
  ownNormals = 0;
  clearWords(at - size, size);
  if (!fresh) return;
  clearWords(memory.HISTORY, memory.STEP_MODELS);
  clearWords(memory.CHOICE_MODELS, memory.MODELS_END - memory.CHOICE_MODELS);
}

export function guideByNormals(own: i32, shared: i32): void {
  ownNormals = own;
  sharedNormals = shared;
}

function earlier(vertex: i32, otherwise: i32): i32 {
  return vertex >= 0 && vertex < item ? vertex : otherwise;
}

function findBehind(home: i32): i32 {
  if (memory.pointCount > 0) {
    const gate = home % 3 === 2 ? getInt(memory.cornerTwins + home - 1) : memory.NONE;
    return gate === memory.NONE ? memory.NONE : vertexAt(memory.before(gate));
  }
  const first = home - (home % 3);
  for (let corner = first - 1; corner >= 0 && corner >= first - SEARCHED_CORNERS; corner--)
    if (vertexAt(corner) === b && vertexAt(memory.after(corner)) === a)
      return vertexAt(memory.before(corner));
  return memory.NONE;
}

export function faceItem(next: i32): void {
  item = next;
  a = next - 1;
  b = earlier(next - 2, a);
  twin = earlier(next - 3, b);
  elder = a;
  behind = memory.NONE;
  situation = 0;
  const home = isPerVertex ? getInt(memory.homes + next) : memory.NONE;
  if (home === memory.NONE) return;
  a = earlier(vertexAt(memory.after(home)), a);
  b = earlier(vertexAt(memory.before(home)), a);
  behind = earlier(findBehind(home), memory.NONE);
  if (behind !== memory.NONE) situation = 1;
  if (memory.pointCount === 0 || getInt(memory.elders + next) === memory.NONE) return;
  elder = getInt(memory.elders + next);
  const corner = getInt(memory.cornerTwins + home);
  twin = earlier(corner === memory.NONE ? getInt(memory.elders + elder) : vertexAt(corner), elder);
  situation = 2 + (home % 3);
}

/** The dot product of the vectors from a to two vertices. */
function dot(first: i32, second: i32): f64 {
  let sum: f64 = 0;
  for (let at = memory.positions; at < memory.positions + 3; at++) {
    const origin = getFloat(at + a * 3);
    sum += (getFloat(at + first * 3) - origin) * (getFloat(at + second * 3) - origin);
  }
  return sum;
}

let alongGate: f64 = 0;
let alongBehind: f64 = 0;

/** Unfolds the two triangles at the gate into a plane, and finds the item there in terms of the other three. */
export function unfold(): void {
  alongGate = behind === memory.NONE ? 0.5 : 1;
  alongBehind = behind === memory.NONE ? 0 : -1;
  if (behind === memory.NONE || memory.positions === 0) return;
  const gate = dot(b, b);
  const ahead = dot(b, item);
  const back = dot(b, behind);
  const ratio = Math.sqrt(
    (dot(item, item) * gate - ahead * ahead) / (dot(behind, behind) * gate - back * back),
  );
  if (!(ratio < 64)) return;
  alongGate = (ahead + ratio * back) / gate;
  alongBehind = -ratio;
}

function valueOf(other: i32, axis: i32): i32 {
  return getInt(values + other * size + axis);
}

export function predict(prediction: i32, axis: i32): i32 {
  if (prediction === 0) return valueOf(elder, axis);
  if (prediction === 1) return valueOf(twin, axis);
  if (prediction === 2) return valueOf(b, axis);
  const atA = valueOf(a, axis);
  if (prediction === 3) return atA;
  const toB = (valueOf(b, axis) - atA) | 0;
  if (prediction === 4) {
    const move = alongGate * toFloat(toB) + alongBehind * toFloat((valueOf(behind, axis) - atA) | 0);
    return (atA + toInt(Math.floor(move + 0.5))) | 0;
  }
  if (prediction === 5) return (atA + (toB >> 1)) | 0;
  if (ownNormals === 0 || axis > 2) return prediction === 6 && ownNormals === 0 ? 0 : valueOf(item - 1, axis);
  return toInt(
    Math.floor(getFloat((prediction === 6 ? ownNormals : sharedNormals) + item * 3 + axis) * steps + 0.5),
  );
}

/** A direction's longest axis, or the first skin weight, is coded after the others. -1 for none. */
export function lastAxisFor(prediction: i32): i32 {
  if (rule !== UNIT_LENGTH) return rule === UNIT_SUM ? 0 : memory.NONE;
  let longest = 0;
  let most: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const length = Math.abs(toFloat(predict(prediction, axis)));
    if (length <= most) continue;
    most = length;
    longest = axis;
  }
  return longest;
}

export function predictLast(prediction: i32, last: i32): i32 {
  let rest = rule === UNIT_SUM ? steps : steps * steps;
  for (let axis = 0; axis < (rule === UNIT_SUM ? size : 3); axis++) {
    const value = toFloat(valueOf(item, axis));
    if (axis !== last) rest -= rule === UNIT_SUM ? value : value * value;
  }
  if (rule === UNIT_SUM) return toInt(rest);
  const length = toInt(Math.sqrt(rest) + 0.5);
  return predict(prediction, last) < 0 ? -length : length;
}

/** Where the last choice in this situation is kept. */
export function choiceSlot(): i32 {
  return memory.HISTORY + 8 + situation;
}

/** The first 16 say whether the last choice repeats. Then comes the model of any other. */
export function choiceModels(): i32 {
  return memory.CHOICE_MODELS + situation * 33;
}

function codeAxis(axis: i32, predicted: i32, sort: i32, expected: i32): void {
  const at = values + item * size + axis;
  const models = memory.RESIDUAL_MODELS + sort * memory.NUMBER_MODEL;
  setInt(at, predicted + codeNumber(models, expected, (getInt(at) - predicted) | 0));
}

/** A choice is twice its prediction, and 1 more if residuals follow. */
export function codeItem(choice: i32): void {
  const usual = getInt(choiceSlot());
  if (codeBit(choiceModels() + usual, choice === usual ? 0 : 1))
    choice = codeSymbol(choiceModels() + 16, 16, memory.NONE, choice);
  else choice = usual;
  setInt(choiceSlot(), choice);
  const prediction = choice >> 1;
  if (prediction === 4) unfold();
  if (!(choice & 1)) {
    for (let axis = 0; axis < size; axis++) setInt(values + item * size + axis, predict(prediction, axis));
    return;
  }
  const last = lastAxisFor(prediction);
  // A running mean of bit lengths, in quarters of a bit.
  const slot = memory.HISTORY + 16 + (situation < 2 ? 0 : PREDICTIONS) + prediction;
  let expected = (getInt(slot) + 2) >> 2;
  let sort = 0;
  for (let axis = 0; axis < size; axis++) {
    if (axis === last) continue;
    codeAxis(axis, predict(prediction, axis), sort < 6 ? sort++ : 6, expected);
    if (sort < 3) setInt(slot, (getInt(slot) * 3 + lastLength * 4 + 2) >> 2);
    expected = (expected + lastLength + 1) >> 1;
  }
  if (last !== memory.NONE) codeAxis(last, predictLast(prediction, last), 7, 0);
}

export function readValues(from: i32, to: i32): void {
  for (let next = from; next < to; next++) {
    faceItem(next);
    codeItem(0);
  }
}
