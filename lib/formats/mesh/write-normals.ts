import { getFloat } from '../kernel/machine.js';
import * as calls from './kernel/main.js';
import * as layout from './layout.js';
import type { Rounded } from './round.js';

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
export function deriveNormals(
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
