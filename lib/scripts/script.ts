import type { Object3D } from 'three';
import { Emitter, type EventHandle } from '../base/emitter.js';
import { toBundleError } from '../base/error.js';
import { Attributes, labelOf, type Attribute, type ScriptStatics } from './attributes.js';
import type { AttributeDeclaration } from './declaration.js';
import { LIFECYCLE, Lifecycle } from './lifecycle.js';
import type { Listenable, ScriptListenOptions } from './listening.js';
import { isSameValue } from './value-types.js';

/** A subclass of `Script`. */
export interface ScriptType<T extends Script = Script> extends ScriptStatics {
  new (): T;
  readonly prototype: T;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the script knows, so its listeners may say
type Value = any;

export interface ScriptEvents {
  attr: [name: string, value: Value, old: Value];
  [event: `attr:${string}`]: [value: Value, old: Value];
  enable: [];
  disable: [];
  state: [running: boolean];
  destroy: [];
  /** `source` is the method, or the event whose listener threw. */
  error: [error: unknown, source: string];
  /** A script may fire events of its own. */
  [event: string]: Value[];
}

/**
 * Behaviour on an object. `scriptsOf(object).create(Type)` makes one, and a `ScriptRunner` calls it.
 *
 * @example
 * class Spin extends Script {
 *   static attributes = { speed: { type: 'number', default: 1 } };
 *
 *   update(dt) {
 *     this.object.rotation.y += this.speed * dt;
 *   }
 * }
 */
export class Script extends Emitter<ScriptEvents> {
  declare static attributes?: Record<string, AttributeDeclaration | string>;
  /** Stands in for the name of the class, which a minifier changes. */
  declare static scriptName?: string;

  /** @internal How the loader, which must not import this code, learns what a class takes. */
  static declaredBy(type: ScriptType): Attributes {
    return attributesOf(type);
  }

  readonly object: Object3D;
  /** @internal Under a symbol, so that every plain name is free for subclasses. */
  readonly [LIFECYCLE]: Lifecycle;

  constructor() {
    super();
    this[LIFECYCLE] = Lifecycle.claim(this, new.target);
    this.object = this[LIFECYCLE].component.object;
  }

  /** This script's own switch. To run, it also needs its component enabled and its object under a runner. */
  get enabled(): boolean {
    return this[LIFECYCLE].enabled;
  }

  set enabled(enabled: boolean) {
    this[LIFECYCLE].setEnabled(enabled);
  }

  initialize?(): void;
  postInitialize?(): void;
  update?(dt: number): void;
  postUpdate?(dt: number): void;
  /** Called in place of `initialize` when this script replaces a started one of an older definition. */
  swap?(old: Script): void;

  /**
   * Listens to an emitter, a three.js object or a DOM target, only while this script runs.
   *
   * @example
   * this.listen(window, 'keydown', (event) => (this.speed = event.shiftKey ? 4 : 1));
   */
  listen<Args extends unknown[]>(
    target: Listenable,
    event: string,
    listener: (this: this, ...args: Args) => unknown,
    options?: ScriptListenOptions,
  ): EventHandle {
    return this[LIFECYCLE].listen(target, event, (args) => listener.apply(this, args as Args), options);
  }
}

const tables = new WeakMap<ScriptType, Attributes>();

/** The first call for a class checks its declarations, and gives its prototype their properties. */
export function attributesOf(type: ScriptType): Attributes {
  const known = tables.get(type);
  if (known) return known;
  const base = Object.getPrototypeOf(type) as ScriptType;
  const table = new Attributes(type, base.prototype && attributesOf(base));
  for (const attribute of table.own) defineProperty(type, attribute);
  tables.set(type, table);
  return table;
}

function defineProperty(owner: ScriptType, { name, index, type }: Attribute): void {
  const event = `attr:${name}`;
  Object.defineProperty(owner.prototype, name, {
    configurable: true,
    get(this: Script) {
      return this[LIFECYCLE]?.values[index];
    },
    set(this: Script, given: unknown) {
      const lifecycle = this[LIFECYCLE];
      const old = lifecycle.values[index];
      let value: unknown;
      try {
        value = type.read(given, name);
      } catch (error) {
        throw toBundleError(error, { ref: labelOf(lifecycle.type) });
      }
      if (isSameValue(value, old)) return;
      lifecycle.values[index] = value;
      if (lifecycle.stage === 'constructing') return;
      if (this.hasEvent('attr')) lifecycle.fire('attr', name, value, old);
      if (this.hasEvent(event)) lifecycle.fire(event, value, old);
    },
  });
}
