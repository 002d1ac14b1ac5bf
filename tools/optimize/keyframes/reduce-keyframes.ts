import { ArrayNumbers } from '../../../lib/formats/clips/array-numbers.js';
import type { ClipData, ModelData, TrackData } from '../../../lib/formats/model-data.js';
import type { Keyframes } from './interpolate.js';
import { leversOf } from './levers.js';
import { measure } from './measure.js';
import { motionOf, type Motion } from './motion.js';
import { reduceTrack } from './reduce-track.js';
import { rigOf } from './rig.js';

/** How far a point may stray, as a share of the size of the model's moving parts. */
const ALLOWED_ERROR = 0.0005;

/** The share of the allowed error that each track starts with. Errors along a limb seldom point the same way. */
const FIRST_SHARE = 0.5;
/** After this many rounds of tightening, tracks that are still to blame are left as they were. */
const ROUNDS = 12;

/** Keyframes that are equal, in any clip of any model, are reduced as one, to what the strictest use needs. */
interface Shared {
  source: Keyframes;
  tolerance: number;
  reduced?: Keyframes;
}

interface Trial {
  path: string;
  motion: Motion;
  /** One for each of the motion's tracks. */
  shared: Shared[];
  /** The keyframes that gave `error`. */
  measured: Keyframes[];
  error: number;
}

export interface ReducedKeyframes {
  clips: Map<string, ClipData[]>;
  /** The furthest that a point of each model strays, as a share of the longest side of the model's box. */
  errors: Map<string, number>;
}

/** Drops and rounds keyframes, as far as the skin stays in place in the world. Tracks that we cannot judge stay exact. */
export function reduceKeyframes(models: ReadonlyMap<string, ModelData>): ReducedKeyframes {
  const sharedOf = sharedFinder();
  const trials = [...models].flatMap(([path, model]) => {
    if (!model.clips) return [];
    const rig = rigOf(model);
    return model.clips.map(({ tracks }) => startTrial(path, motionOf(rig, tracks), tracks, sharedOf));
  });
  for (let round = 0, isSettled = false; !isSettled; round++) {
    const wishes = trials.flatMap((trial) => runTrial(trial, round >= ROUNDS));
    isSettled = wishes.length === 0;
    for (const [shared, tolerance] of wishes) tighten(shared, tolerance);
  }

  const errors = new Map([...models.keys()].map((path) => [path, 0]));
  for (const { path, motion, error } of trials)
    if (error > 0) errors.set(path, Math.max(errors.get(path) ?? 0, error / motion.rig.size));
  const reduceClip = (clip: ClipData): ClipData => ({
    ...clip,
    tracks: clip.tracks.map((track) => {
      const { times, values } = reducedOf(sharedOf(track));
      return { ...track, times, values };
    }),
  });
  return {
    clips: new Map([...models].map(([path, { clips = [] }]) => [path, clips.map(reduceClip)])),
    errors,
  };
}

function sharedFinder(): (track: TrackData) => Shared {
  const arrays = new ArrayNumbers();
  const byContent = new Map<string, Shared>();
  const byTrack = new Map<TrackData, Shared>();
  return (track) => {
    if (!byTrack.has(track)) {
      const { property, type, interpolation, times, values } = track;
      const key = `${property} ${type} ${interpolation} ${arrays.numberOf(times)} ${arrays.numberOf(values)}`;
      if (!byContent.has(key)) byContent.set(key, { source: track, tolerance: Infinity });
      byTrack.set(track, byContent.get(key) as Shared);
    }
    return byTrack.get(track) as Shared;
  };
}

function tighten(shared: Shared, tolerance: number): void {
  if (tolerance < shared.tolerance) Object.assign(shared, { tolerance, reduced: undefined });
}

const reducedOf = (shared: Shared): Keyframes =>
  (shared.reduced ??= shared.tolerance > 0 ? reduceTrack(shared.source, shared.tolerance) : shared.source);

function startTrial(
  path: string,
  motion: Motion,
  all: readonly TrackData[],
  sharedOf: (track: TrackData) => Shared,
): Trial {
  const levers = leversOf(motion);
  const leverOf = new Map(motion.tracks.map((track, at) => [track, levers[at]]));
  for (const track of all) {
    const tolerance = (FIRST_SHARE * ALLOWED_ERROR * motion.rig.movingSize) / (leverOf.get(track) ?? 0);
    tighten(sharedOf(track), Number.isFinite(tolerance) ? tolerance : 0);
  }
  return { path, motion, shared: motion.tracks.map(sharedOf), measured: [], error: 0 };
}

/** Measures a clip, unless it is as it was. Gives tighter tolerances for the tracks above any point that strays too far. */
function runTrial(trial: Trial, isLastResort: boolean): [Shared, number][] {
  const { motion, shared, measured } = trial;
  const { rig, nodes, tracks } = motion;
  const reduced = shared.map(reducedOf);
  if (reduced.every((keyframes, at) => keyframes === measured[at])) return [];
  const allowed = ALLOWED_ERROR * rig.movingSize;
  const errors = measure(motion, reduced, allowed);
  trial.measured = reduced;
  trial.error = errors.reduce((worst, error) => Math.max(worst, error), 0);
  for (const node of [...nodes].reverse()) {
    const { parent } = rig.nodes[node];
    if (parent !== undefined) errors[parent] = Math.max(errors[parent], errors[node]);
  }
  return tracks.flatMap(({ node }, at): [Shared, number][] => {
    if (errors[node] <= allowed || shared[at].tolerance === 0) return [];
    const factor = Math.min(0.9, Math.max(0.25, allowed / errors[node]));
    return [[shared[at], isLastResort ? 0 : shared[at].tolerance * (factor || 0)]];
  });
}
