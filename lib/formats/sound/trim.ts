import { damaged } from '../pack/prwb.js';
import { ascii, encodeText, viewOf, type Bytes } from '../text.js';
import { toInt16, writeWav, type Sound } from './wav.js';

// An MP3 decodes with silence before and after it, and browsers differ in how much. So an `as-mp3` entry starts with a
// tag from which the sound can be found again, and cut to its own length. docs/pack-format.md has the layout.

export const [LEAST_RATE, MOST_RATE] = [8000, 96_000];

/** How many samples at each end are kept as they were, so that the codec's noise makes no step at a loop's seam. */
export const EDGE = 32;
export const MARKS = 32;

/** One sample of what was encoded. `at` counts from the sound's start, and may lie outside it. */
export interface Mark {
  at: number;
  channel: number;
  value: number;
}

export interface Trim {
  rate: number;
  length: number;
  marks: Mark[];
  /** For each channel, its first `EDGE` samples and then its last. */
  edges: number[][];
}

const OWNER = 'three-bundles\0';
/** After the headers of the ID3 tag and of its one frame. */
const OWNER_AT = 20;
const FIELDS_AT = OWNER_AT + OWNER.length;
const MARKS_AT = FIELDS_AT + 9;
const EDGES_AT = MARKS_AT + 7 * MARKS;

export function writeTrim({ rate, length, marks, edges }: Trim): Bytes {
  const bytes = new Uint8Array(EDGES_AT + 4 * EDGE * edges.length);
  const view = viewOf(bytes);
  const size = bytes.length - 10;
  // The tag's size has seven bits in a byte, and the frame's has eight.
  bytes.set([...encodeText('ID3'), 3, 0, 0, 0, 0, size >> 7, size & 127, ...encodeText('PRIV')]);
  view.setUint32(14, bytes.length - OWNER_AT);
  bytes.set(encodeText(OWNER), OWNER_AT);
  view.setUint32(FIELDS_AT, rate, true);
  view.setUint32(FIELDS_AT + 4, length, true);
  view.setUint8(FIELDS_AT + 8, edges.length);
  marks.forEach(({ at, channel, value }, mark) => {
    view.setInt32(MARKS_AT + 7 * mark, at, true);
    view.setUint8(MARKS_AT + 7 * mark + 4, channel);
    view.setInt16(MARKS_AT + 7 * mark + 5, toInt16(value), true);
  });
  edges.flat().forEach((value, at) => view.setInt16(EDGES_AT + 2 * at, toInt16(value), true));
  return bytes;
}

/** The tag of an entry, and the MP3 frames that follow it. */
function readTrim(bytes: Bytes): { trim: Trim; frames: Bytes } {
  const view = viewOf(bytes);
  const count = bytes[FIELDS_AT + 8];
  const end = EDGES_AT + 4 * EDGE * count;
  if (ascii(bytes, OWNER_AT, OWNER.length) !== OWNER || !(count === 1 || count === 2) || bytes.length <= end)
    throw damaged('a sound lacks its tag');
  const [rate, length] = [view.getUint32(FIELDS_AT, true), view.getUint32(FIELDS_AT + 4, true)];
  if (rate < LEAST_RATE || rate > MOST_RATE || length < 2 * EDGE) throw damaged('a sound has a wrong tag');
  const sampleAt = (at: number): number => view.getInt16(at, true) / 2 ** 15;
  const marks = Array.from({ length: MARKS }, (_, mark) => ({
    at: view.getInt32(MARKS_AT + 7 * mark, true),
    channel: bytes[MARKS_AT + 7 * mark + 4],
    value: sampleAt(MARKS_AT + 7 * mark + 5),
  }));
  const edges = Array.from({ length: count }, (_, channel) =>
    Array.from({ length: 2 * EDGE }, (_, at) => sampleAt(EDGES_AT + 2 * (2 * EDGE * channel + at))),
  );
  return { trim: { rate, length, marks, edges }, frames: bytes.subarray(end) };
}

/** The sound that was encoded, from what a decoder gave at the sound's own rate. */
function trimmed(decoded: readonly Float32Array[], { rate, length, marks, edges }: Trim): Sound {
  const spare = decoded[0].length - length;
  if (spare < 0 || decoded.length < edges.length) throw damaged('a sound is shorter than its tag says');
  let [start, least] = [0, Infinity];
  for (let delay = 0; delay <= spare; delay++) {
    let error = 0;
    for (const { at, channel, value } of marks) error += ((decoded[channel]?.[delay + at] ?? 0) - value) ** 2;
    if (error < least) [start, least] = [delay, error];
  }
  const channels = edges.map((edge, channel) => {
    const samples = decoded[channel].subarray(start, start + length);
    for (let at = 0; at < EDGE; at++) {
      const weight = (1 + Math.cos((Math.PI * at) / EDGE)) / 2;
      samples[at] += weight * (edge[at] - samples[at]);
      samples[length - 1 - at] += weight * (edge[2 * EDGE - 1 - at] - samples[length - 1 - at]);
    }
    return samples;
  });
  return { rate, channels };
}

/** The WAV file that an entry was made of, but for the codec's noise. `decode` gives an MP3's channels at a rate. */
export async function restoreWav(
  bytes: Bytes,
  decode: (mp3: Bytes, rate: number) => Promise<Float32Array[]>,
): Promise<Bytes> {
  const { trim, frames } = readTrim(bytes);
  return writeWav(trimmed(await decode(frames, trim.rate), trim));
}
