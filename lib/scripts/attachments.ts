import type { Object3D } from 'three';
import { nodesOf } from '../base/collections.js';

/** Where an object keeps its scripts. By this, the library can copy and destroy them without their code. */
export const SCRIPTS = Symbol.for('three-bundles.scripts');

export interface AttachedScripts {
  copyTo(object: Object3D): void;
  destroyAll(): void;
  /** All that `copyTo` would copy of each script, to tell whether two objects' scripts are alike. */
  settings(): unknown[];
}

export const attachedScripts = (object: Object3D): AttachedScripts | undefined =>
  (object as { [SCRIPTS]?: AttachedScripts })[SCRIPTS];

/** What belongs to this very object, and not to the geometry and materials that it shares with its copies. */
export function disposeObject(object: Object3D): void {
  attachedScripts(object)?.destroyAll();
  const { skeleton, isInstancedMesh, isBatchedMesh, isLight } = object as Owning;
  skeleton?.dispose();
  if (isInstancedMesh || isBatchedMesh || isLight) (object as Owning).dispose?.();
}

/** Disposes of the objects that are under `root` now. What the app adds to it later stays the app's. */
export function disposerOf(root: Object3D): { dispose(): void } {
  const objects = nodesOf(root);
  return { dispose: () => objects.forEach(disposeObject) };
}

interface Owning {
  skeleton?: { dispose(): void };
  isInstancedMesh?: boolean;
  isBatchedMesh?: boolean;
  isLight?: boolean;
  dispose?(): void;
}
