import {
  AnimationClip,
  QuaternionKeyframeTrack,
  VectorKeyframeTrack,
  type KeyframeTrack,
  type Object3D,
} from 'three';
import type { Warn } from '../../../base/warning.js';
import { isCubic, keyAt, readCurve, valuesAt, type Curve } from './curve.js';
import { poseOf, productOf, transformsOf, type Transform } from './transforms.js';
import { byId, childrenOf, descendantsOf, labelOf, targetOf } from './xml.js';

interface Channel {
  node: Element;
  /** Its place among the node's transforms. */
  transform: number;
  /** The first of the transform's values that the curve sets. */
  first: number;
  curve: Curve;
  isAngle: boolean;
}

const SAMPLES_PER_SECOND = 30;
const DEGREES_PER_SAMPLE = 5;
/** Samples are added between a node's keys only up to this many. */
const MOST_SAMPLES = 4096;

/** The file's clips. `placed` has the objects that stand for each node. */
export function readClips(root: Element, placed: Map<Element, Object3D[]>, warn: Warn): AnimationClip[] {
  const channels = readChannels(root, warn);
  const clipOf = (name: string, elements: Element[], start?: number, end?: number): AnimationClip => {
    const byNode = new Map<Element, Channel[]>();
    for (const channel of elements.flatMap((element) => channels.get(element) ?? []))
      byNode.set(channel.node, [...(byNode.get(channel.node) ?? []), channel]);
    const tracks = [...byNode].flatMap(([node, own]) =>
      tracksOf(node, own, sampleTimes(own, start, end), placed.get(node) ?? [], warn),
    );
    return new AnimationClip(
      name,
      -1,
      tracks.map((track) => track.shift(-(start ?? 0))),
    );
  };
  const clips = descendantsOf(root, 'animation_clip');
  if (clips.length === 0) return channels.size > 0 ? [clipOf('default', [...channels.keys()])] : [];
  const animations = byId(root, 'animation');
  return clips.map((clip) => {
    const elements = childrenOf(clip, 'instance_animation').flatMap((instance) => {
      const animation = animations.get(targetOf(instance, 'url'));
      if (!animation)
        warn('LEFT_OUT', `plays the animation "${targetOf(instance, 'url')}", which it does not have.`);
      return animation ? descendantsOf(animation, 'channel') : [];
    });
    const [start, end] = ['start', 'end']
      .map((name) => Number(clip.getAttribute(name)))
      .map((time) => (Number.isFinite(time) ? time : 0));
    return clipOf(clip.getAttribute('id') || 'default', elements, start, end > start ? end : undefined);
  });
}

