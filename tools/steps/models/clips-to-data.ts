import {
  InterpolateDiscrete,
  InterpolateSmooth,
  PropertyBinding,
  type KeyframeTrack,
  type Object3D,
} from 'three';
import type { ClipData, CurveData, ModelData, TrackData } from '../../../lib/formats/model-data.js';
import { isBezier } from '../../../lib/kinds/revisions/bezier.js';
import { unlessEmpty, Unbakeable } from './geometry-to-data.js';

/** The clips of a hierarchy as plain data. `numbers` has each object's place among the model's nodes. */
export function clipsToData(
  root: Object3D,
  numbers: ReadonlyMap<Object3D, number>,
): Pick<ModelData, 'clips' | 'curves'> {
  if (root.animations.length === 0) return {};
  // As three binds a track: to the first object, from the root down, with that name or uuid.
  const byName = new Map<string, Object3D>();
  for (const object of [...numbers.keys()].reverse())
    byName.set(object.name, object).set(object.uuid, object);
  byName.set('', root);

  const curves: CurveData[] = [];
  const clips = root.animations.map((clip, number): ClipData => {
    const tracks = clip.tracks.flatMap((track, at): TrackData[] => {
      const { times, values } = track;
      const target = targetOf(track, byName, numbers);
      if (!isBezier(track))
        return [
          { ...target, interpolation: interpolationOf(track), times: times.slice(), values: values.slice() },
        ];
      const tangents = Object.entries((Reflect.get(track, 'settings') ?? {}) as Record<string, Float32Array>);
      const settings = Object.fromEntries(tangents.map(([key, list]) => [key, [...list]]));
      curves.push({ ...target, clip: number, at, times: [...times], values: [...values], settings });
      return [];
    });
    return { name: clip.name, duration: clip.duration, tracks, userData: unlessEmpty(clip.userData ?? {}) };
  });
  return { clips, ...(curves.length > 0 && { curves }) };
}

function targetOf(
  { name, ValueTypeName: type }: KeyframeTrack,
  byName: ReadonlyMap<string, Object3D>,
  numbers: ReadonlyMap<Object3D, number>,
): Pick<TrackData, 'node' | 'nodeName' | 'property' | 'type'> {
  const { nodeName = '' } = PropertyBinding.parseTrackName(name);
  if (!name.startsWith(`${nodeName}.`) || (type !== 'vector' && type !== 'quaternion' && type !== 'number'))
    throw new Unbakeable(`has the track ${name}, of a sort that is not baked`);
  const object = byName.get(nodeName);
  const isUuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(nodeName) && object?.name !== nodeName;
  // A track of a node in another scene moves nothing. It is kept, under a name that is the same in every build.
  const storedName = isUuid ? (object ? undefined : 'unplaced') : nodeName;
  return {
    node: (object && numbers.get(object)) ?? 0,
    ...(storedName !== undefined && { nodeName: storedName }),
    property: name.slice(nodeName.length + 1),
    type,
  };
}

function interpolationOf(track: KeyframeTrack): TrackData['interpolation'] {
  if ('isInterpolantFactoryMethodGLTFCubicSpline' in Reflect.get(track, 'createInterpolant')) return 'cubic';
  if (track.getInterpolation() === InterpolateSmooth) throw new Unbakeable('has smoothed keyframes');
  return track.getInterpolation() === InterpolateDiscrete ? 'step' : 'linear';
}
