import type { Object3D } from 'three';
import { attachedScripts } from './attachments.js';
import type { ScriptComponent } from './component.js';
import type { ScriptRunner } from './runner.js';

const runners = new WeakMap<Object3D, ScriptRunner>();

/**
 * The objects that have scripts, and their ancestors. Only a move of one of these can change which runner a
 * script has, and three tells the moved object of every move, so no tick needs to search a scene.
 */
const watched = new WeakSet<Object3D>();

export function watch(object: Object3D | null): void {
  for (let node = object; node && !watched.has(node); node = node.parent) {
    watched.add(node);
    node.addEventListener('added', onMove);
    node.addEventListener('removed', onMove);
  }
}

/** three shares one event among all objects, and a nested move clears its `target`. Hence `this`. */
function onMove(this: Object3D): void {
  watch(this.parent);
  assign(this, runnerOf(this));
}

export function runnerOf(object: Object3D): ScriptRunner | undefined {
  for (let node: Object3D | null = object; node; node = node.parent) {
    if (runners.has(node)) return runners.get(node);
  }
  return undefined;
}

export function claimRoot(root: Object3D, runner: ScriptRunner): void {
  runners.set(root, runner);
  assign(root, runner);
}

export function releaseRoot(root: Object3D, runner: ScriptRunner): void {
  if (runners.get(root) !== runner) return;
  runners.delete(root);
  assign(root, runnerOf(root));
}

function assign(object: Object3D, runner: ScriptRunner | undefined): void {
  if (!watched.has(object)) return;
  (attachedScripts(object) as ScriptComponent | undefined)?.setRunner(runner);
  for (const child of object.children) if (!runners.has(child)) assign(child, runner);
}