function readChannels(root: Element, warn: Warn): Map<Element, Channel> {
  const [nodes, samplers, sources] = ['node', 'sampler', 'source'].map((name) => byId(root, name));
  const channels = new Map<Element, Channel>();
  const skipped: string[] = [];
  for (const element of descendantsOf(root, 'channel')) {
    const target = element.getAttribute('target') ?? '';
    const [, id, sid, member] = /^([^/]*)\/([^.(]*)(.*)$/.exec(target) ?? [];
    const node = nodes.get(id);
    const sampler = samplers.get(targetOf(element, 'source'));
    const curve = sampler && readCurve(sampler, sources);
    const transforms = node ? transformsOf(node) : [];
    const transform = transforms.findIndex((one) => one.sid === sid);
    const first = transform < 0 ? NaN : placeOf(member, transforms[transform], curve?.size);
    if (!node || !curve || !(first + curve.size <= transforms[transform]?.values.length)) {
      skipped.push(`"${target}"`);
      continue;
    }
    const odd = curve.interpolations.find((name) => !/^(LINEAR|STEP|BEZIER|HERMITE)$/.test(name));
    if (odd) warn('GUESSED', `has keys with ${odd} interpolation, which are joined by straight lines.`);
    channels.set(element, {
      node,
      transform,
      first,
      curve,
      isAngle: transforms[transform].type === 'rotate',
    });
  }
  const more = skipped.length > 3 ? ` and ${skipped.length - 3} more` : '';
  if (skipped.length > 0)
    warn(
      'LEFT_OUT',
      `animates ${skipped.slice(0, 3).join(', ')}${more}, which is left out. Only sound keys for a node's transforms are played.`,
    );
  return channels;
}

/** Where `.X`, `.ANGLE`, `(2)` or `(3)(0)` is among a transform's values. */
function placeOf(member: string, { type }: Transform, size?: number): number {
  const angle = type === 'rotate' ? 3 : 0;
  if (member === '') return size === 1 ? angle : 0;
  const [, column, row = 0] = /^\((\d+)\)(?:\((\d+)\))?$/.exec(member) ?? [];
  return (
    { '.X': 0, '.Y': 1, '.Z': 2, '.ANGLE': angle }[member.toUpperCase()] ?? Number(column) + 4 * Number(row)
  );
}

/** The times of all keys, and enough between them for straight lines to follow curves, turns and jumps. */
function sampleTimes(channels: Channel[], start = -Infinity, end = Infinity): number[] {
  const all = [...channels.flatMap(({ curve }) => curve.times), start, end];
  const keys = [...new Set(all)]
    .filter((time) => time >= start && time <= end && Number.isFinite(time))
    .sort((a, b) => a - b);
  return keys.flatMap((time, at) => {
    if (at === keys.length - 1) return time;
    const span = keys[at + 1] - time;
    let [steps, jumps] = [1, false];
    for (const { curve, isAngle } of channels) {
      const key = keyAt(curve, time);
      const [from, to] = [time, keys[at + 1]].map((moment) => valuesAt(curve, moment)[curve.size - 1]);
      if (curve.interpolations[key] === 'STEP') jumps = true;
      else if (isAngle) steps = Math.max(steps, Math.abs(to - from) / DEGREES_PER_SAMPLE);
      if (isCubic(curve, key)) steps = Math.max(steps, Math.round(span * SAMPLES_PER_SECOND));
    }
    const length = Math.ceil(Math.min(steps, MOST_SAMPLES / keys.length));
    const times = Array.from({ length }, (_, step) => time + (span * step) / length);
    return jumps ? [...times, time + span * (1 - 1e-4 / length)] : times;
  });
}

function tracksOf(
  node: Element,
  channels: Channel[],
  times: number[],
  objects: Object3D[],
  warn: Warn,
): KeyframeTrack[] {
  const transforms = transformsOf(node);
  const poses = times.map((time) => {
    for (const { transform, first, curve } of channels)
      transforms[transform].values.splice(first, curve.size, ...valuesAt(curve, time));
    return poseOf(productOf(transforms));
  });
  if (poses.some(({ isSheared, isCollapsed }) => isSheared && !isCollapsed))
    warn('LEFT_OUT', `shears the animated node "${labelOf(node)}". It moves without the shear.`);
  let turn = (poses.find(({ isCollapsed }) => !isCollapsed) ?? poses[0]).quaternion;
  for (const pose of poses) turn = pose.isCollapsed ? pose.quaternion.copy(turn) : pose.quaternion;

  // A part that no channel moves gets no track, so that another clip may move it.
  const types = channels.map(({ transform }) => transforms[transform].type);
  const owners = {
    position: /translate|matrix|lookat/,
    quaternion: /rotate|matrix|lookat/,
    scale: /scale|matrix/,
  };
  return objects.flatMap((object) => {
    object.matrixAutoUpdate = true;
    return (['position', 'quaternion', 'scale'] as const).flatMap((part) => {
      // Engines differ in what they leave of a sine that should be 0.
      const values = poses
        .flatMap((pose) => pose[part].toArray())
        .map((value) => (Math.abs(value) < 1e-9 ? 0 : value));
      const rest = object[part].toArray();
      const moves = values.some((value, at) => Math.abs(value - rest[at % rest.length]) > 1e-7);
      if (!moves && !types.some((type) => owners[part].test(type))) return [];
      const Track = part === 'quaternion' ? QuaternionKeyframeTrack : VectorKeyframeTrack;
      return new Track(`${object.uuid}.${part}`, times, values);
    });
  });
}
