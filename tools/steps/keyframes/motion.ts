import type { TrackData } from '../../../lib/formats/model-data.js';
import { sizeOf } from './interpolate.js';
import type { Rest, Rig } from './rig.js';

/** What one clip does to a rig. */
export interface Motion {
  rig: Rig;
  /** The tracks whose effect on the points we can work out. */
  tracks: TrackData[];
  /** The nodes that they move, parents first. */
  nodes: number[];
  joints: number[];
  patches: Rig['patches'];
}

const SHAPES = new Map([
  ['position', 'vector 3'],
  ['quaternion', 'quaternion 4'],
  ['scale', 'vector 3'],
]);

export const propertyOf = ({ property }: TrackData): keyof Rest => property as keyof Rest;

function isUnderstood(track: TrackData, { nodes }: Rig): boolean {
  const { node, nodeName, property, type, times, values } = track;
  const size = sizeOf(track);
  return (
    (property === 'morphTargetInfluences'
      ? type === 'number' && Number.isInteger(size) && size > 0
      : SHAPES.get(property) === `${type} ${size}`) &&
    node in nodes &&
    (!nodeName || nodeName === nodes[node].name) &&
    times.every((time, key) => Number.isFinite(time) && (key === 0 || time >= times[key - 1])) &&
    values.every(Number.isFinite)
  );
}

export function motionOf(rig: Rig, all: readonly TrackData[]): Motion {
  // three blends tracks that set the same thing.
  const counts = new Map<string, number>();
  for (const { node, property } of all) counts.set(node + property, (counts.get(node + property) ?? 0) + 1);
  const tracks = all.filter(
    (track) => counts.get(track.node + track.property) === 1 && isUnderstood(track, rig),
  );
  const tracked = new Set(tracks.map(({ node }) => node));
  const moved = new Set<number>();
  rig.nodes.forEach(({ parent }, node) => {
    if (tracked.has(node) || (parent !== undefined && moved.has(parent))) moved.add(node);
  });
  const patches = rig.patches.filter(
    ({ mesh, joints, morphs }) =>
      (morphs.length > 0 && tracked.has(mesh)) || joints.some((joint) => moved.has(rig.joints[joint].node)),
  );
  const joints = [...new Set(patches.flatMap((patch) => patch.joints))];
  return { rig, tracks, nodes: [...moved], joints, patches };
}
