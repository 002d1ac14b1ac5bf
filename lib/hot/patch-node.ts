import {
  BufferGeometry,
  type AnimationClip,
  type DirectionalLight,
  type InstancedMesh,
  type Mesh,
  type Object3D,
  type InterleavedBufferAttribute,
  type Material,
  type Texture,
} from 'three';
import { copyOfData } from '../kinds/object/copy.js';
import { attachedScripts } from '../scripts/attachments.js';

type Fields = Record<string, unknown>;

/** What is worked out from the rest, is the object's identity, or is patched by a rule of its own. */
const NOT_FIELDS = new RegExp(
  '^(_|is[A-Z]|bounding|instance|custom|morphTarget|matrixWorld)|^(uuid|type|parent|children|rotation|animations|' +
    'skeleton|target|levels|geometry|material|count|modelViewMatrix|normalMatrix|bindMatrixInverse|map|mapPass)$',
);

/** Gives one live node what its file has changed. The rest stays as the app has set it since. */
export function patchNode(live: Object3D, before: Object3D, fresh: Object3D): void {
  patchFields(live, before, fresh);
  const [target, oldTarget] = [fresh, before].map((node) => (node as Partial<DirectionalLight>).target);
  if (target && oldTarget && !target.parent)
    patchFields((live as DirectionalLight).target, oldTarget, target);
  if ('geometry' in live) patchShape(live as Mesh, before as Mesh, fresh as Mesh);
  if ((live as InstancedMesh).isInstancedMesh && (fresh as InstancedMesh).isInstancedMesh)
    patchInstances(live as InstancedMesh, before as InstancedMesh, fresh as InstancedMesh);
  if (!isSame(scriptSettings(before), scriptSettings(fresh))) {
    attachedScripts(live)?.destroyAll();
    attachedScripts(fresh)?.copyTo(live);
  }
}

function patchFields(live: object, before: object, fresh: object): void {
  for (const [key, value] of Object.entries(fresh) as [string, unknown][]) {
    const [own, old] = [(live as Fields)[key], (before as Fields)[key]];
    if (NOT_FIELDS.test(key) || !(key in live) || typeof value === 'function') continue;
    if (key === 'matrix' && (live as Object3D).matrixAutoUpdate !== false) continue;
    if (isSame(old, value)) continue;
    if (key === 'userData') patchData(own as Fields, old as Fields, value as Fields);
    else if (/^(shadow|camera|layers)$/.test(key)) patchFields(own as object, old as object, value as object);
    else if (isMathValue(own) && isMathValue(value)) own.copy(value);
    else (live as Fields)[key] = value;
  }
}

const isMathValue = (value: unknown): value is { copy(from: unknown): void } =>
  typeof (value as Fields | undefined)?.equals === 'function';

function patchData(live: Fields, before: Fields, fresh: Fields): void {
  for (const key of Object.keys(before)) if (!(key in fresh)) delete live[key];
  for (const [key, value] of Object.entries(copyOfData(fresh)))
    if (!isSame(before[key], fresh[key])) live[key] = value;
}

/** A node that the app has given another geometry or material keeps it. */
function patchShape(live: Mesh, before: Mesh, fresh: Partial<Mesh>): void {
  if (live.geometry === before.geometry && live.geometry !== fresh.geometry) {
    const weights = live.morphTargetInfluences;
    Object.assign(live, {
      geometry: fresh.geometry ?? new BufferGeometry(),
      morphTargetDictionary: fresh.morphTargetDictionary && { ...fresh.morphTargetDictionary },
      // A mixer holds this very array.
      morphTargetInfluences:
        weights?.length === fresh.morphTargetInfluences?.length
          ? weights
          : fresh.morphTargetInfluences?.slice(),
    });
    if ('boundingSphere' in live) Object.assign(live, { boundingBox: null, boundingSphere: null });
  }
  const materials = [before.material].flat();
  if (fresh.material && [live.material].flat().every((material, at) => material === materials[at]))
    live.material = Array.isArray(fresh.material) ? [...fresh.material] : fresh.material;
}

function patchInstances(live: InstancedMesh, before: InstancedMesh, fresh: InstancedMesh): void {
  const { count, instanceMatrix, instanceColor } = fresh;
  if (isSame([before.instanceMatrix, before.instanceColor], [instanceMatrix, instanceColor])) return;
  live.dispose();
  Object.assign(live, {
    count,
    instanceMatrix: instanceMatrix.clone(),
    instanceColor: instanceColor?.clone() ?? null,
    boundingBox: null,
    boundingSphere: null,
  });
}

const scriptSettings = (object: Object3D): unknown[] => attachedScripts(object)?.settings() ?? [];

/**
 * A mixer keeps the clips that it plays, and their arrays. So a clip whose keyframes are at the same times takes
 * the new values in place, and any other is replaced.
 */
export function patchClip(live: AnimationClip | undefined, fresh: AnimationClip): AnimationClip {
  const layoutOf = ({ tracks }: AnimationClip): unknown =>
    tracks.map(({ name, times, values }) => [name, times, values.length]);
  if (!live || !isSame(layoutOf(live), layoutOf(fresh))) return fresh;
  live.tracks.forEach(({ values }, at) => fresh.tracks[at].values.forEach((value, n) => (values[n] = value)));
  return live;
}

/** What differs between two builds of one file, or records only how an object has been used. */
const INCIDENTAL = /^(_|uuid$|id$|version$|bounding|onUpdate$)/;

const DEEPEST = 12;

/** Whether two values that were built from files say the same. */
export function isSame(a: unknown, b: unknown, depth = 0): boolean {
  if (Object.is(a, b)) return true;
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object' || a.constructor !== b.constructor)
    return false;
  if (ArrayBuffer.isView(a)) return isSameNumbers(a as Uint8Array, b as Uint8Array);
  // Data with a cycle in it counts as changed.
  if (depth > DEEPEST || (a as Object3D).isObject3D) return false;
  if ((a as Texture).isTexture && (a as Texture).source !== (b as Texture).source) return false;
  const { equals } = a as { equals?: unknown };
  if (typeof equals === 'function') return equals.call(a, b) as boolean;
  const isResource =
    (a as Material).isMaterial ||
    (a as BufferGeometry).isBufferGeometry ||
    (a as Texture).isTexture ||
    'array' in a ||
    (a as InterleavedBufferAttribute).isInterleavedBufferAttribute;
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every(
    (key) =>
      (isResource && (INCIDENTAL.test(key) || typeof (a as Fields)[key] === 'function')) ||
      isSame((a as Fields)[key], (b as Fields)[key], depth + 1),
  );
}

const isSameNumbers = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((value, at) => Object.is(value, b[at]));
