import { BundleError } from '../../base/error.js';
import type { NodeData } from '../model-data.js';
import * as layout from './layout.js';
import { damagedClips, type StreamReader } from './stream-reader.js';

/** A track as a table lists it. Its keyframes are still the pools' own. */
export interface ListedTrack {
  target: number;
  node: number;
  run: layout.Run;
  times: Float32Array;
}

type Pools = readonly (readonly layout.Run[])[];

/** How many tracks may be read in all, over every reading of a table that is tried. */
const MOST_TRIED_TRACKS = 2 ** 24;

/**
 * The tracks of each clip.
 *
 * Without `nodesFirst`, a target's node comes just before the step to its first track. When both numbers are large,
 * the order of their low bytes depends on whether the target is new, which only that step tells. So both answers are
 * followed to the end, and the table is accepted if exactly one reading fits all its streams and the model's `nodes`.
 */
export function readTable(
  reader: StreamReader,
  description: layout.TableDescription,
  pools: Pools,
  nodes?: readonly NodeData[],
): ListedTrack[][] {
  // A track that names no node of the model is stored with node 0.
  const fitsModel = ({ target, node }: ListedTrack): boolean => {
    const name = description.targets[target][3];
    return !nodes || node === 0 || (node < nodes.length && (!name || name === nodes[node].name));
  };
  const readings: ListedTrack[][][] = [];
  const untried: boolean[][] = [[]];
  let allowance = MOST_TRIED_TRACKS;
  for (let answers = untried.pop(); answers; answers = untried.pop()) {
    const given = answers;
    let asked = 0;
    const isNewTarget = (): boolean => {
      if (asked === given.length) {
        allowance -= asked;
        if (allowance < 0) throw unclear();
        untried.push([...given, false]);
        given.push(true);
      }
      return given[asked++];
    };
    const attempt = reader.fork();
    try {
      const reading = readTracks(attempt, description, pools, isNewTarget);
      if (asked === 0 || reading.flat().every(fitsModel)) readings.push(reading);
    } catch (error) {
      if (asked === 0 || !(error instanceof BundleError)) throw error;
    }
    allowance -= reader.left(layout.TARGETS) - attempt.left(layout.TARGETS);
    if (readings.length > 1 || (allowance < 0 && untried.length > 0)) throw unclear();
  }
  if (readings.length === 0) throw damagedClips();
  return readings[0];
}

const unclear = (): BundleError =>
  new BundleError(
    'BAD_FILE',
    'has animations that an earlier release packed so that they can be read in more than one way. Pack the bundle again.',
  );

function readTracks(
  reader: StreamReader,
  { targets, clips, nodesFirst }: layout.TableDescription,
  pools: Pools,
  isNewTarget: () => boolean,
): ListedTrack[][] {
  const met: { node: number; known: layout.Run[] }[] = [];
  const readNode = (): void => {
    const node = (met[met.length - 1]?.node ?? 0) + layout.unzigzag(reader.number(layout.NODES));
    if (node < 0) throw damagedClips();
    met.push({ node, known: [] });
  };
  const targetAfter = (last: number, from = reader): number =>
    last + 1 + layout.unzigzag(from.number(layout.TARGETS));
  const nodeComesNext = (last: number): boolean => {
    const ahead = reader.fork();
    ahead.number(layout.NODES);
    if (targetAfter(last, ahead) !== met.length) return false;
    return !reader.isLarge(layout.NODES) || !reader.isLarge(layout.TARGETS) || isNewTarget();
  };

  const places = pools.map(() => -1);
  const choose = (stream: number, known: layout.Run[]): layout.Run => {
    const code = reader.number(stream);
    const at = code >>> 1;
    const isNew = code % 2 === 1;
    const run = isNew
      ? pools[at]?.[(places[at] += 1 + layout.unzigzag(reader.number(layout.DISTANCES)))]
      : known[at];
    if (!run) throw damagedClips();
    if (isNew) known.push(run);
    return run;
  };

  if (nodesFirst) targets.forEach(readNode);
  const listed = clips.map(([, , count]) => {
    const tracks: ListedTrack[] = [];
    const knownTimes: layout.Run[] = [];
    for (let target = -1; tracks.length < count;) {
      if (met.length < targets.length && nodeComesNext(target)) readNode();
      target = targetAfter(target);
      if (!met[target]) throw damagedClips();
      const { node, known } = met[target];
      const run = choose(layout.CHOICES, known);
      const { times } = run.isHeld ? choose(layout.TIME_CHOICES, knownTimes) : run;
      tracks.push({ target, node, run, times });
    }
    return tracks;
  });
  reader.finish();
  return listed;
}
