import {
  AnimationClip,
  InterpolateDiscrete,
  NumberKeyframeTrack,
  QuaternionKeyframeTrack,
  VectorKeyframeTrack,
  type KeyframeTrack,
  type Object3D,
} from 'three';
import type { CurveData, ModelData, TrackData } from '../../formats/model-data.js';
import { useBezier } from '../revisions/bezier.js';
import { cubicSpline } from './cubic-spline.js';

const TRACK_CLASSES = {
  number: NumberKeyframeTrack,
  quaternion: QuaternionKeyframeTrack,
  vector: VectorKeyframeTrack,
};

/** The clips of a baked scene, for the objects that were made of its nodes. */
export function clipsFromData(
  { clips = [], curves = [] }: ModelData,
  objects: readonly Object3D[],
): AnimationClip[] {
  const nameOf = ({ node, nodeName, property }: TrackData | CurveData): string =>
    `${nodeName ?? objects[node].uuid}.${property}`;
  const trackOf = (data: TrackData): KeyframeTrack => {
    const { type, times, values, interpolation } = data;
    const track = new TRACK_CLASSES[type](
      nameOf(data),
      times,
      values,
      interpolation === 'step' ? InterpolateDiscrete : undefined,
    );
    return interpolation === 'cubic' ? Object.assign(track, { createInterpolant: cubicSpline }) : track;
  };
  const made = clips.map(({ name, duration, tracks, userData }) =>
    Object.assign(new AnimationClip(name, duration, tracks.map(trackOf)), userData && { userData }),
  );
  for (const curve of curves) {
    const track = useBezier(new TRACK_CLASSES[curve.type](nameOf(curve), curve.times, curve.values));
    const tangents = Object.entries(curve.settings).map(([key, values]) => [key, new Float32Array(values)]);
    made[curve.clip].tracks.splice(
      curve.at,
      0,
      Object.assign(track, { settings: Object.fromEntries(tangents) }),
    );
  }
  return made;
}
