import {
  Matrix4,
  type BufferGeometry,
  type InstancedMesh,
  type Line,
  type Material,
  type Mesh,
  type Object3D,
  type Points,
  type SkinnedMesh,
} from 'three';
import { copyObject } from '../object/copy.js';
import { variants } from '../object/variants.js';
import { fitScene } from '../revisions/scenes.js';
import type { Owner, Scope } from '../scope/scope.js';
import { withBounds } from './geometry.js';
import type { Model, Drawable } from './model.js';
import { posed } from './pose.js';

const IDENTITY = new Matrix4();

/** A model of a hierarchy that one of three's loaders has built. The app only ever gets copies of it. */
export function modelFromObject(
  scope: Owner & Pick<Scope, 'warn'>,
  template: Object3D,
  isMesh = false,
): Model {
  fitScene(template, (...args) => scope.warn(...args));
  // A skinned mesh finds its bounds from its bones' world matrices, even if nothing has been drawn yet.
  template.updateMatrixWorld(true);
  let animated = false;
  template.traverse((object) => {
    animated ||= object.animations.length > 0 || (object as SkinnedMesh).isSkinnedMesh === true;
  });
  return {
    isMesh,
    animated,
    create: () => copyObject(template, { keepIds: true }),
    drawables() {
      const drawables: Drawable[] = [];
      template.traverseVisible((object) => addDrawables(scope, object, drawables));
      return drawables;
    },
  };
}

/** Gives the geometries under `root` their bounds, and has them and the materials disposed with the model. */
export function adopt(scope: Owner, root: Object3D): Set<Material> {
  const geometries = new Set<BufferGeometry>();
  const materials = new Set<Material>();
  root.traverse((object) => {
    const { geometry, material } = object as Partial<Mesh>;
    if (geometry && !(object as { isSprite?: boolean }).isSprite) geometries.add(geometry);
    for (const one of [material ?? [], ...(variants.get(object)?.byName.values() ?? [])].flat())
      materials.add(one);
  });
  for (const geometry of geometries) withBounds(scope.own(geometry));
  for (const material of materials) scope.own(material);
  return materials;
}

function addDrawables(scope: Owner, object: Object3D, drawables: Drawable[]): void {
  const mesh = object as Mesh;
  const shape = mesh.isMesh
    ? 'faces'
    : (object as Points).isPoints
      ? 'points'
      : (object as Line).isLine && 'lines';
  if (!shape || !mesh.geometry.attributes.position) return;
  const isPosed =
    (mesh as SkinnedMesh).isSkinnedMesh || (mesh.isMesh && mesh.morphTargetInfluences?.some(Boolean));
  const drawable = {
    shape,
    geometry: isPosed ? scope.own(posed(mesh)) : mesh.geometry,
    material: mesh.material,
  } as const;
  const instanced = mesh as InstancedMesh;
  if (!instanced.isInstancedMesh) {
    drawables.push({ ...drawable, matrix: mesh.matrixWorld.equals(IDENTITY) ? undefined : mesh.matrixWorld });
    return;
  }
  const { instanceColor: colors } = instanced;
  const tinted = (material: Material): Material =>
    Object.assign(scope.own(material.clone()), { vertexColors: true });
  const material = !colors
    ? drawable.material
    : Array.isArray(drawable.material)
      ? drawable.material.map(tinted)
      : tinted(drawable.material);
  for (let at = 0; at < instanced.count; at++) {
    drawables.push({
      ...drawable,
      material,
      tint: colors ? [colors.getX(at), colors.getY(at), colors.getZ(at)] : undefined,
      matrix: new Matrix4().fromArray(instanced.instanceMatrix.array, at * 16).premultiply(mesh.matrixWorld),
    });
  }
}
