import { badFile } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import { bufferOf, describeContent, type Bytes } from '../formats/text.js';
import type { Scope } from './scope/scope.js';

/** Most devices play at this rate. An AudioBuffer plays in any context, whatever its own. */
const SAMPLE_RATE = 48_000;

const trimming = lazy(() => import('../formats/sound/trim.js'));

export async function buildSound(scope: Scope): Promise<AudioBuffer> {
  const [bytes, trimmer] = await Promise.all([
    scope.bytes(),
    scope.entry?.reencodedAs ? trimming() : undefined,
  ]);
  // As a WAV again, it is resampled just as the folder's file is, and so gets the same length in every browser.
  const sound = await decode(trimmer ? await trimmer.restoreWav(bytes, channelsOf) : bytes, SAMPLE_RATE);
  scope.discard();
  return sound;
}

async function channelsOf(bytes: Bytes, rate: number): Promise<Float32Array[]> {
  const sound = await decode(bytes, rate);
  return Array.from({ length: sound.numberOfChannels }, (_, channel) => sound.getChannelData(channel));
}

async function decode(bytes: Bytes, rate: number): Promise<AudioBuffer> {
  try {
    // An offline context needs no gesture from the user, and opens no audio device.
    return await new OfflineAudioContext(1, 1, rate).decodeAudioData(bufferOf(bytes));
  } catch (cause) {
    throw badFile(`is not a sound that this browser can decode. ${describeContent(bytes)}`, { cause });
  }
}
