import { getFloat, getInt } from '../kernel/machine.js';
import { bitCost, residualCost, symbolCost } from './costs.js';
import * as calls from './kernel/main.js';
import * as values from './kernel/values.js';
import * as layout from './layout.js';
import type { Rounded } from './round.js';

/** A normal from the triangles may stand for the source's if it is within this many steps of it. */
const DERIVED_STEPS = 2;
/** Above this share of corrections, coding every normal is smaller. */
const MOST_CORRECTED = 0.1;

function bestChoice(at: number, size: number): number {
  const usual = getInt(values.choiceSlot());
  const models = values.choiceModels();
  let [best, least] = [0, Infinity];
  values.unfold();
  for (let turn = 0; turn < values.PREDICTIONS && least > 1; turn++) {
    const prediction = turn ^ (usual >> 1);
    let isExact = true;
    for (let axis = 0; axis < size && isExact; axis++)
      isExact = getInt(at + axis) === values.predict(prediction, axis);
    let cost = 0;
    if (!isExact) {
      const last = values.lastAxisFor(prediction);
      cost = 1.5 * size;
      for (let axis = 0; axis < size && cost < least; axis++) {
        const predicted =
          axis === last ? values.predictLast(prediction, last) : values.predict(prediction, axis);
        cost += residualCost(getInt(at + axis) - predicted);
      }
    }
    if (cost >= least) continue;
    const choice = prediction * 2 + (isExact ? 0 : 1);
    cost +=
      choice === usual
        ? bitCost(models + usual, 0)
        : bitCost(models + usual, 1) + symbolCost(models + 16, choice);
    if (cost >= least) continue;
    least = cost;
    best = choice;
  }
  return best;
}

/** Writes the items that are in the kernel's memory at `at`. */
export function writeValues(at: number, items: number, size: number): void {
  for (let item = 0; item < items; item++) {
    values.faceItem(item);
    values.codeItem(bestChoice(at + item * size, size));
  }
}

/** The stored vertices whose normals at `at` are too far from the source's. */
function strayNormals({ source: { array }, header }: Rounded, order: Int32Array, at: number): Int32Array {
  const tolerance = DERIVED_STEPS / header[4];
  const strays = new Int32Array(order.length);
  let count = 0;
  order.forEach((source, vertex) => {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      const difference = getFloat(at + vertex * 3 + axis) - array[source * 3 + axis];
      square += difference * difference;
    }
    if (!(square <= tolerance * tolerance)) strays[count++] = vertex;
  });
  return strays.subarray(0, count);
}

/** If the triangles give nearly all the normals, writes only corrections and returns where they are. Else they guide them. */
export function deriveNormals(
  normals: Rounded,
  order: Int32Array,
  header: layout.Header,
  places: layout.Places,
): number | undefined {
  const { ownNormals, sharedNormals } = places;
  const [own, shared] = [ownNormals, sharedNormals].map((at) => {
    for (const [count, pass] of layout.normalPasses(calls, header, at, at === sharedNormals)) pass(0, count);
    return strayNormals(normals, order, at);
  });
  const strays = shared.length < own.length ? shared : own;
  if (strays.length > order.length * MOST_CORRECTED) {
    calls.guideByNormals(ownNormals, sharedNormals);
    return undefined;
  }
  normals.header[5] ^= layout.GUIDED | layout.DERIVED | (strays === shared ? layout.DERIVED_SHARED : 0);
  normals.header[6] = strays.length;
  strays.forEach((vertex, at) => {
    const [x, y, z] = normals.integers.subarray(order[vertex] * 3, order[vertex] * 3 + 3);
    calls.codeCorrection(
      strays === shared ? sharedNormals : ownNormals,
      normals.header[4],
      strays[at - 1] ?? 0,
      vertex,
      x,
      y,
      z,
    );
  });
  return strays === shared ? sharedNormals : ownNormals;
}
