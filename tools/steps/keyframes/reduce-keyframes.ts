import { ArrayNumbers } from '../../../lib/formats/clips/encode-pool.js';
import type { ClipData, ModelData, TrackData } from '../../../lib/formats/model-data.js';
import { distance, playerOf, type Keyframes } from './interpolate.js';
import { leversOf } from './levers.js';
import { NEAR_PEAK, measure, momentsOf } from './measure.js';
import { motionOf, type Motion } from './motion.js';
import { reduceTrack } from './reduce-track.js';
import { rigOf } from './rig.js';

/** How far a point may stray, as a share of the size of its part. The other bounds follow from this one. */
const ALLOWED_ERROR = 0.0005;
/** How far a track may stray, as a share of its own travel. */
const TRAVEL_ERROR = 20 * ALLOWED_ERROR;
/** How far a bone may be shifted, as a share of the size of what it carries itself. */
const BONE_ERROR = 5 * ALLOWED_ERROR;
/** A travel below this share of the size of what moves is an exporter's rounding. */
const NOISE = 1e-5;

/** The share of the allowed error that each track starts with. Errors along a limb seldom point the same way. */
const FIRST_SHARE = 0.5;
/** After this many rounds of tightening, tracks that are still to blame are left as they were. */
const ROUNDS = 12;
/** Moments times nodes. Tracks that each have times of their own make this grow with the square of their number. */
const MOST_POSES = 2e7;

/** Keyframes that are equal, in any clip of any model, are reduced as one, to what the strictest use needs. */
interface Shared {
  source: Keyframes;
  /** How far its values may stray, whatever the other tracks do. */
  limit: number;
  tolerance: number;
  reduced?: Keyframes;
  /** Why it stays exact, though we can judge it. */
  fault?: string;
}

interface Trial {
  path: string;
  name: string;
  motion: Motion;
  /** Multiplies every bound. */
  scale: number;
  /** One for each of the motion's tracks. */
  shared: Shared[];
  /** The keyframes that gave `error`. */
  measured: Keyframes[];
  error: number;
}

export interface ReducedKeyframes {
  clips: Map<string, ClipData[]>;
  /** The furthest that a point of each model strays, as a share of the size of its part. */
  errors: Map<string, number>;
  fallbacks: { path: string; reason: string }[];
}

/**
 * Drops and rounds keyframes, as far as each moving part stays in place in the world and keeps its own motion. What
 * `reduce` gives is measured, and not trusted. Tracks that we cannot judge stay exact. `scales` multiply a model's bounds.
 */
export function reduceKeyframes(
  models: ReadonlyMap<string, ModelData>,
  reduce = reduceTrack,
  scales: ReadonlyMap<string, number> = new Map(),
): ReducedKeyframes {
  const sharedOf = sharedFinder();
  const reducedOf = (shared: Shared): Keyframes => {
    const { source, tolerance, limit } = shared;
    if (!shared.reduced && tolerance > 0) {
      shared.reduced = reduce(source, tolerance);
      if (!isWithin(source, shared.reduced, limit)) keepExact(shared, 'would stray too far for their travel');
    }
    return shared.reduced ?? source;
  };
  const trials = [...models].flatMap(([path, model]) => {
    if (!model.clips) return [];
    const [rig, scale] = [rigOf(model), scales.get(path) ?? 1];
    return model.clips.map(({ name, tracks }): Trial => {
      const motion = motionOf(rig, tracks);
      const judged = new Set(motion.tracks);
      for (const track of tracks) if (!judged.has(track)) tighten(sharedOf(track), 0);
      const shared = motion.tracks.map(sharedOf);
      setTolerances(motion, shared, scale);
      return { path, name, motion, scale, shared, measured: shared.map(({ source }) => source), error: 0 };
    });
  });
  for (let round = 0, isSettled = false; !isSettled; round++) {
    const wishes = trials.flatMap((trial) => runTrial(trial, trial.shared.map(reducedOf)));
    isSettled = wishes.length === 0;
    for (const [shared, tolerance] of wishes) {
      if (round < ROUNDS && tolerance > 0) tighten(shared, tolerance);
      else keepExact(shared, 'would stray too far for the size of what they move');
    }
  }

  const errors = new Map([...models.keys()].map((path) => [path, 0]));
  for (const { path, error } of trials) if (error > (errors.get(path) ?? 0)) errors.set(path, error);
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
    fallbacks: trials.flatMap(({ path, name, shared }) =>
      [...new Set(shared.flatMap(({ fault }) => fault ?? []))].map((fault) => ({
        path,
        reason: `keeps the exact keyframes of tracks in the clip "${name}" that ${fault}`,
      })),
    ),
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
      if (!byContent.has(key)) byContent.set(key, { source: track, limit: Infinity, tolerance: Infinity });
      byTrack.set(track, byContent.get(key) as Shared);
    }
    return byTrack.get(track) as Shared;
  };
}

