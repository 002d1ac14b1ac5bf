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
  patches: Patch[];
  /** The longest side of the box around the model at rest. */
  size: number;
  /** The same for the parts that clips move, so that a large still scene does not excuse a small figure's errors. */
  movingSize: number;
}

/** An app may attach anything to a node, so each is watched at points this far out, as a share of the moving size. */
const PROBE_REACH = 0.1;

/** Cameras and lights act on the whole model. */
const isFarReaching = ({ type }: NodeData): boolean => /Camera|Light/.test(type);

export function rigOf(model: ModelData): Rig {
  const { nodes, clips = [] } = model;
  const rests = nodes.map(restOf);
  const locals = nodes.map(({ matrix }, at) =>
    matrix ? new Matrix4().fromArray(matrix) : compose(rests[at]),
  );
  const worlds: Matrix4[] = [];
  const moves = nodes.map(() => false);
  for (const { tracks } of clips) for (const { node } of tracks) moves[node] = true;
  nodes.forEach(({ parent }, at) => {
    worlds.push(parent === undefined ? locals[at] : worlds[parent].clone().multiply(locals[at]));
    if (parent !== undefined) moves[at] ||= moves[parent];
  });

  // The first joints are the nodes themselves.
  const joints: Joint[] = nodes.map((_, node) => ({ node }));
  const patches = patchesOf(model, joints, moves);
  const isMoved = (patch: Patch): boolean =>
    moves[patch.mesh] || patch.joints.some((at) => moves[joints[at].node]);
  const [whole, moving, origins] = [new Box3(), new Box3(), new Box3()];
  const placements = joints.map(({ node, offset }) =>
    offset ? worlds[node].clone().multiply(offset) : worlds[node],
  );
  for (const patch of patches) {
    const box = boxOf(patch, placements);
    whole.union(box);
    if (isMoved(patch)) moving.union(box);
  }
  for (const world of worlds) origins.expandByPoint(new Vector3().setFromMatrixPosition(world));
  const size = longestSide(whole) || longestSide(origins);
  const movingSize = longestSide(moving) || size;

  nodes.forEach((node, at) => {
    const reach = (isFarReaching(node) ? 1 : PROBE_REACH) * movingSize;
    patches.push(probePatch(at, reach / (worlds[at].getMaxScaleOnAxis() || 1)));
  });
  return { nodes, rests, locals, worlds, joints, patches: patches.filter(isMoved), size, movingSize };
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

const longestSide = (box: Box3): number => Math.max(...box.getSize(new Vector3()));
