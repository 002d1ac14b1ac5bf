import { messageOf } from '../../lib/base/error.js';
import { reencodedType } from '../../lib/formats/pack/entries.js';
import { extensionOf } from '../../lib/names/paths.js';
import { toleranceOf } from '../settings/settings-file.js';
import type { SoundResult } from '../steps/sounds/optimize-sound.js';
import { STEPS } from '../steps/steps.js';
import { forAll, type Stage } from './draft.js';

/** Encodes each WAV file as MP3. It keeps its name. */
export const optimizeSounds: Stage = async ({ files, report }, { runner, settingsFor, progress }) => {
  const sounds = [...files.values()].filter(({ id }) => {
    if (extensionOf(id) !== 'wav') return false;
    const { optimize, sounds: format } = settingsFor(id);
    return optimize !== false && format !== 'keep';
  });
  const results = await forAll(sounds, progress('optimising sounds'), ({ id, content }) =>
    runner
      .run(STEPS.optimizeSound, { bytes: content, tolerance: toleranceOf(settingsFor(id)) })
      .catch((error: unknown): SoundResult => ({ reason: `could not be encoded: ${messageOf(error)}` })),
  );
  results.forEach(({ bytes, reason }, at) => {
    const { id } = sounds[at];
    if (bytes) files.set(id, { id, type: reencodedType('mp3'), content: bytes });
    if (reason) report.raw.push({ path: id, reason });
  });
};
