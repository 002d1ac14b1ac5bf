import { Vector3 } from 'three';
import type { TrackData } from '../../../lib/formats/model-data.js';
import { sizeOf } from './interpolate.js';
import type { Motion } from './motion.js';

/** Morph targets also change normals and colours, so even one that barely moves counts as moving this share of the size. */
const LEAST_MORPH = 0.05;

/** The greatest length, or with `byComponent` the greatest component, among a track's values. */
function peakOf(track: TrackData, byComponent: boolean): number {
  const size = sizeOf(track);
  const isCubic = track.interpolation === 'cubic';
  let peak = 0;
  for (let at = isCubic ? size : 0; at < track.values.length; at += isCubic ? 3 * size : size) {
    let squares = 0;
    for (let axis = 0; axis < size; axis++) {
      const square = track.values[at + axis] ** 2;
      squares = byComponent ? Math.max(squares, square) : squares + square;
    }
    peak = Math.max(peak, squares);
  }
  return Math.sqrt(peak);
}

/**
 * For each track of a motion, about how far a point moves in the world when the track's value is off by 1.
 * The rest pose counts too, because an app may blend a clip that hides a part with one that shows it.
 */
export function leversOf({ rig, tracks, nodes, patches }: Motion): number[] {
  const scales = rig.locals.map((local) => local.getMaxScaleOnAxis());
  const offsets = rig.rests.map(({ position }) => Math.hypot(...position));
  for (const track of tracks) {
    const { node, property } = track;
    if (property === 'scale') scales[node] = Math.max(scales[node], peakOf(track, true));
    if (property === 'position') offsets[node] = Math.max(offsets[node], peakOf(track, false));
  }
  const worldScales: number[] = [];
  const outerScale = (node: number): number => worldScales[rig.nodes[node].parent ?? -1] ?? 1;
  scales.forEach((scale, node) => worldScales.push(scale * outerScale(node)));

  // In each node's own units, how far from it lie the points that it carries.
  const reaches = scales.map(() => 0);
  const morphLevers = scales.map(() => 0);
  const point = new Vector3();
  for (const { mesh, joints, centre, radius, morphs } of patches) {
    const shift = Math.max(0, ...morphs.map(({ reach }) => reach));
    for (const joint of joints) {
      const { node, offset } = rig.joints[joint];
      const scale = offset?.getMaxScaleOnAxis() ?? 1;
      const distance = (offset ? point.copy(centre).applyMatrix4(offset) : centre).length();
      reaches[node] = Math.max(reaches[node], distance + scale * (radius + shift));
      morphLevers[mesh] = Math.max(morphLevers[mesh], worldScales[node] * scale * shift);
    }
  }
  for (const node of [...nodes].reverse()) {
    const { parent } = rig.nodes[node];
    if (parent !== undefined)
      reaches[parent] = Math.max(reaches[parent], offsets[node] + scales[node] * reaches[node]);
  }

  return tracks.map(({ node, property }) => {
    if (property === 'position') return outerScale(node);
    if (property === 'scale') return outerScale(node) * reaches[node];
    // A quaternion holds half the angle.
    if (property === 'quaternion') return 2 * worldScales[node] * reaches[node];
    return morphLevers[node] && Math.max(morphLevers[node], LEAST_MORPH * rig.sizes[node]);
  });
}
