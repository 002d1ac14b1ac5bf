import { getFloat, getInt } from '../kernel/machine.js';
import { bitCost, residualCost, symbolCost } from './costs.js';
import * as calls from './kernel/main.js';
import * as values from './kernel/values.js';
import * as layout from './layout.js';
import type { Plan, Rounded } from './plan.js';

/**
 * Writes the attributes and morph targets, after the triangles. `order` has the source's vertex for each stored one, if
 * they differ. Gives the attributes' final headers.
 */
export function writeAttributes(
  { header, attributes, morphs, position, normals, tangents, tangentSources }: Plan,
  memory: ArrayBuffer,
  places: layout.Places,
  order?: Int32Array,
): layout.AttributeHeader[] {
  const [vertices] = header;
  const words = new Int32Array(memory, 0, places.stream);
  const floats = new Float32Array(memory, 0, places.stream);
  const headers = attributes.map((attribute) => attribute.header);
  const decoded = new Map<Rounded, Float32Array>();

  const guideTangents = (): void => {
    const [decodedNormals = [], decodedUvs = []] = tangentSources.map((source) => decoded.get(source));
    floats.set(decodedNormals, places.sharedNormals);
    floats.set(decodedUvs, places.values);
    for (const [count, pass] of layout.tangentPasses(calls, header, places)) pass(0, count);
    calls.guideByNormals(places.ownNormals, places.ownNormals);
  };

  /** Returns the address at which the attribute is left, as the decoder will have it. */
  const write = (attribute: Rounded, isFresh: boolean): number => {
    const { integers } = attribute;
    const [, , length, , scale, flags] = attribute.header;
    const size = layout.codedSize(attribute.header);
    const at = attribute === position ? places.positions : places.values;
    const lastAxisRule = flags & (layout.UNIT_LENGTH | layout.UNIT_SUM);
    calls.startValues(at, size, lastAxisRule, scale, length / size === vertices, isFresh);
    if (attribute === position && order) {
      // The traversal has written them.
      calls.restorePositions(0, vertices, at, scale);
      return at;
    }
    const derived = attribute === normals && deriveNormals(attribute, header, places, order);
    if (derived) {
      headers[attributes.indexOf(attribute)] = derived.header;
      return derived.at;
    }
    if (attribute === tangents) guideTangents();
    if (!order) words.set(integers, at);
    else
      for (let value = 0; value < length; value++)
        words[at + value] = integers[order[Math.floor(value / size)] * size + (value % size)];
    writeValues(at, length / size, size);
    calls.restoreValues(0, length, at, scale);
    if (flags & layout.UNIT_LENGTH) calls.normalize(0, length / size, at, size);
    return at;
  };

  for (const number of layout.codingOrder(headers)) {
    const attribute = attributes[number];
    const at = write(attribute, true);
    if (tangentSources.includes(attribute))
      decoded.set(attribute, floats.slice(at, at + attribute.integers.length));
    if (attribute === position) calls.setPositions(places.positions);
  }
  for (const [, targets] of morphs) targets.forEach((target, at) => write(target, at === 0));
  return headers;
}

/** A normal from the triangles may stand for the source's if it is within this many steps of it. */
const DERIVED_STEPS = 2;
/** Above this share of corrections, coding every normal is smaller. */
const MOST_CORRECTED = 0.1;

/** The stored vertices whose normals at `at` are too far from the source's. */
function strayNormals({ source: { array }, header }: Rounded, at: number, order?: Int32Array): Int32Array {
  const [, , , , scale] = header;
  const tolerance = DERIVED_STEPS / scale;
  const strays = new Int32Array(array.length / 3);
  let count = 0;
  for (let vertex = 0; vertex < strays.length; vertex++) {
    const source = order ? order[vertex] : vertex;
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      const difference = getFloat(at + vertex * 3 + axis) - array[source * 3 + axis];
      square += difference * difference;
    }
    if (!(square <= tolerance * tolerance)) strays[count++] = vertex;
  }
  return strays.subarray(0, count);
}

/**
 * If the triangles give nearly all the normals, writes only corrections, and returns the normals' address and their new
 * header. Otherwise it makes the triangles' normals the guide for the values that are written next.
 */
function deriveNormals(
  normals: Rounded,
  header: layout.Header,
  { ownNormals, sharedNormals }: layout.Places,
  order?: Int32Array,
): { at: number; header: layout.AttributeHeader } | undefined {
  const [vertices] = header;
  const [name, itemSize, length, type, scale, flags] = normals.header;
  const [own, shared] = [ownNormals, sharedNormals].map((at) => {
    for (const [count, pass] of layout.normalPasses(calls, header, at, at === sharedNormals)) pass(0, count);
    return strayNormals(normals, at, order);
  });
  const isShared = shared.length < own.length;
  const [strays, at] = isShared ? [shared, sharedNormals] : [own, ownNormals];
  if (strays.length > vertices * MOST_CORRECTED) {
    calls.guideByNormals(ownNormals, sharedNormals);
    return undefined;
  }
  let last = 0;
  for (const vertex of strays) {
    const from = 3 * (order ? order[vertex] : vertex);
    const [x, y, z] = normals.integers.subarray(from, from + 3);
    last = calls.codeCorrection(at, scale, last, vertex, x, y, z);
  }
  const derivedFlags = (flags & ~layout.GUIDED) | layout.DERIVED | (isShared ? layout.DERIVED_SHARED : 0);
  return { at, header: [name, itemSize, length, type, scale, derivedFlags, strays.length] };
}

/** The prediction that codes the item at `at` in the fewest bits, as a choice for `codeItem`. */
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
function writeValues(at: number, items: number, size: number): void {
  for (let item = 0; item < items; item++) {
    values.faceItem(item);
    values.codeItem(bestChoice(at + item * size, size));
  }
}
