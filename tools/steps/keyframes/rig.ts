import { Box3, Matrix4, Quaternion, Vector3 } from 'three';
import type { ModelData, NodeData } from '../../../lib/formats/model-data.js';
import { patchesOf, probePatch, type Joint, type Patch } from './patches.js';

/** What a node's tracks can set, as the file leaves it. */
export interface Rest {
  position: number[];
  quaternion: number[];
  scale: number[];
  morphTargetInfluences: number[];
}

/** A model as far as movement matters: its nodes, and the points that they carry. */
export interface Rig {
  nodes: readonly NodeData[];
  rests: Rest[];
  locals: Matrix4[];
  worlds: Matrix4[];
  joints: Joint[];
  /** Each with the size of the part that it belongs to. */
  patches: (Patch & { size: number })[];
  /** By node, the longest side of the box around all that it carries at rest. */
  extents: number[];
  /** By node, the size of its part. A part is a node that has a track, or a whole skeleton, with all that it carries. */
  sizes: number[];
}

/** An app may attach anything to a node, so each is watched at points this far out, as a share of its part's size. */
const PROBE_REACH = 0.1;

/** Cameras and lights act on the whole model. */
const isFarReaching = ({ type }: NodeData): boolean => /Camera|Light/.test(type);

export function rigOf(model: ModelData): Rig {
  const { nodes, clips = [] } = model;
  const rests = nodes.map(restOf);
  const locals = nodes.map(({ matrix }, at) =>
    matrix ? new Matrix4().fromArray(matrix) : compose(rests[at]),
  );
  const tracked = new Set(clips.flatMap(({ tracks }) => tracks.map(({ node }) => node)));
  const worlds: Matrix4[] = [];
  // By node, the top node of its part, or -1 if it never moves.
  const parts: number[] = [];
  nodes.forEach(({ type, parent = -1 }, at) => {
    worlds.push(parent < 0 ? locals[at] : worlds[parent].clone().multiply(locals[at]));
    const outer = parts[parent] ?? -1;
    parts.push(tracked.has(at) && !(type === 'Bone' && nodes[outer]?.type === 'Bone') ? at : outer);
  });

  // The first joints are the nodes themselves.
  const joints: Joint[] = nodes.map((_, node) => ({ node }));
  const surface = patchesOf(
    model,
    joints,
    parts.map((part) => part >= 0),
  );
  const placements = joints.map(({ node, offset }) =>
    offset ? worlds[node].clone().multiply(offset) : worlds[node],
  );
  const boxes = nodes.map(() => new Box3());
  for (const patch of surface) {
    const box = boxOf(patch, placements);
    for (const node of carriersOf(patch, joints)) boxes[node].union(box);
  }
  const extents = extentsOf(nodes, boxes);
  const spreads = extentsOf(
    nodes,
    worlds.map((world) => new Box3().expandByPoint(new Vector3().setFromMatrixPosition(world))),
  );
  // A camera or an empty node has no size, and may come close to the smallest thing there is.
  const smallest = extents.reduce((least, extent) => Math.min(least || extent, extent || least), 0);
  const sizes = parts.map((part) => (part < 0 ? 0 : extents[part] || spreads[part] || smallest));

  const probes = nodes.map((node, at) =>
    probePatch(
      at,
      ((isFarReaching(node) ? 1 : PROBE_REACH) * sizes[at]) / (worlds[at].getMaxScaleOnAxis() || 1),
    ),
  );
  const patches = [...surface, ...probes].flatMap((patch) => {
    const size = Math.max(...carriersOf(patch, joints).map((node) => sizes[node]));
    return size > 0 ? Object.assign(patch, { size }) : [];
  });
  return { nodes, rests, locals, worlds, joints, patches, extents, sizes };
}

/** The nodes whose own tracks move a patch. */
export const carriersOf = (patch: Patch, joints: readonly Joint[]): number[] => [
  ...patch.joints.map((joint) => joints[joint].node),
  ...(patch.morphs.length > 0 ? [patch.mesh] : []),
];

/** Adds each node's box to those above it, and gives their longest sides. */
function extentsOf(nodes: readonly NodeData[], boxes: readonly Box3[]): number[] {
  for (let at = nodes.length - 1; at > 0; at--) boxes[nodes[at].parent ?? at].union(boxes[at]);
  return boxes.map((box) => Math.max(...box.getSize(new Vector3())));
}

function restOf({ matrix, transform = [0, 0, 0, 0, 0, 0, 1, 1, 1, 1], values }: NodeData): Rest {
  if (matrix) {
    const parts = [new Vector3(), new Quaternion(), new Vector3()] as const;
    new Matrix4().fromArray(matrix).decompose(...parts);
    transform = parts.flatMap((part) => [...part]);
  }
  return {
    position: transform.slice(0, 3),
    quaternion: transform.slice(3, 7),
    scale: transform.slice(7),
    morphTargetInfluences: (values?.morphTargetInfluences as number[] | undefined) ?? [],
  };
}

const [position, quaternion, scale] = [new Vector3(), new Quaternion(), new Vector3()];

export const compose = (state: Rest, result = new Matrix4()): Matrix4 =>
  result.compose(
    position.fromArray(state.position),
    quaternion.fromArray(state.quaternion),
    scale.fromArray(state.scale),
  );

function boxOf({ points, joints, weights }: Patch, placements: readonly Matrix4[]): Box3 {
  const box = new Box3();
  const [sum, point] = [new Vector3(), new Vector3()];
  for (let vertex = 0; vertex < points.length / 3; vertex++) {
    sum.set(0, 0, 0);
    joints.forEach((joint, at) => {
      point.fromArray(points, 3 * vertex).applyMatrix4(placements[joint]);
      sum.addScaledVector(point, weights[vertex * joints.length + at]);
    });
    box.expandByPoint(sum);
  }
  return box;
}
