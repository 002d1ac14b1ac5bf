import { badFile } from '../base/error.js';
import { bufferOf, describeContent } from '../formats/text.js';
import type { Scope } from './scope/scope.js';

/** Most devices play at this rate. An AudioBuffer plays in any context, whatever its own. */
const SAMPLE_RATE = 48_000;

export async function buildSound(scope: Scope): Promise<AudioBuffer> {
  const bytes = await scope.bytes();
  try {
    // An offline context needs no gesture from the user, and opens no audio device.
    const sound = await new OfflineAudioContext(1, 1, SAMPLE_RATE).decodeAudioData(bufferOf(bytes));
    scope.discard();
    return sound;
  } catch (cause) {
    throw badFile(`is not a sound that this browser can decode. ${describeContent(bytes)}`, { cause });
  }
}
