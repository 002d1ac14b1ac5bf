import { BufferAttribute, BufferGeometry, Matrix3, type Material, type MeshStandardMaterial } from 'three';
import { overLimit } from '../../base/error.js';
import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import { remembered } from '../../base/collections.js';
import { indexArrayFor } from '../../formats/model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../../formats/normals.js';
import type { Scope } from '../scope/scope.js';
import { withBoundsInSlices } from './geometry.js';
import type { Part } from './model.js';

export type Merged = Pick<Part, 'geometry' | 'material'>;

/** A run of one part's indices. */
interface Run {
  part: Part;
  firstVertex: number;
  start: number;
  end: number;
}

/** The parts as one geometry, with their transforms applied and one group for each material. */
export function* merge(
  scope: Pick<Scope, 'own' | 'limits'>,
  parts: readonly Part[],
): Sliced<Merged | undefined> {
  const [first] = parts;
  if (parts.length === 0) return undefined;
  if (parts.length === 1 && !first.matrix && !first.tint && !repeatsMaterial(first)) return first;

  const sizes = attributeSizes(parts);
  const vertexCount = parts.reduce((sum, { geometry }) => sum + geometry.attributes.position.count, 0);
  const runs = runsByMaterial(parts);
  const indexCount = [...runs.values()].flat().reduce((sum, { start, end }) => sum + end - start, 0);
  const { unpackedBytes } = scope.limits;
  if (4 * [...sizes.values()].reduce((sum, size) => sum + size * vertexCount, indexCount) > unpackedBytes) {
    throw overLimit(`would have ${vertexCount} vertices as one mesh`, 'unpackedBytes', unpackedBytes);
  }

  const geometry = scope.own(new BufferGeometry());
  for (const [name, size] of sizes)
    geometry.setAttribute(name, yield* mergeAttribute(parts, name, size, vertexCount));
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
  if (normal && first.shape === 'faces' && parts.some((part) => !part.geometry.attributes.normal)) {
    yield* completeNormalsInSlices(normal.array as Float32Array, () =>
      normalsInSlices(position.array, index),
    );
  }
  yield* withBoundsInSlices(geometry);
  const materials = [...runs.keys()];
  return { geometry, material: materials.length === 1 ? materials[0] : materials };
}

const repeatsMaterial = (part: Part): boolean =>
  part.geometry.groups.length > 1 &&
  Array.isArray(part.material) &&
  new Set(part.material).size < part.material.length;

function attributeSizes(parts: readonly Part[]): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { geometry, tint } of parts) {
    if (tint) sizes.set('color', Math.max(sizes.get('color') ?? 0, 3));
    for (const [name, attribute] of Object.entries(geometry.attributes)) {
      if (!name.startsWith('skin') && !('meshPerAttribute' in attribute))
        sizes.set(name, Math.max(sizes.get(name) ?? 0, attribute.itemSize));
    }
  }
  // three derives tangents for a whole geometry or not at all, and a normal map cannot do with zeros.
  const needsDerived = ({ geometry, material }: Part): boolean =>
    !geometry.attributes.tangent && [material].flat().some((one) => (one as MeshStandardMaterial).normalMap);
  if (parts.some(needsDerived)) sizes.delete('tangent');
  return sizes;
}

function runsByMaterial(parts: readonly Part[]): Map<Material, Run[]> {
  const runs = new Map<Material, Run[]>();
  let firstVertex = 0;
  for (const part of parts) {
    const { index, attributes, groups, drawRange } = part.geometry;
    const last = Math.min((index ?? attributes.position).count, drawRange.start + drawRange.count);
    for (const { start, count, materialIndex = 0 } of Array.isArray(part.material)
      ? groups
      : [{ start: 0, count: last, materialIndex: 0 }]) {
      const material = [part.material].flat()[materialIndex];
      const run = {
        part,
        firstVertex,
        start: Math.max(start, drawRange.start),
        end: Math.min(start + count, last),
      };
      if (part.shape === 'faces') run.end -= (run.end - run.start) % 3;
      if (!material || run.end <= run.start) continue;
      remembered(runs, material, (): Run[] => []).push(run);
    }
    firstVertex += attributes.position.count;
  }
  return runs;
}

const isMirrored = ({ matrix }: Part): boolean => matrix !== undefined && matrix.determinant() < 0;

function copyIndices(
  { part, firstVertex, start, end }: Run,
  target: Uint16Array | Uint32Array,
  offset: number,
): number {
  const source = part.geometry.index?.array;
  // A mirror turns triangles inside out. Swapping two corners turns them back.
  const swap = part.shape === 'faces' && isMirrored(part) ? [0, 1, -1] : [0, 0, 0];
  for (let at = start; at < end; at++) {
    const from = at + swap[(at - start) % 3];
    target[offset + at - start] = firstVertex + (source ? source[from] : from);
  }
  return offset + end - start;
}

function* mergeAttribute(
  parts: readonly Part[],
  name: string,
  size: number,
  vertexCount: number,
): Sliced<BufferAttribute> {
  const array = new Float32Array(vertexCount * size);
  let offset = 0;
  for (const part of parts) {
    yield* inRanges(part.geometry.attributes.position.count, LIGHT_WORK / 4, (from, to) =>
      copyVertices(
        part,
        name,
        from,
        new BufferAttribute(array.subarray(offset, (offset += (to - from) * size)), size),
      ),
    );
  }
  return new BufferAttribute(array, size);
}

/** Fills `target` with one attribute of a part, from vertex `first` on. */
function copyVertices(part: Part, name: string, first: number, target: BufferAttribute): void {
  const { [name]: source, position } = part.geometry.attributes;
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
    part.tint?.forEach((factor, axis) => {
      for (let at = axis; at < values.length; at += size) values[at] *= factor;
    });
  if (!source || !part.matrix || size < 3) return;
  if (name === 'position') target.applyMatrix4(part.matrix);
  if (name === 'normal') {
    const matrix = new Matrix3().getNormalMatrix(part.matrix);
    // Adding 0 turns -0 into 0. Which of them a mirror leaves depends on whether the model was baked.
    target.applyNormalMatrix(matrix.fromArray(matrix.elements.map((value) => value + 0)));
  }
  if (name === 'tangent') target.transformDirection(part.matrix);
  if (name === 'tangent' && isMirrored(part))
    for (let at = 3; at < values.length; at += size) values[at] *= -1;
}
