import type { Object3D } from 'three';

let assign: ((object: Object3D) => void) | undefined;

/** Called by the code for chunks as it loads. Until then, no material has a shadow of its own. */
export function provideShadows(assignShadow: (object: Object3D) => void): void {
  assign = assignShadow;
}

/**
 * Gives each mesh under `root` the shadow that its materials' chunks call for. three keeps shadow materials on
 * the object, so call this for a mesh that you build yourself, and after you give a mesh another material.
 * @example
 * scene.add(applyShadowMaterials(new Mesh(geometry, await library.load('material!./dissolve.json'))));
 */
export function applyShadowMaterials<T extends Object3D>(root: T): T {
  if (assign) root.traverse(assign);
  return root;
}
