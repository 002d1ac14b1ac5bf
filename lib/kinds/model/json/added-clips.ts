import { AnimationClip, PropertyBinding, type Object3D } from 'three';
import { badFile } from '../../../base/error.js';
import { fileName } from '../../../names/paths.js';
import type { Scope } from '../../scope/scope.js';
import { AS_IN_FILE } from './placement.js';

/** The clips of one file that a node's `clips` names. */
interface Lent {
  ref: string;
  clips: readonly AnimationClip[];
}

/** What exporters call the only clip of a file. A pack of such files has a file for each move. */
const NO_NAME = /^(|mixamo\.com|Take 001|Armature\|mixamo\.com\|Layer0|animation_0)$/;

export function loadClips(scope: Scope, value: unknown, field: string): Promise<Lent[]> {
  const loadOne = async (ref: unknown, at: number): Promise<Lent> => {
    const own = Array.isArray(value) ? `${field}[${at}]` : field;
    const { animations } = await scope.load('object', ref, own, AS_IN_FILE);
    if (animations.length === 0) throw badFile(`has "${ref}" for "${own}", but that file has no clips.`);
    return { ref: ref as string, clips: animations.filter(({ tracks }) => tracks.length > 0) };
  };
  return Promise.all([value].flat().map(loadOne));
}

/** Tracks find their nodes by name. A clip takes the place of an earlier one with its name. */
export function addClips(scope: Pick<Scope, 'warn'>, model: Object3D, files: readonly Lent[]): void {
  const isThere = new Map<string, boolean>();
  for (const { ref, clips } of files) {
    const lost = new Set<string>();
    const added = clips.map((clip) => {
      const tracks = clip.tracks.filter(({ name }) => {
        const { nodeName } = PropertyBinding.parseTrackName(name);
        if (!isThere.has(nodeName)) isThere.set(nodeName, Boolean(PropertyBinding.findNode(model, nodeName)));
        return isThere.get(nodeName) || !lost.add(name);
      });
      const name =
        clips.length === 1 && NO_NAME.test(clip.name)
          ? fileName(ref).replace(/^object!|\.\w+$/g, '')
          : clip.name;
      return new AnimationClip(name, clip.duration, tracks, clip.blendMode);
    });
    const names = new Set(added.map(({ name }) => name));
    model.animations = [...model.animations.filter(({ name }) => !names.has(name)), ...added];
    if (lost.size === 0) continue;
    const list = [...lost].slice(0, 12).join(', ') + (lost.size > 12 ? ` and ${lost.size - 12} more` : '');
    scope.warn('LEFT_OUT', `takes clips from ${ref}, whose tracks ${list} find no node in the model.`, {
      written: ref,
    });
  }
}
