import type { Object3D } from 'three';
import { Emitter } from '../base/emitter.js';
import { BundleError, toBundleError } from '../base/error.js';
import { didYouMean } from '../names/nearest.js';
import { SCRIPTS, attachedScripts, type AttachedScripts } from './attachments.js';
import { labelOf, nameOf } from './attributes.js';
import { Lifecycle } from './lifecycle.js';
import { runnerOf, watch, type ScriptRunner } from './runner.js';
import { Script, attributesOf, type ScriptType } from './script.js';
import { isPlain, wrong } from './value-types.js';

export interface ScriptOptions {
  attributes?: Record<string, unknown>;
  enabled?: boolean;
}

export interface ComponentEvents {
  create: [script: Script];
  move: [script: Script, index: number, oldIndex: number];
  destroy: [script: Script];
}

/**
 * The scripts of an object. The first call for an object makes its component.
 *
 * @example
 * scriptsOf(ship).create(Spin);
 */
export function scriptsOf(object: Object3D): ScriptComponent {
  if (!object?.isObject3D) throw new BundleError('UNSUPPORTED', 'takes an Object3D.', { ref: 'scriptsOf()' });
  if (!attachedScripts(object)) {
    Object.defineProperty(object, SCRIPTS, { value: new ScriptComponent(object) satisfies AttachedScripts });
  }
  return attachedScripts(object) as ScriptComponent;
}

/**
 * The scripts of one object, in the order in which they run. It holds one script of each name.
 *
 * @example
 * const scripts = scriptsOf(ship);
 * scripts.on('destroy', (script) => console.log(script));
 * scripts.enabled = false; // pauses them all
 */
export class ScriptComponent extends Emitter<ComponentEvents> {
  readonly object: Object3D;
  /** @internal Replaced and never changed, so scripts may come and go while it is walked. */
  lifecycles: readonly Lifecycle[] = [];
  /** @internal The nearest runner at or above the object. */
  runner: ScriptRunner | undefined = undefined;
  private switchedOn = true;
  private tracked = false;

  /** @internal */
  constructor(object: Object3D) {
    super();
    this.object = object;
  }

  /** A switch for all of these scripts, which leaves their own as they are. */
  get enabled(): boolean {
    return this.switchedOn;
  }

  set enabled(enabled: boolean) {
    if (this.switchedOn === Boolean(enabled)) return;
    this.switchedOn = !this.switchedOn;
    this.changed();
    this.announce();
  }

  /**
   * Adds a script at the end, or puts it in the place of one whose class has the same name.
   *
   * @example
   * const spin = scriptsOf(ship).create(Spin, { attributes: { speed: 2 } });
   */
  create<T extends Script>(type: ScriptType<T>, options: ScriptOptions = {}): T {
    if (!(type?.prototype instanceof Script)) {
      throw new BundleError('UNSUPPORTED', 'takes a class that extends Script.', { ref: 'create()' });
    }
    const old = this.find(type);
    if (old?.type === type) {
      const problem = 'is on this object already. Use get() to reach it, or destroy() it first.';
      throw new BundleError('UNSUPPORTED', problem, { ref: labelOf(type) });
    }
    return (old ? this.replace(old, type, options) : this.append(type, options)) as T;
  }

  /**
   * The script of this class or name, if the object has one.
   *
   * @example
   * scriptsOf(knight).get(Animator)?.play('Run');
   */
  get<T extends Script>(type: ScriptType<T> | string): T | undefined {
    return this.find(type)?.script as T | undefined;
  }

  /**
   * Whether the object has a script of this class or name.
   *
   * @example
   * if (!scriptsOf(ship).has('Spin')) scriptsOf(ship).create(Spin);
   */
  has(type: ScriptType | string): boolean {
    return this.find(type) !== undefined;
  }

  /**
   * Gives a script the place `index`, from 0, in the order of calls.
   *
   * @example
   * scriptsOf(ship).move(Steer, 0); // before the ship's other scripts
   */
  move(type: ScriptType | string, index: number): void {
    const lifecycle = this.find(type);
    if (!lifecycle) {
      const name = typeof type === 'string' ? type : nameOf(type);
      const hint = didYouMean(
        name,
        this.lifecycles.map((other) => nameOf(other.type)),
      );
      throw new BundleError('NOT_FOUND', `is not on this object.${hint}`, { ref: `The script ${name}` });
    }
    const others = this.lifecycles.filter((other) => other !== lifecycle);
    if (!Number.isInteger(index) || index < 0 || index > others.length) {
      const problem = `cannot move to ${index}: the places on this object are 0 to ${others.length}.`;
      throw new BundleError('UNSUPPORTED', problem, { ref: labelOf(lifecycle.type) });
    }
    const oldIndex = this.lifecycles.indexOf(lifecycle);
    if (index === oldIndex) return;
    this.setList([...others.slice(0, index), lifecycle, ...others.slice(index)]);
    this.fire('move', lifecycle.script, index, oldIndex);
  }

  /**
   * Ends a script, and returns whether there was one.
   *
   * @example
   * scriptsOf(ship).destroy(Spin);
   */
  destroy(type: ScriptType | string): boolean {
    const lifecycle = this.find(type);
    if (!lifecycle) return false;
    this.setList(this.lifecycles.filter((other) => other !== lifecycle));
    this.end(lifecycle);
    return true;
  }

