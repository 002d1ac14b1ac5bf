import type { Object3D } from 'three';
import { badFile } from '../../../base/error.js';
import { lazy } from '../../../base/lazy.js';
import { wrongValue } from '../../../formats/json.js';
import { suggestName } from '../../../names/suggest-name.js';

const scriptsChunk = lazy(() => import('../../../scripts/index.js'));

/** Has an object play the clip that a file names in `field`. */
export async function attachAnimator(object: Object3D, clip: unknown, field: string): Promise<void> {
  if (typeof clip !== 'string') throw wrongValue(field, clip, 'the name of a clip.');
  const names = object.animations.map(({ name }) => name);
  if (!names.includes(clip)) {
    const hint = names.length > 0 ? suggestName(clip, names) : ' It has none. Only object! keeps clips.';
    throw badFile(`has "${clip}" for "${field}", but the model has no such clip.${hint}`);
  }
  const { Animator, scriptsOf } = await scriptsChunk();
  const scripts = scriptsOf(object);
  // A placed copy may come with an Animator from its own file.
  (scripts.get(Animator) ?? scripts.create(Animator)).clip = clip;
}
