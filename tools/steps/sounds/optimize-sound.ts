import { createMp3Encoder } from 'wasm-media-encoders';
import { BundleError } from '../../../lib/base/error.js';
import { EDGE, LEAST_RATE, MARKS, MOST_RATE, writeTrim, type Mark } from '../../../lib/formats/sound/trim.js';
import { readWav, type Sound } from '../../../lib/formats/sound/wav.js';
import { gzip } from '../../system/compress.js';

// MP3 is the one lossy codec that every browser which we support decodes: Safari has Ogg only from 18.4. Its rate is
// constant, so that an element knows the duration and can seek with no table.

export interface SoundJob {
  bytes: Uint8Array;
  tolerance: number;
}

/** It has neither if the sound would not shrink. */
export interface SoundResult {
  bytes?: Uint8Array;
  /** Why it cannot be encoded. This follows the file's name. */
  reason?: string;
}

const MP3_RATES = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000] as const;
const KILOBITS = [16, 24, 32, 40, 48, 64, 80, 96, 112, 128, 160, 192] as const;

/** At a tolerance of 1. It gives 128 kbit/s for stereo at 44.1 kHz. */
const BITS_PER_SAMPLE = 1.45;

/** A codec is noisy around a sudden start or stop, so the sound is continued past each end, and fades in this many samples. */
const RAMP = 256;
/** The ramp and silence, for a decoder that drops more than the codec's own delay. */
const MARGIN = 576;
const MARKS_IN_RAMP = 4;
/** A loop is led in by this many samples of its own end, in which the encoder gets over the start. */
const LEAD = 2304;

/** Samples for each call of the encoder, which copies them into its own memory. */
const BATCH = 1 << 16;

export async function optimizeSound({ bytes, tolerance }: SoundJob): Promise<SoundResult> {
  let sound: Sound;
  try {
    sound = readWav(bytes);
  } catch (error) {
    if (error instanceof BundleError) return { reason: error.problem };
    throw error;
  }
  const reason = obstacleIn(sound);
  if (reason) return { reason };
  const { rate, channels } = sound;
  const [{ length }] = channels;
  if (length <= RAMP) return {};

  const lead = isLoop(channels) ? LEAD : 0;
  const padded = channels.map((samples) => withMargins(withLead(samples, lead)));
  const edges = channels.map((samples) => [...samples.subarray(0, EDGE), ...samples.subarray(-EDGE)]);
  const marks = marksOf(padded, lead + length).map((mark) => ({ ...mark, at: mark.at - lead }));
  const tag = writeTrim({ rate, length, marks, edges });
  const encoded = Buffer.concat([tag, ...(await encodeMp3({ rate, channels: padded }, tolerance))]);
  return encoded.length < gzip(bytes).length ? { bytes: new Uint8Array(encoded) } : {};
}

function obstacleIn({ rate, channels }: Sound): string | undefined {
  if (channels.length > 2) return `has ${channels.length} channels, and MP3 holds two`;
  if (rate < LEAST_RATE || rate > MOST_RATE)
    return `has a rate of ${rate} Hz, outside ${LEAST_RATE} to ${MOST_RATE}`;
  if (!channels.every((samples) => samples.every((sample) => Math.abs(sample) <= 1)))
    return 'has samples beyond full scale, which would be clipped';
  return undefined;
}

/** Whether it is still heard at its end, and runs on from there into its start. */
const isLoop = (channels: readonly Float32Array[]): boolean =>
  channels.some((samples) => samples.subarray(-EDGE).some((sample) => Math.abs(sample) > 0.01)) &&
  channels.every((samples) => {
    const seam = [...samples.subarray(-EDGE), ...samples.subarray(0, EDGE)];
    const steps = seam.slice(1).map((sample, at) => Math.abs(sample - seam[at]));
    const [across] = steps.splice(EDGE - 1, 1);
    return across <= 2 * Math.max(...steps);
  });

function withLead(samples: Float32Array, lead: number): Float32Array {
  const led = new Float32Array(lead + samples.length);
  led.set(samples, lead);
  for (let at = lead - 1; at >= 0; at--) led[at] = led[at + samples.length];
  return led;
}

/** Each ramp is the sound turned about its end, which keeps its value and its slope there. */
function withMargins(samples: Float32Array): Float32Array {
  const last = samples.length - 1;
  const padded = new Float32Array(samples.length + 2 * MARGIN);
  padded.set(samples, MARGIN);
  const clamp = (sample: number): number => Math.max(-1, Math.min(1, sample));
  for (let step = 1; step < RAMP; step++) {
    const fade = (1 + Math.cos((Math.PI * step) / RAMP)) / 2;
    padded[MARGIN - step] = clamp(fade * (2 * samples[0] - samples[step]));
    padded[MARGIN + last + step] = clamp(fade * (2 * samples[last] - samples[last - step]));
  }
  return padded;
}

/** The steepest sample of each stretch, since a shift changes it most. Those of the ramps tell a tone's periods apart. */
function marksOf(padded: readonly Float32Array[], length: number): Mark[] {
  const marksIn = (start: number, size: number, count: number): Mark[] =>
    Array.from({ length: count }, (_, stretch) => {
      const [from, to] = [stretch, stretch + 1].map((edge) => start + Math.floor((edge * size) / count));
      let [mark, steepest] = [{ at: from, channel: 0, value: 0 }, -1];
      padded.forEach((samples, channel) => {
        for (let at = from; at < to; at++) {
          const slope = Math.abs(samples[MARGIN + at + 1] - samples[MARGIN + at - 1]);
          if (slope > steepest) [mark, steepest] = [{ at, channel, value: samples[MARGIN + at] }, slope];
        }
      });
      return mark;
    });
  return [
    ...marksIn(-RAMP, RAMP, MARKS_IN_RAMP),
    ...marksIn(0, length, MARKS - 2 * MARKS_IN_RAMP),
    ...marksIn(length, RAMP, MARKS_IN_RAMP),
  ];
}

async function encodeMp3({ rate, channels }: Sound, tolerance: number): Promise<Uint8Array[]> {
  const outputSampleRate = MP3_RATES.find((allowed) => allowed >= rate) ?? 48_000;
  const wanted = (BITS_PER_SAMPLE * channels.length * outputSampleRate) / 1000 / Math.sqrt(tolerance);
  const bitrate = KILOBITS.reduce((best, next) =>
    Math.abs(next - wanted) < Math.abs(best - wanted) ? next : best,
  );
  const encoder = await createMp3Encoder();
  encoder.configure({ sampleRate: rate, channels: channels.length as 1 | 2, bitrate, outputSampleRate });
  // LAME turns a sound down by this much at a constant rate.
  const gain = bitrate > 160 ? 0.97 : 0.95;
  const parts: Uint8Array[] = [];
  for (let at = 0; at < channels[0].length; at += BATCH) {
    const batch = channels.map((samples) => samples.subarray(at, at + BATCH).map((sample) => sample / gain));
    parts.push(encoder.encode(batch).slice());
  }
  return [...parts, encoder.finalize().slice()];
}
