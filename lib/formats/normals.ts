import { atOnce, inRanges, LIGHT_WORK, type Sliced } from '../base/pacing.js';

/**
 * Unit normals, weighted by the areas of the triangles around each vertex. Vertices with the same number in
 * `shared` (each below the vertex count) get one normal, which keeps a seam in the UVs out of the shading.
 * Baked packs leave out normals that this reproduces, so its arithmetic must never change.
 */
export function computeNormals(
  positions: ArrayLike<number>,
  index: ArrayLike<number>,
  shared?: ArrayLike<number>,
): Float32Array {
  return atOnce(normalsInSlices(positions, index, shared));
}

/** A few milliseconds of work, in corners. A multiple of 3. */
const SLICE = 120_000;

export function* normalsInSlices(
  positions: ArrayLike<number>,
  index: ArrayLike<number>,
  shared?: ArrayLike<number>,
): Sliced<Float32Array> {
  const sums = new Float64Array(positions.length);
  const normals = new Float32Array(positions.length);
  for (let from = 0; from < index.length; from += SLICE) {
    if (from > 0) yield;
    addFaces(sums, positions, index, shared, from, Math.min(from + SLICE, index.length));
  }
  for (let from = 0; from < normals.length; from += SLICE) {
    if (from > 0) yield;
    normalize(normals, sums, shared, from, Math.min(from + SLICE, normals.length));
  }
  return normals;
}

type Numbers = ArrayLike<number>;

function addFaces(
  sums: Float64Array,
  positions: Numbers,
  index: Numbers,
  shared: Numbers | undefined,
  from: number,
  to: number,
): void {
  for (let at = from; at + 2 < to; at += 3) {
    const a = index[at] * 3;
    const b = index[at + 1] * 3;
    const c = index[at + 2] * 3;
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    for (let corner = at; corner < at + 3; corner++) {
      const sum = (shared ? shared[index[corner]] : index[corner]) * 3;
      sums[sum] += uy * vz - uz * vy;
      sums[sum + 1] += uz * vx - ux * vz;
      sums[sum + 2] += ux * vy - uy * vx;
    }
  }
}

function normalize(
  normals: Float32Array,
  sums: Float64Array,
  shared: Numbers | undefined,
  from: number,
  to: number,
): void {
  for (let at = from; at < to; at += 3) {
    const sum = shared ? shared[at / 3] * 3 : at;
    const length = Math.sqrt(
      sums[sum] * sums[sum] + sums[sum + 1] * sums[sum + 1] + sums[sum + 2] * sums[sum + 2],
    );
    // A zero normal becomes NaN in a shader, so a vertex with no area around it points up.
    if (length > 0) for (let axis = 0; axis < 3; axis++) normals[at + axis] = sums[sum + axis] / length;
    else normals[at + 1] = 1;
  }
}

/** Fills in the normals that a file left out or wrote as zero. */
export function completeNormals(normals: Float32Array, compute: () => Float32Array): Float32Array {
  let computed: Float32Array | undefined;
  for (let at = 0; at < normals.length; at += 3) {
    if (normals[at] || normals[at + 1] || normals[at + 2]) continue;
    computed ??= compute();
    for (let axis = at; axis < at + 3; axis++) normals[axis] = computed[axis];
  }
  return normals;
}

export function* completeNormalsInSlices(
  normals: Float32Array,
  compute: () => Sliced<Float32Array>,
): Sliced<void> {
  let lacking = false;
  yield* inRanges(normals.length, LIGHT_WORK, (from, to) => {
    for (let at = from; at < to && !lacking; at += 3)
      lacking = !(normals[at] || normals[at + 1] || normals[at + 2]);
  });
  if (!lacking) return;
  const computed = yield* compute();
  yield* inRanges(normals.length, LIGHT_WORK, (from, to) =>
    completeNormals(normals.subarray(from, to), () => computed.subarray(from, to)),
  );
}
