import type { ClipData, TrackData } from '../model-data.js';
import { bitsOf, encodeText, type Bytes } from '../text.js';
import { ArrayNumbers, encodePool } from './encode-pool.js';
import * as layout from './layout.js';
import { StreamWriter } from './stream-writer.js';

export interface EncodedClips {
  /** The `tracks1` pools, under names that mean nothing outside this result. */
  pools: Map<string, Bytes>;
  /** Each model's `clips1` table, and the pools to decode it with, in order. */
  tables: Map<string, { table: Bytes; pools: string[] }>;
}

/** A track's own run and, if that is held, a run that has its times. */
type RunsOf = (track: TrackData) => layout.Run[];

type Pool = Map<layout.Run, number>;

/** Fewer shared numbers than this take less room repeated in each model than in a pool of their own. */
const LEAST_SHARED = 64;

const NONE = new Float32Array(0);

/** Stores the clips of all models exactly. Equal keyframes are stored once, in a pool for the models that use them. */
export function encodeClips(models: ReadonlyMap<string, readonly ClipData[]>): EncodedClips {
  const runsOf = runFinder();
  const used = [...models.values()].map(
    (clips) => new Set(clips.flatMap(({ tracks }) => tracks.flatMap(runsOf))),
  );
  const poolNames = poolNamesFor(used);
  const pools = new Map<string, Pool>();
  const tables: EncodedClips['tables'] = new Map();
  [...models].forEach(([path, clips], model) => {
    const names = new Map<string, number>();
    const addressOf = (run: layout.Run): [number, number] => {
      const name = poolNames.get(run) ?? String(model);
      if (!pools.has(name)) pools.set(name, new Map());
      return [numberIn(names, name), numberIn(pools.get(name) as Pool, run)];
    };
    tables.set(path, { table: encodeTable(clips, runsOf, addressOf), pools: [...names.keys()] });
  });
  return { pools: new Map([...pools].map(([name, pool]) => [name, encodePool([...pool.keys()])])), tables };
}

function numberIn<Key>(numbers: Map<Key, number>, key: Key): number {
  if (!numbers.has(key)) numbers.set(key, numbers.size);
  return numbers.get(key) as number;
}

/** Gives the same objects for equal keyframes. */
function runFinder(): RunsOf {
  const arrays = new ArrayNumbers();
  const runs = new Map<string, layout.Run>();
  const found = new Map<TrackData, layout.Run[]>();
  const runOf = (times: Float32Array, values: Float32Array, isHeld = false): layout.Run => {
    const key = `${arrays.numberOf(times)} ${arrays.numberOf(values)} ${isHeld}`;
    if (!runs.has(key)) runs.set(key, { times, values, isHeld });
    return runs.get(key) as layout.Run;
  };
  const split = ({ times, values }: TrackData): layout.Run[] => {
    const width = values.length / times.length;
    const isHeld =
      Number.isInteger(width) && bitsOf(values).every((word, at, bits) => word === bits[at % width]);
    return isHeld
      ? [runOf(NONE, values.subarray(0, width), true), runOf(times, NONE)]
      : [runOf(times, values)];
  };
  return (track) => {
    if (!found.has(track)) found.set(track, split(track));
    return found.get(track) as layout.Run[];
  };
}

/** The pool of each run that is worth sharing. `used` has the runs of each model. */
function poolNamesFor(used: readonly Set<layout.Run>[]): Map<layout.Run, string> {
  const users = new Map<layout.Run, string>();
  used.forEach((runs, model) => {
    for (const run of runs) users.set(run, users.has(run) ? `${users.get(run)}+${model}` : String(model));
  });
  const sizes = new Map<string, number>();
  for (const [{ times, values }, name] of users)
    sizes.set(name, (sizes.get(name) ?? 0) + times.length + values.length);
  return new Map([...users].filter(([, name]) => (sizes.get(name) as number) >= LEAST_SHARED));
}

function encodeTable(
  clips: readonly ClipData[],
  runsOf: RunsOf,
  addressOf: (run: layout.Run) => [pool: number, place: number],
): Bytes {
  const writer = new StreamWriter(layout.TABLE_STREAMS);
  const places: number[] = [];
  const choose = (stream: number, known: Pool, run: layout.Run): void => {
    if (known.has(run)) return writer.number(stream, 2 * numberIn(known, run));
    numberIn(known, run);
    const [pool, place] = addressOf(run);
    writer.number(stream, 2 * pool + 1);
    writer.number(layout.DISTANCES, layout.zigzag(place - (places[pool] ?? -1) - 1));
    places[pool] = place;
  };

  const description: layout.TableDescription = { targets: [], clips: [] };
  const numbers = new Map<string, number>();
  const targets = new Map<TrackData, number>();
  let lastNode = 0;
  for (const track of clips.flatMap(({ tracks }) => tracks)) {
    const { node, property, type, interpolation, nodeName } = track;
    const target: layout.Target = [property, type, interpolation];
    if (nodeName !== undefined) target.push(nodeName);
    targets.set(track, numberIn(numbers, node + JSON.stringify(target)));
    if (numbers.size === description.targets.length) continue;
    description.targets.push(target);
    const step = layout.zigzag(node - lastNode);
    writer.number(layout.NODES, step);
    // The order shows only in low bytes.
    if (step >= 128) description.nodesFirst = true;
    lastNode = node;
  }

  const known = description.targets.map((): Pool => new Map());
  for (const { name, duration, tracks, userData } of clips) {
    const knownTimes: Pool = new Map();
    let last = -1;
    for (const track of tracks) {
      const at = targets.get(track) as number;
      writer.number(layout.TARGETS, layout.zigzag(at - last - 1));
      last = at;
      const [run, times] = runsOf(track);
      choose(layout.CHOICES, known[at], run);
      if (times) choose(layout.TIME_CHOICES, knownTimes, times);
    }
    // JSON has no way to write these as numbers.
    const length = Object.is(duration, -0) ? '-0' : Number.isFinite(duration) ? duration : String(duration);
    description.clips.push(
      userData ? [name, length, tracks.length, userData] : [name, length, tracks.length],
    );
  }
  writer.bytes(layout.DESCRIPTION, encodeText(JSON.stringify(description)));
  return writer.finish();
}
