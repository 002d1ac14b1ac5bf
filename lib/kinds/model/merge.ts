import { BufferAttribute, BufferGeometry, Matrix3, type Material, type MeshStandardMaterial } from 'three';
import { overLimit } from '../../base/error.js';
import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import { remembered } from '../../base/collections.js';
import { indexArrayFor } from '../../formats/model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../../formats/normals.js';
import type { Scope } from '../scope/scope.js';
import { withBoundsInSlices } from './geometry.js';
import type { Drawable } from './model.js';

export type Merged = Pick<Drawable, 'geometry' | 'material'>;

/** A run of one part's indices. */
interface Run {
  drawable: Drawable;
  firstVertex: number;
  start: number;
  end: number;
}

/** The parts as one geometry, with their transforms applied and one group for each material. */
export function* merge(
  scope: Pick<Scope, 'own' | 'limits'>,
  drawables: readonly Drawable[],
): Sliced<Merged | undefined> {
  const [first] = drawables;
  if (drawables.length === 0) return undefined;
  if (needsNoMerge(drawables)) return first;

  const sizes = attributeSizes(drawables);
  const vertexCount = drawables.reduce((sum, { geometry }) => sum + geometry.attributes.position.count, 0);
  const runs = runsByMaterial(drawables);
  const indexCount = [...runs.values()].flat().reduce((sum, { start, end }) => sum + end - start, 0);
  const { unpackedBytes } = scope.limits;
  if (4 * [...sizes.values()].reduce((sum, size) => sum + size * vertexCount, indexCount) > unpackedBytes) {
    throw overLimit(`would have ${vertexCount} vertices as one mesh`, 'unpackedBytes', unpackedBytes);
  }

  const geometry = scope.own(new BufferGeometry());
  for (const [name, size] of sizes)
    geometry.setAttribute(name, yield* mergeAttribute(drawables, name, size, vertexCount));
  const index = new (indexArrayFor(vertexCount))(indexCount);
  let written = 0;
  for (const list of runs.values()) {
    const start = written;
    for (const run of list) {
      yield* inRanges(run.end - run.start, LIGHT_WORK, (from, to) => {
        written = copyIndices({ ...run, start: run.start + from, end: run.start + to }, index, written);
      });
    }
    geometry.addGroup(start, written - start, geometry.groups.length);
  }
  geometry.setIndex(new BufferAttribute(index, 1));
  const { position, normal } = geometry.attributes;
  if (
    normal &&
    first.shape === 'faces' &&
    drawables.some((drawable) => !drawable.geometry.attributes.normal)
  ) {
    yield* completeNormalsInSlices(normal.array as Float32Array, () =>
      normalsInSlices(position.array, index),
    );
  }
  yield* withBoundsInSlices(geometry);
  const materials = [...runs.keys()];
  return { geometry, material: materials.length === 1 ? materials[0] : materials };
}

export const needsNoMerge = ([first, ...others]: readonly Drawable[]): boolean =>
  first !== undefined && others.length === 0 && !first.matrix && !first.tint && !repeatsMaterial(first);

const repeatsMaterial = (drawable: Drawable): boolean =>
  drawable.geometry.groups.length > 1 &&
  Array.isArray(drawable.material) &&
  new Set(drawable.material).size < drawable.material.length;

function attributeSizes(drawables: readonly Drawable[]): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { geometry, tint } of drawables) {
    if (tint) sizes.set('color', Math.max(sizes.get('color') ?? 0, 3));
    for (const [name, attribute] of Object.entries(geometry.attributes)) {
      if (!name.startsWith('skin') && !('meshPerAttribute' in attribute))
        sizes.set(name, Math.max(sizes.get(name) ?? 0, attribute.itemSize));
    }
  }
  // three derives tangents for a whole geometry or not at all, and a normal map cannot do with zeros.
  const needsDerived = ({ geometry, material }: Drawable): boolean =>
    !geometry.attributes.tangent && [material].flat().some((one) => (one as MeshStandardMaterial).normalMap);
  if (drawables.some(needsDerived)) sizes.delete('tangent');
  return sizes;
}

