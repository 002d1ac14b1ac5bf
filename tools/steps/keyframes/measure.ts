import { isStill, type Keyframes } from './interpolate.js';
import type { Motion } from './motion.js';
import type { Patch } from './patches.js';
import { Pose } from './pose.js';
import { carriersOf } from './rig.js';

/** As a share of the time between two keys. */
const JUST_BEFORE = 1e-6;

/** A peak between two moments leaves more than this share of itself at one of them. */
export const NEAR_PEAK = 0.85;
/** Beside such a moment, the time is cut into this many pieces again. */
const CLOSER_LOOKS = 8;

/** Every key's time, and the times between: halves, or quarters where there are curves. */
export function momentsOf(tracks: readonly Keyframes[]): number[] {
  const all = new Set<number>();
  for (const { times } of tracks) for (const time of times) all.add(time);
  const keys = [...all].sort((a, b) => a - b);
  const isCurved = tracks.some(({ interpolation }) => interpolation === 'cubic');
  // Between few keys a limb can swing far, and turn errors that cancelled into errors that add up.
  const parts = Math.max(isCurved ? 4 : 2, Math.floor(32 / keys.length));
  const leads = Array.from({ length: parts }, (_, part) => (parts - 1 - part) / parts);
  // A step track holds its error until its next key, while those of the other tracks grow.
  if (tracks.some((track) => track.interpolation === 'step' && !isStill(track)))
    leads.splice(-1, 0, JUST_BEFORE);
  return keys.flatMap((time, at) =>
    at === 0 ? time : leads.map((lead) => time - (time - keys[at - 1]) * lead),
  );
}

/**
 * Plays a motion beside the same with `changed` keyframes. Gives, for each node, the furthest that any point which
 * it carries is from its right place in the world, as a share of the size of that point's part. Only the worst, and
 * those above `allowed`, are sure to be found.
 */
export function measure(motion: Motion, changed: readonly Keyframes[], allowed: number): Float64Array {
  const { rig, joints, patches, tracks } = motion;
  const errors = new Float64Array(rig.nodes.length);
  const carriers = patches.map((patch) => carriersOf(patch, rig.joints));
  const isKnown = (nodes: number[], bound: number): boolean => nodes.every((node) => bound <= errors[node]);
  let worst = 0;
  /** The error at each of these times, where it is at least this share of the worst. */
  const sample = (times: readonly number[], share: number): number[] => {
    const comparison = new Comparison(motion, changed);
    return times.map((time) => {
      comparison.moveTo(time, joints);
      let most = 0;
      for (let at = 0; at < patches.length; at++) {
        const patch = patches[at];
        const bound = comparison.bound(patch) / patch.size;
        if (bound <= (worst > allowed ? allowed : Math.max(share * worst, most))) continue;
        if (worst > allowed && isKnown(carriers[at], bound)) continue;
        const error = comparison.error(patch) / patch.size;
        most = Math.max(most, error);
        worst = Math.max(worst, error);
        for (const node of carriers[at]) errors[node] = Math.max(errors[node], error);
      }
      return most;
    });
  };
  const moments = momentsOf(tracks);
  const found = sample(moments, NEAR_PEAK);
  if (worst > allowed) return errors;
  const closer = moments.slice(1).flatMap((end, at) => {
    const high = Math.max(found[at], found[at + 1]);
    // An error that is level at the moments around has no peak between them.
    const rise = high - Math.min(...found.slice(Math.max(0, at - 1), at + 3));
    if (high < NEAR_PEAK * worst || high + rise <= 1.001 * worst) return [];
    const step = (end - moments[at]) / CLOSER_LOOKS;
    return Array.from({ length: CLOSER_LOOKS - 1 }, (_, look) => moments[at] + step * (look + 1));
  });
  sample(closer, 1);
  return errors;
}

