import type { AnimationClip, Bone, DirectionalLight, Object3D, SkinnedMesh } from 'three';
import { BundleError } from '../../base/error.js';
import { attachedScripts, disposeObject } from '../../scripts/attachments.js';
import { applyShadowMaterials } from './shadows.js';
import { variants } from './variants.js';

/** What each copy was made from, by which a saved file reaches every copy of it. */
export const origins = new WeakMap<Object3D, Object3D>();

/** A hierarchy that shares geometries and materials with `source`, and has skeletons and scripts of its own. */
export function copyObject(source: Object3D, { keepIds = false } = {}): Object3D {
  const root = source.clone();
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

/** Tracks name a node that has no name by its uuid, and a copy has other uuids. */
function retarget(clip: AnimationClip, ids: Map<string, string>): AnimationClip {
  const idOf = (name: string): string => name.slice(0, 36);
  if (!clip.tracks.some(({ name }) => ids.has(idOf(name)))) return clip;
  const copy = clip.clone();
  for (const track of copy.tracks)
    track.name = (ids.get(idOf(track.name)) ?? idOf(track.name)) + track.name.slice(36);
  return copy;
}

/** The objects of the copies that the app has made of a resource. They do not keep a dropped copy alive. */
const instances = new WeakMap<object, Set<WeakRef<Object3D>>>();
const collected = new FinalizationRegistry<() => void>((forget) => forget());

/** A copy whose scripts and skeletons end when its `owner` does. */
export function instantiate(value: unknown, owner: { own(cleanup: () => void): void }): Object3D {
  if (!(value as Object3D | undefined)?.isObject3D) {
    throw new BundleError(
      'UNSUPPORTED',
      'cannot be placed in a scene. instantiate() takes mesh! and object! references.',
    );
  }
  const copy = copyObject(value as Object3D);
  const known = instances.get(owner) ?? new Set();
  if (!instances.has(owner)) owner.own(() => liveObjects(known).forEach(disposeObject));
  instances.set(owner, known);
  copy.traverse((object) => track(known, new WeakRef(object)));
  return copy;
}

function track(known: Set<WeakRef<Object3D>>, reference: WeakRef<Object3D>): void {
  known.add(reference);
  collected.register(reference.deref() as Object3D, () => known.delete(reference));
}

const liveObjects = (known: Iterable<WeakRef<Object3D>>): Object3D[] =>
  [...known].flatMap((reference) => reference.deref() ?? []);

/** Every object in the copies that `instantiate` has made for this owner, and that the app still has. */
export const instancesOf = (owner: object): Object3D[] => liveObjects(instances.get(owner) ?? []);
