import { Interpolant, type KeyframeTrack } from 'three';
import { isBefore } from './revision.js';

/** three's `InterpolateBezier`, which older revisions do not export. */
export const BEZIER = 2303;

/** For each component of each key, the time and the value of a handle. */
type Handles = Record<'inTangents' | 'outTangents', ArrayLike<number>>;

const cubic = (s: number, a: number, b: number, c: number, d: number): number =>
  (1 - s) ** 3 * a + 3 * s * (1 - s) * ((1 - s) * b + s * c) + s ** 3 * d;

class Bezier extends Interpolant {
  handles!: Handles;

  interpolate_(next: number, start: number, time: number, end: number): Interpolant['resultBuffer'] {
    const { resultBuffer: result, sampleValues: values, valueSize: size } = this;
    const { inTangents, outTangents } = this.handles;
    for (let axis = 0; axis < size; axis++) {
      const [from, to] = [(next - 1) * size + axis, next * size + axis];
      let s = 0.5;
      for (let step = 0.25; step > 1e-8; step /= 2)
        s += cubic(s, start, outTangents[2 * from], inTangents[2 * to], end) < time ? step : -step;
      result[axis] = cubic(s, values[from], outTangents[2 * from + 1], inTangents[2 * to + 1], values[to]);
    }
    return result;
  }
}

const ownFactories = new WeakSet<object>();

/** Makes a track follow the handles in its `settings`, by three's own interpolant where it has one. */
export function useBezier(track: KeyframeTrack): KeyframeTrack {
  // r183 and r184 have one, which never gets the handles.
  if (!isBefore(185)) return track.setInterpolation(BEZIER);
  // A clone gets this function, but not the settings.
  function createInterpolant(this: KeyframeTrack, result: Float32Array): Interpolant {
    const curve = new Bezier(this.times, this.values, this.getValueSize(), result);
    return Object.assign(curve, { handles: Reflect.get(track, 'settings') as Handles });
  }
  ownFactories.add(createInterpolant);
  return Object.assign(track, { createInterpolant });
}

export const isBezier = (track: KeyframeTrack): boolean =>
  track.getInterpolation() === BEZIER || ownFactories.has(Reflect.get(track, 'createInterpolant'));