/** The length of a matrix times (x, y, z, 1). */
function lengthAt(m: ArrayLike<number>, x: number, y: number, z: number): number {
  const a = m[0] * x + m[4] * y + m[8] * z + m[12];
  const b = m[1] * x + m[5] * y + m[9] * z + m[13];
  const c = m[2] * x + m[6] * y + m[10] * z + m[14];
  return Math.sqrt(a * a + b * b + c * c);
}

/** No vector grows by more than this under a matrix. */
function stretchOf(m: ArrayLike<number>): number {
  let squares = 0;
  for (let at = 0; at < 12; at++) squares += m[at] * m[at];
  return Math.sqrt(squares);
}

class Comparison {
  private readonly source: Pose;
  private readonly changed: Pose;
  /** By joint, the changed placement less the source's, and its stretch. */
  private readonly drifts: Float64Array[] = [];
  private readonly stretches: Float64Array;

  constructor(motion: Motion, changed: readonly Keyframes[]) {
    this.source = new Pose(motion, motion.tracks);
    this.changed = new Pose(motion, changed);
    this.stretches = new Float64Array(motion.rig.joints.length);
    for (const joint of motion.joints) this.drifts[joint] = new Float64Array(16);
  }

  moveTo(time: number, joints: readonly number[]): void {
    this.source.moveTo(time);
    this.changed.moveTo(time);
    for (const joint of joints) {
      const drift = this.drifts[joint];
      const from = this.source.placements[joint].elements;
      const to = this.changed.placements[joint].elements;
      for (let at = 0; at < 15; at++) drift[at] = to[at] - from[at];
      this.stretches[joint] = stretchOf(drift);
    }
  }

  /** No point of the patch has a greater error. */
  bound({ mesh, joints, centre, radius, morphs }: Patch): number {
    let slip = 0;
    for (let at = 0; at < morphs.length; at++) {
      const { target, reach } = morphs[at];
      const influence = influenceIn(this.source, mesh, target);
      radius += Math.abs(influence) * reach;
      slip += Math.abs(influenceIn(this.changed, mesh, target) - influence) * reach;
    }
    let bound = 0;
    for (let at = 0; at < joints.length; at++) {
      const joint = joints[at];
      const moved =
        lengthAt(this.drifts[joint], centre.x, centre.y, centre.z) + this.stretches[joint] * radius;
      bound = Math.max(bound, moved + (slip && slip * stretchOf(this.changed.placements[joint].elements)));
    }
    return bound;
  }

  error(patch: Patch): number {
    const { joints, weights } = patch;
    const from = morphed(patch, this.source);
    const to = morphed(patch, this.changed);
    let worst = 0;
    for (let at = 0, pull = 0; at < from.length; at += 3) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let slot = 0; slot < joints.length; slot++) {
        const joint = joints[slot];
        const weight = weights[pull++];
        const d = this.drifts[joint];
        x += weight * (d[0] * from[at] + d[4] * from[at + 1] + d[8] * from[at + 2] + d[12]);
        y += weight * (d[1] * from[at] + d[5] * from[at + 1] + d[9] * from[at + 2] + d[13]);
        z += weight * (d[2] * from[at] + d[6] * from[at + 1] + d[10] * from[at + 2] + d[14]);
        if (from === to) continue;
        const m = this.changed.placements[joint].elements;
        for (let axis = 0; axis < 3; axis++) {
          const slip = weight * (to[at + axis] - from[at + axis]);
          x += slip * m[4 * axis];
          y += slip * m[4 * axis + 1];
          z += slip * m[4 * axis + 2];
        }
      }
      worst = Math.max(worst, x * x + y * y + z * z);
    }
    return Math.sqrt(worst);
  }
}

const influenceIn = ({ states }: Pose, mesh: number, target: number): number =>
  states[mesh].morphTargetInfluences[target] ?? 0;

function morphed({ mesh, points, morphs }: Patch, pose: Pose): number[] {
  if (morphs.length === 0) return points;
  const result = [...points];
  for (const { target, shifts } of morphs) {
    const influence = influenceIn(pose, mesh, target);
    if (influence !== 0) for (let at = 0; at < shifts.length; at++) result[at] += influence * shifts[at];
  }
  return result;
}
