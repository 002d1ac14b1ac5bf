import { Matrix4, Vector3, type BufferGeometry, type Mesh, type Object3D } from 'three';
import { remembered } from '../../../base/collections.js';
import { inSlices, type Sliced } from '../../../base/pacing.js';
import type { Scope } from '../../scope/scope.js';
import { merge, type Merged } from '../merge.js';
import { InstancedBatch, MergedBatch } from './batches.js';
import { findMembers, NODES_AT_ONCE, type Member, type NodeNote } from './members.js';

// Merging gives the fewest calls, and cells that cull well, but stores every placement's vertices. Instancing stores a
// geometry once, and lets it stream, but takes a call for each geometry in each cell. So geometries are merged while
// that is cheap, and the rest are instanced. BatchedMesh is not used: it culls and sorts each placement in JavaScript in
// every frame (2.7 ms for 20,000, against 0.9 ms here), cannot follow a streamed geometry, and needs an extension that
// Firefox lacks to draw in one call.

/** The most vertices that merging may add to those that the geometries have. About 16 MB. */
const MOST_ADDED_VERTICES = 500_000;

/** A cell is culled as a whole, so it is halved until it has no more vertices than this. */
const CELL_VERTICES = { merged: 20_000, instanced: 80_000 };

const MIRROR = new Matrix4().makeScale(-1, 1, 1);

/** Replaces the meshes under `root` that nothing moves with a few batches, which draw the same. */
export function makeStatic(scope: Scope, root: Object3D, notes: WeakMap<Object3D, NodeNote>): Promise<void> {
  return inSlices(batchAll(scope, root, notes), scope.signal);
}

function* batchAll(scope: Scope, root: Object3D, notes: WeakMap<Object3D, NodeNote>): Sliced<void> {
  const members = yield* findMembers(root, notes);
  const merged = geometriesToMerge(scope, members);
  const groups = new Map<string, Member[]>();
  for (const [at, member] of members.entries()) {
    if (at % NODES_AT_ONCE === 0) yield;
    const { geometry, castShadow, receiveShadow, frustumCulled, renderOrder, layers } = member.mesh;
    const isMerged = merged.has(geometry);
    if (!isMerged && isSheared(member.matrix)) continue;
    const shape = isMerged ? Object.keys(geometry.attributes).sort() : [geometry.uuid, isMirrored(member)];
    const materials = [member.material].flat().map(({ uuid }) => uuid);
    const key = [shape, materials, castShadow, receiveShadow, frustumCulled, renderOrder, layers.mask].join();
    remembered(groups, key, (): Member[] => []).push(member);
  }

  const [batches, joined] = [[] as Mesh[], new Set<Object3D>()];
  for (const group of groups.values()) {
    const isMerged = merged.has(group[0].mesh.geometry);
    for (const cell of yield* cellsOf(group, CELL_VERTICES[isMerged ? 'merged' : 'instanced'])) {
      if (cell.length < 2) continue;
      const { castShadow, receiveShadow, frustumCulled, renderOrder, layers } = cell[0].mesh;
      const batch = isMerged ? yield* mergedBatch(scope, cell) : instancedBatch(cell);
      batch.layers.mask = layers.mask;
      const placements = cell.map(({ placement }) => placement);
      batches.push(
        Object.assign(batch, { castShadow, receiveShadow, frustumCulled, renderOrder, placements }),
      );
      for (const { mesh } of cell) joined.add(mesh);
      yield;
    }
  }
  for (const { mesh, material } of members) mesh.material = material;
  yield;
  removeJoined(root, joined);
  for (const batch of batches) root.add(batch);
}

const verticesOf = ({ attributes }: BufferGeometry): number => attributes.position.count;

const isMirrored = ({ matrix }: Member): boolean => matrix.determinant() < 0;

const AXES = [new Vector3(), new Vector3(), new Vector3()];

/** three finds an instance's normals in a way that is wrong under shear. */
function isSheared(matrix: Matrix4): boolean {
  const [x, y, z] = AXES.map((axis, column) => axis.setFromMatrixColumn(matrix, column).normalize());
  return Math.max(Math.abs(x.dot(y)), Math.abs(y.dot(z)), Math.abs(z.dot(x))) > 1e-4;
}

