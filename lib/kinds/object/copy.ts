import type { AnimationClip, Bone, DirectionalLight, Object3D, SkinnedMesh } from 'three';
import type { JsonObject } from '../../formats/json.js';
import { attachedScripts } from '../../scripts/attachments.js';
import { applyShadowMaterials } from './shadows.js';
import { variants } from './variants.js';

/** What each copy was made from, by which a saved file reaches every copy of it. */
export const origins = new WeakMap<Object3D, Object3D>();

/** A hierarchy that shares geometries and materials with `source`, and has skeletons and scripts of its own. */
export function copyObject(source: Object3D, { keepIds = false } = {}): Object3D {
  const root = cloneOf(source);
  const copies = new Map<Object3D, Object3D>();
  const pair = (original: Object3D, copy: Object3D): void => {
    copies.set(original, copy);
    original.children.forEach((child, at) => copy.children[at] && pair(child, copy.children[at]));
  };
  pair(source, root);

  const skeletons = new Map<SkinnedMesh['skeleton'], SkinnedMesh['skeleton']>();
  const ids = new Map([...copies].map(([original, copy]) => [original.uuid, copy.uuid]));
  for (const [original, copy] of copies) {
    origins.set(copy, original);
    copy.userData = copyOfData(original.userData);
    if (keepIds) copy.uuid = original.uuid;
    else copy.animations = original.animations.map((clip) => retarget(clip, ids));
    const { skeleton } = original as Partial<SkinnedMesh>;
    if (skeleton) {
      const own = skeletons.get(skeleton) ?? skeleton.clone();
      own.bones = skeleton.bones.map((bone) => (copies.get(bone) ?? bone) as Bone);
      skeletons.set(skeleton, ((copy as SkinnedMesh).skeleton = own));
    }
    const target = copies.get((original as DirectionalLight).target);
    if (target) (copy as DirectionalLight).target = target;
    const materials = variants.get(original);
    if (materials) variants.set(copy, materials);
    attachedScripts(original)?.copyTo(copy);
  }
  return applyShadowMaterials(root);
}

/** three copies `userData` through JSON, which fails on the cycles that an app may have put there. */
function cloneOf(source: Object3D): Object3D {
  const kept = new Map<Object3D, Object3D['userData']>();
  source.traverse((object) => {
    kept.set(object, object.userData);
    object.userData = {};
  });
  try {
    return source.clone();
  } finally {
    for (const [object, userData] of kept) object.userData = userData;
  }
}

/** A value that JSON cannot hold is shared. */
export function copyOfData(userData: JsonObject): JsonObject {
  const copyOf = (value: unknown): unknown => {
    try {
      return JSON.parse(JSON.stringify(value));
    } catch {
      return value;
    }
  };
  return Object.fromEntries(Object.entries(userData).map(([key, value]) => [key, copyOf(value)]));
}

/** Tracks name a node that has no name by its uuid, and a copy has other uuids. */
export function retarget(clip: AnimationClip, ids: Map<string, string>): AnimationClip {
  const idOf = (name: string): string => name.slice(0, 36);
  if (!clip.tracks.some(({ name }) => ids.has(idOf(name)))) return clip;
  const copy = clip.clone();
  for (const track of copy.tracks)
    track.name = (ids.get(idOf(track.name)) ?? idOf(track.name)) + track.name.slice(36);
  return copy;
}
