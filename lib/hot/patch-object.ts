import type { InstancedMesh, Material, Mesh, Object3D } from 'three';
import { attachedScripts, disposeObject } from '../scripts/attachments.js';
import { copyObject, origins } from '../kinds/object/copy.js';
import { applyShadowMaterials } from '../kinds/object/shadows.js';

/** For each live object, the object as its file last had it, before the app moved it. */
const pristine = new WeakMap<Object3D, Object3D>();

/** The children that a saved file has given to an object, as opposed to those that the app has added. */
const fromFile = new WeakSet<Object3D>();

const FIELDS = ['name', 'visible', 'castShadow', 'receiveShadow', 'renderOrder'] as const;

/** Makes a mesh or an object, and every copy of it among `live`, what its saved file now says. */
export function patchObject(old: Object3D, fresh: Object3D, live: Iterable<Object3D>): void {
  const descendsFrom = (object?: Object3D): boolean =>
    object !== undefined && (object === old || descendsFrom(origins.get(object)));
  const template = origins.get(old);
  const before = pristine.get(old) ?? template;
  pristine.set(old, fresh);
  const materials = [(old as Mesh).material].flat();
  // A hierarchy with no template was made from plain data, and its children are known by their names.
  const names = new Set([...fresh.children, ...(before?.children ?? [])].map(({ name }) => name));
  const own = new Set(
    old.children.filter(
      (child) =>
        fromFile.has(child) || (template ? origins.get(child)?.parent === template : names.has(child.name)),
    ),
  );
  const isOwn = (child?: Object3D): boolean =>
    child !== undefined && (own.has(child) || fromFile.has(child) || isOwn(origins.get(child)));

  for (const object of [...live].filter(descendsFrom)) {
    for (const child of object.children.filter(isOwn)) child.removeFromParent().traverse(disposeObject);
    for (const child of [...copyObject(fresh, { keepIds: true }).children]) {
      fromFile.add(child);
      object.add(child);
    }
    object.animations = fresh.animations;
    if ((object as Mesh).isMesh && (fresh as Mesh).isMesh)
      patchMesh(object as Mesh, fresh as Mesh, materials);
    if (before) patchFields(object, before, fresh);
    if (attachedScripts(fresh) ?? (before && attachedScripts(before))) {
      attachedScripts(object)?.destroyAll();
      attachedScripts(fresh)?.copyTo(object);
    }
    applyShadowMaterials(object);
  }
}

/** A copy that was given other materials than the `oldMaterials` keeps them. */
function patchMesh(mesh: Mesh, fresh: Mesh, oldMaterials: readonly Material[]): void {
  mesh.geometry = fresh.geometry;
  if ([mesh.material].flat().every((material, at) => material === oldMaterials[at]))
    mesh.material = fresh.material;
  mesh.updateMorphTargets();
  if (!(mesh as InstancedMesh).isInstancedMesh || !(fresh as InstancedMesh).isInstancedMesh) return;
  const { count, instanceMatrix, instanceColor } = fresh as InstancedMesh;
  (mesh as InstancedMesh).dispose();
  Object.assign(mesh, {
    count,
    instanceMatrix: instanceMatrix.clone(),
    instanceColor: instanceColor?.clone() ?? null,
    boundingBox: null,
    boundingSphere: null,
  });
}

/** Only what the file has changed: the rest is as the app has set it since. */
function patchFields(object: Object3D, before: Object3D, fresh: Object3D): void {
  for (const key of FIELDS) if (before[key] !== fresh[key]) Object.assign(object, { [key]: fresh[key] });
  for (const key of ['position', 'scale'] as const)
    if (!before[key].equals(fresh[key])) object[key].copy(fresh[key]);
  if (!before.quaternion.equals(fresh.quaternion)) object.quaternion.copy(fresh.quaternion);
}
