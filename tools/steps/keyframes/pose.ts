import { Matrix4 } from 'three';
import { isStill, playerOf, type Keyframes } from './interpolate.js';
import { propertyOf, type Motion } from './motion.js';
import { compose, type Rest } from './rig.js';

/** A rig as a clip leaves it at some time. */
export class Pose {
  /** By node. */
  readonly states: Rest[];
  /** By joint, what takes its points into the world. */
  readonly placements: Matrix4[] = [];
  private readonly motion: Motion;
  private readonly locals: Matrix4[];
  private readonly worlds: Matrix4[];
  private readonly players: ((time: number) => unknown)[] = [];
  private readonly changing = new Set<number>();

  /** `keyframes` stand in for those of the motion's tracks. */
  constructor(motion: Motion, keyframes: readonly Keyframes[]) {
    const { rig, tracks, nodes, joints } = (this.motion = motion);
    this.states = [...rig.rests];
    this.locals = [...rig.locals];
    this.worlds = [...rig.worlds];
    for (const node of nodes) {
      this.states[node] = { ...rig.rests[node] };
      this.worlds[node] = new Matrix4();
    }
    tracks.forEach((track, at) => {
      const play = playerOf(keyframes[at]);
      this.states[track.node][propertyOf(track)] = play(-Infinity);
      if (isStill(keyframes[at])) return;
      this.players.push(play);
      this.changing.add(track.node);
    });
    for (const node of new Set(tracks.map((track) => track.node)))
      this.locals[node] = compose(this.states[node]);
    for (const joint of joints) {
      const { node, offset } = rig.joints[joint];
      this.placements[joint] = offset ? new Matrix4() : this.worlds[node];
    }
  }

  /** Only forwards. */
  moveTo(time: number): void {
    const { motion, locals, worlds, placements } = this;
    for (const play of this.players) play(time);
    for (const node of this.changing) compose(this.states[node], locals[node]);
    for (const node of motion.nodes) {
      const { parent } = motion.rig.nodes[node];
      if (parent === undefined) worlds[node].copy(locals[node]);
      else worlds[node].multiplyMatrices(worlds[parent], locals[node]);
    }
    for (const joint of motion.joints) {
      const { node, offset } = motion.rig.joints[joint];
      if (offset) placements[joint].multiplyMatrices(worlds[node], offset);
    }
  }
}
