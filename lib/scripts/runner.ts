import type { Object3D } from 'three';
import { Emitter } from '../base/emitter.js';
import { BundleError } from '../base/error.js';
import { attachedScripts, type AttachedScripts } from './attachments.js';
import { LIFECYCLE, type Lifecycle, type RunnerEvents } from './lifecycle.js';
import type { Script } from './script.js';

/** What a runner needs of an object's `ScriptComponent`. */
interface Component extends AttachedScripts {
  readonly lifecycles: readonly Lifecycle[];
  readonly runner: ScriptRunner | undefined;
  setRunner(runner: ScriptRunner | undefined): void;
  announce(): void;
}

/**
 * Calls the scripts of `root` and of everything under it, except those that a runner further down has.
 *
 * @example
 * const runner = new ScriptRunner(scene);
 * runner.on('error', (error, source) => console.warn(`A script threw in ${source}`, error));
 * runner.update(dt); // in each frame
 */
export class ScriptRunner extends Emitter<RunnerEvents> {
  readonly root: Object3D;
  /** In the order of their arrival, each with its rank in that order. */
  private readonly components = new Map<Component, number>();
  private arrivals = 0;
  /** The components that have changed since scripts were last started. */
  private readonly changed = new Set<Component>();
  /** Whether the two lists below may be out of date. */
  private stale = false;
  private readonly updates: Script[] = [];
  private readonly postUpdates: Script[] = [];
  private ticking = false;

  constructor(root: Object3D) {
    super();
    if (!root?.isObject3D)
      throw new BundleError('UNSUPPORTED', 'takes a scene, or any other Object3D.', {
        ref: 'new ScriptRunner()',
      });
    this.root = root;
    runners.set(root, this);
    assign(root, this);
  }

  /**
   * One tick. `dt` is handed to the scripts as it is.
   *
   * @example
   * runner.update(clock.getDelta());
   * renderer.render(scene, camera);
   */
  update(dt: number): void {
    if (this.ticking)
      throw new BundleError('UNSUPPORTED', 'was called during its own tick.', { ref: 'runner.update()' });
    this.ticking = true;
    try {
      if (this.stale) this.prepare();
      this.callUpdates(dt);
      this.callPostUpdates(dt);
      if (this.stale) this.settle(this.changed);
    } finally {
      this.ticking = false;
    }
  }

  /**
   * Lets go of the scripts without destroying them. They stop, unless another runner is above the root.
   *
   * @example
   * runner.dispose();
   * runner = new ScriptRunner(nextScene);
   */
  dispose(): void {
    if (runners.get(this.root) === this) {
      runners.delete(this.root);
      assign(this.root, runnerOf(this.root));
    }
    this.settle(this.changed);
    if (!this.ticking) this.prepare();
  }

  /** @internal A component has come, gone or changed. */
  review(component: Component): void {
    if (!this.components.has(component)) this.components.set(component, this.arrivals++);
    this.changed.add(component);
    this.stale = true;
  }

  // Each method has a loop of its own, because an engine inlines a call only where it sees few targets.
  private callUpdates(dt: number): void {
    const scripts = this.updates;
    for (let index = 0; index < scripts.length; index++) {
      const script = scripts[index];
      if (this.stale && script[LIFECYCLE].runner !== this) continue;
      try {
        script.update?.(dt);
      } catch (error) {
        script[LIFECYCLE].fail(error, 'update');
      }
    }
  }

  private callPostUpdates(dt: number): void {
    const scripts = this.postUpdates;
    for (let index = 0; index < scripts.length; index++) {
      const script = scripts[index];
      if (this.stale && script[LIFECYCLE].runner !== this) continue;
      try {
        script.postUpdate?.(dt);
      } catch (error) {
        script[LIFECYCLE].fail(error, 'postUpdate');
      }
    }
  }

  /** Starts what is due, and whatever that creates or enables in turn, then lists this tick's calls. */
  private prepare(): void {
    const seen = new Set<Component>();
    while (this.changed.size > 0) {
      const batch = [...this.changed];
      this.changed.clear();
      this.settle(batch);
      for (const component of batch) seen.add(component);
      for (const lifecycle of this.inOrder(batch)) lifecycle.initialize(this);
      if (this.changed.size > 0) continue;
      for (const lifecycle of this.inOrder(seen)) lifecycle.postInitialize(this);
      seen.clear();
    }
    this.listCalls();
  }

  /** three moves an object by removing and adding it. Only now is it known which ones have really left. */
  private settle(components: Iterable<Component>): void {
    for (const component of components) {
      if (component.runner !== this || component.lifecycles.length === 0) this.components.delete(component);
      component.announce();
    }
  }

  private inOrder(components: Iterable<Component>): Lifecycle[] {
    const rank = (component: Component): number => this.components.get(component) ?? -1;
    return [...components].sort((a, b) => rank(a) - rank(b)).flatMap(({ lifecycles }) => lifecycles);
  }

  private listCalls(): void {
    const { updates, postUpdates } = this;
    let updateCount = 0;
    let postUpdateCount = 0;
    for (const { lifecycles } of this.components.keys()) {
      for (const { script, runner } of lifecycles) {
        if (runner !== this) continue;
        if (script.update) updates[updateCount++] = script;
        if (script.postUpdate) postUpdates[postUpdateCount++] = script;
      }
    }
    updates.length = updateCount;
    postUpdates.length = postUpdateCount;
    this.stale = false;
  }
}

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

function assign(object: Object3D, runner: ScriptRunner | undefined): void {
  if (!watched.has(object)) return;
  (attachedScripts(object) as Component | undefined)?.setRunner(runner);
  for (const child of object.children) if (!runners.has(child)) assign(child, runner);
}
