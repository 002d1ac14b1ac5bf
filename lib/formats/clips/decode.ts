import { overLimit } from '../../base/error.js';
import type { Limits } from '../../base/limits.js';
import { isObject } from '../json.js';
import type { ClipData, TrackData } from '../model-data.js';
import { utf8 } from '../text.js';
import { OBJECT_BYTES, decodePool, type Spend } from './decode-pool.js';
import * as layout from './layout.js';
import { StreamReader, broken } from './stream-reader.js';

/** The clips of a `clips1` table, with keyframes from its `tracks1` pools. No two tracks share a number. */
export function decodeClips(table: Uint8Array, pools: readonly Uint8Array[], limits: Limits): ClipData[] {
  let budget = limits.unpackedBytes;
  const spend: Spend = (bytes) => {
    budget -= bytes;
    if (budget < 0) throw overLimit('takes too much memory', 'unpackedBytes', limits.unpackedBytes);
  };
  const reader = new StreamReader(table, layout.TABLE_STREAMS);
  const description = readDescription(reader.rest(layout.DESCRIPTION));
  let node = 0;
  const targets = description.targets.map(([property, type, interpolation, nodeName]) => {
    node += layout.unzigzag(reader.number(layout.NODES));
    if (node < 0) throw broken();
    return { node, property, type, interpolation, nodeName, known: [] };
  });

  const runs = pools.map((pool) => decodePool(pool, spend));
  const places = pools.map(() => -1);
  const choose = (stream: number, known: layout.Run[]): layout.Run => {
    const code = reader.number(stream);
    const at = code >>> 1;
    const isNew = code % 2 === 1;
    const run = isNew
      ? runs[at]?.[(places[at] += 1 + layout.unzigzag(reader.number(layout.DISTANCES)))]
      : known[at];
    if (!run) throw broken();
    if (isNew) known.push(run);
    return run;
  };

  let floats = 0;
  const lengths: number[] = [];
  const clips = description.clips.map(([name, duration, count, userData]): ClipData => {
    const tracks: TrackData[] = [];
    const knownTimes: layout.Run[] = [];
    for (let at = -1; tracks.length < count;) {
      const target = targets[(at += 1 + layout.unzigzag(reader.number(layout.TARGETS)))];
      if (!target) throw broken();
      const { node, property, type, interpolation, nodeName, known } = target;
      const run = choose(layout.CHOICES, known);
      const { times } = run.isHeld ? choose(layout.TIME_CHOICES, knownTimes) : run;
      const length = run.values.length * (run.isHeld ? times.length : 1);
      spend(OBJECT_BYTES + 4 * (times.length + length));
      floats += times.length + length;
      lengths.push(length);
      const track: TrackData = { node, property, type, interpolation, times, values: run.values };
      if (nodeName !== undefined) track.nodeName = nodeName;
      tracks.push(track);
    }
    return { name, duration: Number(duration), tracks, ...(userData && { userData }) };
  });
  reader.finish();
  separate(clips, lengths, new Float32Array(floats));
  return clips;
}

/** three changes keyframes in place, so each track gets a stretch of `floats` to itself. A held value is repeated. */
function separate(clips: readonly ClipData[], lengths: readonly number[], floats: Float32Array): void {
  let used = 0;
  let next = 0;
  const copy = (source: Float32Array, length: number): Float32Array => {
    for (let at = 0; at < length; at += source.length) floats.set(source, used + at);
    return new Float32Array(floats.buffer, 4 * ((used += length) - length), length);
  };
  for (const { tracks } of clips) {
    for (const track of tracks) {
      track.times = copy(track.times, track.times.length);
      track.values = copy(track.values, lengths[next++]);
    }
  }
}

function readDescription(bytes: Uint8Array): layout.TableDescription {
  try {
    const description = JSON.parse(utf8.decode(bytes)) as layout.TableDescription;
    const isSound =
      description.targets.every(
        ([property, type, interpolation, nodeName = '']) =>
          typeof property === 'string' &&
          typeof nodeName === 'string' &&
          ['vector', 'quaternion', 'number'].includes(type) &&
          ['linear', 'step', 'cubic'].includes(interpolation),
      ) &&
      description.clips.every(
        ([name, duration, count, userData = {}]) =>
          typeof name === 'string' &&
          typeof duration !== 'object' &&
          Number.isInteger(count) &&
          isObject(userData),
      );
    if (isSound) return description;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw broken();
}