/** Those that add the fewest vertices come first. One that is placed once adds none. */
function geometriesToMerge({ streaming }: Scope, members: readonly Member[]): Set<BufferGeometry> {
  const added = new Map<BufferGeometry, number>();
  for (const {
    mesh: { geometry },
  } of members)
    if (!streaming?.levelOf(geometry))
      added.set(geometry, (added.get(geometry) ?? -verticesOf(geometry)) + verticesOf(geometry));
  let total = 0;
  const cheapest = [...added]
    .sort(([, a], [, b]) => a - b)
    .filter(([, more]) => (total += more) <= MOST_ADDED_VERTICES);
  return new Set(cheapest.map(([geometry]) => geometry));
}

const centreOf = ({ mesh, matrix }: Member): Vector3 =>
  (mesh.geometry.boundingSphere?.center.clone() ?? new Vector3()).applyMatrix4(matrix);

/** Halves the members across their longest extent, until each half is small enough. */
function* cellsOf(members: readonly Member[], mostVertices: number): Sliced<Member[][]> {
  function* split(points: { member: Member; centre: Vector3 }[]): Sliced<Member[][]> {
    if (points.length > NODES_AT_ONCE) yield;
    const vertices = points.reduce((sum, { member }) => sum + verticesOf(member.mesh.geometry), 0);
    if (points.length === 1 || vertices <= mostVertices) return [points.map(({ member }) => member)];
    const [min, max] = [points[0].centre.clone(), points[0].centre.clone()];
    for (const { centre } of points) {
      min.min(centre);
      max.max(centre);
    }
    const extents = max.sub(min).toArray();
    const axis = extents.indexOf(Math.max(...extents));
    points.sort((a, b) => a.centre.getComponent(axis) - b.centre.getComponent(axis));
    const half = Math.floor(points.length / 2);
    return [...(yield* split(points.slice(0, half))), ...(yield* split(points.slice(half)))];
  }
  return yield* split(members.map((member) => ({ member, centre: centreOf(member) })));
}

/** A batch lies at one of its members, so that floats keep their detail however far that is from the origin. */
const batchSpace = ([first]: readonly Member[]): { position: Vector3; toBatch: Matrix4 } => {
  const position = new Vector3().setFromMatrixPosition(first.matrix);
  return { position, toBatch: new Matrix4().makeTranslation(position.clone().negate()) };
};

function* mergedBatch(scope: Scope, cell: readonly Member[]): Sliced<Mesh> {
  const { position, toBatch } = batchSpace(cell);
  const drawables = cell.map(({ mesh: { geometry }, material, matrix }) => ({
    shape: 'faces' as const,
    geometry,
    material,
    matrix: toBatch.clone().multiply(matrix),
  }));
  const { geometry, material } = (yield* merge(scope, drawables)) as Merged;
  const batch = new MergedBatch(geometry, material);
  let end = 0;
  batch.starts = drawables.map((one) => (end += verticesOf(one.geometry)) - verticesOf(one.geometry));
  batch.position.copy(position);
  return batch;
}

function instancedBatch(cell: readonly Member[]): Mesh {
  const [first] = cell;
  const { position, toBatch } = batchSpace(cell);
  const batch = new InstancedBatch(first.mesh.geometry, first.material, cell.length);
  batch.position.copy(position);
  // three turns faces over for a mirrored object, but not for a mirrored instance.
  if (isMirrored(first)) {
    batch.scale.x = -1;
    toBatch.premultiply(MIRROR);
  }
  const product = new Matrix4();
  cell.forEach(({ matrix }, at) => batch.setMatrixAt(at, product.multiplyMatrices(toBatch, matrix)));
  batch.computeBoundingSphere();
  return batch;
}

/** Takes out the joined meshes, and the groups that held nothing else. */
function removeJoined(root: Object3D, joined: ReadonlySet<Object3D>): void {
  const holders = new Set<Object3D>();
  for (const mesh of joined)
    for (let node = mesh.parent; node && !holders.has(node); node = node.parent) holders.add(node);
  const isLeft = (node: Object3D): boolean => {
    if (!holders.has(node)) return !joined.has(node);
    // One by one, `remove` would take a time that grows with the square of their number.
    node.children = node.children.filter(isLeft);
    return node.children.length > 0 || node.type === 'Mesh';
  };
  isLeft(root);
}
