import { Box3, BufferAttribute, Matrix4, Vector3 } from 'three';
import type { AttributeData, GeometryData, ModelData } from '../../../lib/formats/model-data.js';

/** Places points in the world: by `offset`, and then as its node is placed. */
export interface Joint {
  node: number;
  offset?: Matrix4;
}

/** Points that lie close together and follow the same joints, so that one bound on their error serves for all. */
export interface Patch {
  /** The node whose morph influences apply. */
  mesh: number;
  joints: number[];
  points: number[];
  /** For each point, one for each joint. */
  weights: number[];
  /** The morph targets that move any of the points, with each point's shift and the longest of them. */
  morphs: { target: number; shifts: number[]; reach: number }[];
  /** Of a sphere around the points. */
  centre: Vector3;
  radius: number;
}

interface Vertex {
  at: number;
  point: Vector3;
  weights: number[];
}

const PATCH_POINTS = 48;

/** Six points around a node's origin, which stand for whatever an app attaches to it. */
export function probePatch(node: number, radius: number): Patch {
  const points = [1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1].map((sign) => sign * radius);
  return {
    mesh: node,
    joints: [node],
    points,
    weights: [1, 1, 1, 1, 1, 1],
    morphs: [],
    centre: new Vector3(),
    radius,
  };
}

const readerOf = ({ array, itemSize, normalized }: AttributeData): BufferAttribute =>
  new BufferAttribute(array, itemSize, normalized);

function attributeOf({ attributes }: GeometryData, name: string): BufferAttribute | undefined {
  const attribute = attributes.find((other) => other.name === name);
  return attribute && readerOf(attribute);
}

/**
 * Every vertex of a model, or for a mesh that never `moves`, the corners of its box. `joints` has one for each
 * node, and gains those of the skins.
 */
export function patchesOf(
  { nodes, geometries, skins = [] }: ModelData,
  joints: Joint[],
  moves: readonly boolean[],
): Patch[] {
  const starts = new Map<string, number>();
  const firstJointOf = (skin: number, bindMatrix: number[] = new Matrix4().toArray()): number => {
    const key = `${skin} ${bindMatrix}`;
    if (!starts.has(key)) {
      starts.set(key, joints.length);
      const { bones, inverses } = skins[skin];
      const bind = new Matrix4().fromArray(bindMatrix);
      bones.forEach((node, at) =>
        joints.push({ node, offset: new Matrix4().fromArray(inverses[at]).multiply(bind) }),
      );
    }
    return starts.get(key) as number;
  };

  return nodes.flatMap(({ geometry: number, skin, bindMatrix, instances }, mesh) => {
    const geometry = number === undefined ? undefined : geometries[number];
    const positions = geometry && attributeOf(geometry, 'position');
    if (!positions) return [];
    const [indices, weights] = ['skinIndex', 'skinWeight'].map((name) => attributeOf(geometry, name));
    const matrices = instances === undefined ? undefined : attributeOf(geometries[instances], 'matrix');
    const isSkinned = skin !== undefined && indices && weights && !matrices;
    const isBoxed = matrices !== undefined || !(isSkinned || moves[mesh]);
    const points = isBoxed
      ? cornersOf(positions, matrices?.array ?? new Matrix4().elements)
      : pointsOf(positions);
    const first = isSkinned ? firstJointOf(skin, bindMatrix) : 0;

    const groups = new Map<string, { joints: number[]; vertices: Vertex[] }>();
    points.forEach((point, at) => {
      if (!Number.isFinite(point.lengthSq())) return;
      const pulls = isSkinned
        ? [0, 1, 2, 3]
            .map((slot) => [first + indices.getComponent(at, slot), weights.getComponent(at, slot)])
            .filter(([joint, weight]) => weight > 0 && joint - first in skins[skin].bones)
            .sort(([a], [b]) => a - b)
        : [[mesh, 1]];
      if (pulls.length === 0) return;
      const followed = pulls.map(([joint]) => joint);
      const key = followed.join();
      if (!groups.has(key)) groups.set(key, { joints: followed, vertices: [] });
      groups.get(key)?.vertices.push({ at, point, weights: pulls.map(([, weight]) => weight) });
    });
    const targets = isBoxed ? [] : (geometry.morphs?.position ?? []).map(readerOf);
    return [...groups.values()].flatMap((group) =>
      split(group.vertices).map((vertices) => ({
        mesh,
        joints: group.joints,
        ...shapeOf(vertices),
        morphs: morphsOf(vertices, targets, geometry.morphsAreRelative),
      })),
    );
  });
}

const pointsOf = (positions: BufferAttribute): Vector3[] =>
  Array.from({ length: positions.count }, (_, at) => new Vector3().fromBufferAttribute(positions, at));

/** No vertex of an instance strays further than the corners of its box do. */
function cornersOf(positions: BufferAttribute, matrices: ArrayLike<number>): Vector3[] {
  const { min, max } = new Box3().setFromBufferAttribute(positions);
  const matrix = new Matrix4();
  return Array.from({ length: 8 * Math.floor(matrices.length / 16) }, (_, at) =>
    new Vector3((at & 1 ? max : min).x, (at & 2 ? max : min).y, (at & 4 ? max : min).z).applyMatrix4(
      matrix.fromArray(matrices, 16 * (at >> 3)),
    ),
  );
}

const boxAround = (vertices: readonly Vertex[]): Box3 =>
  new Box3().setFromPoints(vertices.map(({ point }) => point));

/** Halves along the longest side. Dense meshes get larger patches, because every patch is looked at in every frame. */
function split(
  vertices: Vertex[],
  most = Math.max(PATCH_POINTS, 2 * Math.sqrt(vertices.length)),
): Vertex[][] {
  if (vertices.length <= most) return [vertices];
  const sides = boxAround(vertices).getSize(new Vector3()).toArray();
  const axis = sides.indexOf(Math.max(...sides));
  vertices.sort((a, b) => a.point.getComponent(axis) - b.point.getComponent(axis));
  const half = vertices.length >> 1;
  return [...split(vertices.slice(0, half), most), ...split(vertices.slice(half), most)];
}

function shapeOf(vertices: readonly Vertex[]): Pick<Patch, 'points' | 'weights' | 'centre' | 'radius'> {
  const centre = boxAround(vertices).getCenter(new Vector3());
  return {
    points: vertices.flatMap(({ point }) => point.toArray()),
    weights: vertices.flatMap(({ weights }) => weights),
    centre,
    radius: Math.max(...vertices.map(({ point }) => point.distanceTo(centre))),
  };
}

function morphsOf(
  vertices: readonly Vertex[],
  targets: BufferAttribute[],
  areRelative = false,
): Patch['morphs'] {
  const shift = new Vector3();
  return targets.flatMap((positions, target) => {
    const shifts: number[] = [];
    let reach = 0;
    for (const { at, point } of vertices) {
      shift.fromBufferAttribute(positions, at);
      if (!areRelative) shift.sub(point);
      shifts.push(shift.x, shift.y, shift.z);
      reach = Math.max(reach, shift.length());
    }
    return reach > 0 ? { target, shifts, reach } : [];
  });
}