  /** @internal */
  destroyAll(): void {
    for (const { type } of this.lifecycles) this.destroy(type);
  }

  /** @internal */
  copyTo(object: Object3D): void {
    const copy = scriptsOf(object);
    copy.enabled = this.enabled;
    for (const { type, values, enabled } of this.lifecycles) {
      const attributes = Object.fromEntries(
        Array.from(attributesOf(type).all, ([name, { index }]) => [name, values[index]]),
      );
      // A script's constructor may have made the scripts that it needs, which then take the original's values.
      copy.destroy(type);
      copy.append(type, { attributes, enabled });
    }
  }

  /** @internal */
  settings(): unknown[] {
    return this.lifecycles.map(({ type, values, enabled }) => [type, values, enabled]);
  }

  /** @internal */
  replace(
    old: Lifecycle,
    type: ScriptType,
    { attributes, enabled = old.enabled || old.failed }: ScriptOptions = {},
  ): Script {
    const lifecycle = construct(this, type, { attributes, enabled }, old);
    this.setList(this.lifecycles.map((other) => (other === old ? lifecycle : other)));
    if (old.stage === 'started' && lifecycle.script.swap) lifecycle.takeOver(old);
    else this.end(old);
    this.fire('create', lifecycle.script);
    return lifecycle.script;
  }

  /** @internal */
  setRunner(runner: ScriptRunner | undefined): void {
    if (runner === this.runner) return;
    this.changed();
    this.runner = runner;
    this.changed();
  }

  /** @internal */
  changed(): void {
    this.runner?.review(this);
  }

  /** @internal */
  announce(): void {
    for (const lifecycle of this.lifecycles) lifecycle.announce();
  }

  private append(type: ScriptType, options: ScriptOptions): Script {
    const lifecycle = construct(this, type, options);
    if (!this.tracked) this.track();
    this.setList([...this.lifecycles, lifecycle]);
    this.fire('create', lifecycle.script);
    return lifecycle.script;
  }

  /** Put off until the first script, so that asking `has` of every object in a scene costs nothing later. */
  private track(): void {
    this.tracked = true;
    remember(this);
    watch(this.object);
    this.setRunner(runnerOf(this.object));
  }

  private end(lifecycle: Lifecycle): void {
    lifecycle.destroy();
    this.fire('destroy', lifecycle.script);
  }

  private setList(lifecycles: readonly Lifecycle[]): void {
    this.lifecycles = lifecycles;
    this.changed();
  }

  /** Scripts call this in every tick, so it makes no closure. */
  private find(type: ScriptType | string): Lifecycle | undefined {
    for (const lifecycle of this.lifecycles) if (lifecycle.type === type) return lifecycle;
    const name = typeof type === 'function' ? nameOf(type) : type;
    for (const lifecycle of this.lifecycles) if (name && nameOf(lifecycle.type) === name) return lifecycle;
    return undefined;
  }
}

/** A script that is not in its component's list yet. It starts from the attributes of `old`, if it replaces one. */
function construct(
  component: ScriptComponent,
  type: ScriptType,
  options: ScriptOptions,
  old?: Lifecycle,
): Lifecycle {
  const { given, values } = readOptions(type, options, old);
  const lifecycle = new Lifecycle(component, type, [...values]);
  const script = lifecycle.construct();
  const { all } = attributesOf(type);
  for (const name of [...all.keys(), 'enabled']) unshadow(script, name);
  // What a constructor sets is only a default.
  for (const { name, index } of all.values()) if (given.has(name)) lifecycle.values[index] = values[index];
  lifecycle.enabled = options.enabled ?? lifecycle.enabled;
  lifecycle.enter('new');
  return lifecycle;
}

function readOptions(
  type: ScriptType,
  { attributes = {}, enabled = true }: ScriptOptions,
  old?: Lifecycle,
): { given: Map<string, unknown>; values: unknown[] } {
  try {
    if (!isPlain(attributes)) throw wrong('attributes', attributes, 'an object of values by name.');
    if (typeof enabled !== 'boolean') throw wrong('enabled', enabled, 'true or false.');
    const table = attributesOf(type);
    const given = old ? table.keptFrom(attributesOf(old.type), old.values) : new Map<string, unknown>();
    for (const [name, value] of Object.entries(attributes)) if (value !== undefined) given.set(name, value);
    return { given, values: table.valuesFrom(given) };
  } catch (error) {
    throw toBundleError(error, { ref: labelOf(type) });
  }
}

/** A class field is defined and not assigned, so it hides the property that checks values and fires events. */
function unshadow(script: Script, name: string): void {
  if (!Object.hasOwn(script, name)) return;
  const value: unknown = Reflect.get(script, name);
  Reflect.deleteProperty(script, name);
  if (value !== undefined) Reflect.set(script, name, value);
}

/** Every component that has had a script. They do not keep a dropped object alive. */
export const components = new Set<WeakRef<ScriptComponent>>();
const collected = new FinalizationRegistry<WeakRef<ScriptComponent>>((reference) =>
  components.delete(reference),
);

function remember(component: ScriptComponent): void {
  const reference = new WeakRef(component);
  components.add(reference);
  collected.register(component, reference);
}