function runsByMaterial(drawables: readonly Drawable[]): Map<Material, Run[]> {
  const runs = new Map<Material, Run[]>();
  let firstVertex = 0;
  for (const drawable of drawables) {
    const { index, attributes, groups, drawRange } = drawable.geometry;
    const last = Math.min((index ?? attributes.position).count, drawRange.start + drawRange.count);
    for (const { start, count, materialIndex = 0 } of Array.isArray(drawable.material)
      ? groups
      : [{ start: 0, count: last, materialIndex: 0 }]) {
      const material = [drawable.material].flat()[materialIndex];
      const run = {
        drawable,
        firstVertex,
        start: Math.max(start, drawRange.start),
        end: Math.min(start + count, last),
      };
      if (drawable.shape === 'faces') run.end -= (run.end - run.start) % 3;
      if (!material || run.end <= run.start) continue;
      remembered(runs, material, (): Run[] => []).push(run);
    }
    firstVertex += attributes.position.count;
  }
  return runs;
}

const isMirrored = ({ matrix }: Drawable): boolean => matrix !== undefined && matrix.determinant() < 0;

function copyIndices(
  { drawable, firstVertex, start, end }: Run,
  target: Uint16Array | Uint32Array,
  offset: number,
): number {
  const source = drawable.geometry.index?.array;
  // A mirror turns triangles inside out. Swapping two corners turns them back.
  const swap = drawable.shape === 'faces' && isMirrored(drawable) ? [0, 1, -1] : [0, 0, 0];
  for (let at = start; at < end; at++) {
    const from = at + swap[(at - start) % 3];
    target[offset + at - start] = firstVertex + (source ? source[from] : from);
  }
  return offset + end - start;
}

function* mergeAttribute(
  drawables: readonly Drawable[],
  name: string,
  size: number,
  vertexCount: number,
): Sliced<BufferAttribute> {
  const array = new Float32Array(vertexCount * size);
  let offset = 0;
  for (const drawable of drawables) {
    yield* inRanges(drawable.geometry.attributes.position.count, LIGHT_WORK / 4, (from, to) =>
      copyVertices(
        drawable,
        name,
        from,
        new BufferAttribute(array.subarray(offset, (offset += (to - from) * size)), size),
      ),
    );
  }
  return new BufferAttribute(array, size);
}

/** Fills `target` with one attribute of a part, from vertex `first` on. */
function copyVertices(drawable: Drawable, name: string, first: number, target: BufferAttribute): void {
  const { [name]: source, position } = drawable.geometry.attributes;
  const { array: values, itemSize: size, count } = target;
  if (name === 'color') values.fill(1);
  if (
    source?.array instanceof Float32Array &&
    source.itemSize === size &&
    source.array.length === position.count * size
  ) {
    values.set(source.array.subarray(first * size, (first + count) * size));
  } else if (source) {
    const getters = [source.getX, source.getY, source.getZ, source.getW].slice(0, source.itemSize);
    for (let vertex = 0; vertex < count; vertex++) {
      getters.forEach((get, axis) => (values[vertex * size + axis] = get.call(source, first + vertex)));
    }
  }
  if (name === 'color')
    drawable.tint?.forEach((factor, axis) => {
      for (let at = axis; at < values.length; at += size) values[at] *= factor;
    });
  if (!source || !drawable.matrix || size < 3) return;
  if (name === 'position') target.applyMatrix4(drawable.matrix);
  if (name === 'normal') {
    const matrix = new Matrix3().getNormalMatrix(drawable.matrix);
    // Adding 0 turns -0 into 0. Which of them a mirror leaves depends on whether the model was baked.
    target.applyNormalMatrix(matrix.fromArray(matrix.elements.map((value) => value + 0)));
  }
  if (name === 'tangent') target.transformDirection(drawable.matrix);
  if (name === 'tangent' && isMirrored(drawable))
    for (let at = 3; at < values.length; at += size) values[at] *= -1;
}
