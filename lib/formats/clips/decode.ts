import { overLimit } from '../../base/error.js';
import type { Limits } from '../../base/limits.js';
import { isObject } from '../json.js';
import type { ClipData, NodeData, TrackData } from '../model-data.js';
import { utf8 } from '../text.js';
import { OBJECT_BYTES, decodePool, type Spend } from './decode-pool.js';
import * as layout from './layout.js';
import { readTable, type ListedTrack } from './read-table.js';
import { StreamReader, damagedClips } from './stream-reader.js';

/** The clips of a `clips1` table, with keyframes from its `tracks1` pools. No two tracks share a number. */
export function decodeClips(
  table: Uint8Array,
  pools: readonly Uint8Array[],
  limits: Limits,
  nodes?: readonly NodeData[],
): ClipData[] {
  let budget = limits.unpackedBytes;
  const spend: Spend = (bytes) => {
    budget -= bytes;
    if (budget < 0) throw overLimit('takes too much memory', 'unpackedBytes', limits.unpackedBytes);
  };
  const reader = new StreamReader(table, layout.TABLE_STREAMS);
  const description = readDescription(reader.rest(layout.DESCRIPTION));
  for (const [, , count] of description.clips) spend(OBJECT_BYTES * count);
  const runs = pools.map((pool) => decodePool(pool, spend));
  const listed = readTable(reader, description, runs, nodes);

  const lengthOf = ({ run, times }: ListedTrack): number =>
    run.values.length * (run.isHeld ? times.length : 1);
  const total = listed.flat().reduce((sum, track) => sum + track.times.length + lengthOf(track), 0);
  spend(4 * total);
  // three changes keyframes in place, so each track gets a stretch of these to itself. A held value is repeated.
  const floats = new Float32Array(total);
  let used = 0;
  const copy = (source: Float32Array, length = source.length): Float32Array => {
    for (let at = 0; at < length; at += source.length) floats.set(source, used + at);
    return floats.subarray(used, (used += length));
  };
  return description.clips.map(([name, duration, , userData], clip) => {
    const tracks = listed[clip].map((track): TrackData => {
      const [property, type, interpolation, nodeName] = description.targets[track.target];
      const [times, values] = [copy(track.times), copy(track.run.values, lengthOf(track))];
      const data: TrackData = { node: track.node, property, type, interpolation, times, values };
      if (nodeName !== undefined) data.nodeName = nodeName;
      return data;
    });
    return { name, duration: Number(duration), tracks, ...(userData && { userData }) };
  });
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
          count >= 0 &&
          isObject(userData),
      );
    if (isSound) return description;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw damagedClips();
}