function tighten(shared: Shared, tolerance: number): void {
  if (tolerance < shared.tolerance) Object.assign(shared, { tolerance, reduced: undefined });
}

function keepExact(shared: Shared, fault: string): void {
  Object.assign(shared, { tolerance: 0, reduced: undefined, fault });
}

function setTolerances(motion: Motion, shared: readonly Shared[], scale: number): void {
  const { rig, nodes, tracks } = motion;
  const longest = tracks.reduce((most, { times }) => Math.max(most, times.length), 0);
  const moments = momentsOf(tracks).length;
  if (moments > 16 * longest && moments * nodes.length > MOST_POSES)
    return shared.forEach((one) => keepExact(one, 'have too many different times to be measured'));
  const levers = leversOf(motion);
  const finest = passUp(motion, [...rig.sizes], Math.min);
  tracks.forEach((track, at) => {
    const { node, property } = track;
    const [lever, extent] = [levers[at], rig.extents[node] || rig.sizes[node]];
    const limit =
      scale *
      Math.min(
        TRAVEL_ERROR * travelOf(track, (NOISE * extent) / lever),
        property === 'position' ? (BONE_ERROR * extent) / lever : Infinity,
      );
    const tolerance = Math.min(
      NEAR_PEAK * limit,
      (FIRST_SHARE * scale * ALLOWED_ERROR * finest[node]) / lever,
    );
    shared[at].limit = Math.min(shared[at].limit, limit);
    tighten(shared[at], lever > 0 && Number.isFinite(tolerance) ? tolerance : 0);
  });
}

/** How far a track gets from its first value, or Infinity if that is noise. Of morph weights, the least counts. */
function travelOf(track: Keyframes, noise: number): number {
  const play = playerOf(track);
  const first = [...play(-Infinity)];
  const travels: number[] = [];
  for (const time of track.interpolation === 'cubic' ? momentsOf([track]) : track.times) {
    const value = play(time);
    const steps =
      track.type === 'number'
        ? value.map((weight, at) => Math.abs(weight - first[at]))
        : [distance(track, value, first)];
    steps.forEach((step, at) => (travels[at] = Math.max(travels[at] ?? 0, step)));
  }
  return Math.min(...travels.filter((travel) => travel > noise));
}

function isWithin(source: Keyframes, reduced: Keyframes, limit: number): boolean {
  if (limit === Infinity) return true;
  const [wanted, played] = [source, reduced].map(playerOf);
  return momentsOf([source]).every((time) => distance(source, wanted(time), played(time)) <= limit);
}

/** Gives each moving node the least or the most of its own value and those below it. */
function passUp<Values extends Record<number, number>>(
  { rig, nodes }: Motion,
  values: Values,
  pick: (a: number, b: number) => number,
): Values {
  for (const node of [...nodes].reverse()) {
    const { parent = node } = rig.nodes[node];
    values[parent] = pick(values[parent], values[node]);
  }
  return values;
}

/** Measures a clip, unless it is as it was. Gives tighter tolerances for the tracks above any point that strays too far. */
function runTrial(trial: Trial, reduced: Keyframes[]): [Shared, number][] {
  const { motion, shared, measured } = trial;
  const allowed = trial.scale * ALLOWED_ERROR;
  if (reduced.every((keyframes, at) => keyframes === measured[at]) && trial.error <= allowed) return [];
  const errors = passUp(motion, measure(motion, reduced, allowed), Math.max);
  trial.measured = reduced;
  trial.error = errors.reduce((worst, error) => Math.max(worst, error), 0);
  return motion.tracks.flatMap(({ node }, at): [Shared, number][] => {
    if (errors[node] <= allowed || shared[at].tolerance === 0) return [];
    return [[shared[at], shared[at].tolerance * Math.min(0.9, Math.max(0.25, allowed / errors[node]))]];
  });
}
