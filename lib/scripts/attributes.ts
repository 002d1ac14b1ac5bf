import { badFile, toBundleError } from '../base/error.js';
import { didYouMean } from '../names/nearest.js';
import { readDeclaration } from './declaration.js';
import { LIFECYCLE, labelOf } from './lifecycle.js';
import type { Script, ScriptType } from './script.js';
import { isPlain, isReference, isSameValue, wrong, type ValueType } from './value-types.js';

export interface Attribute {
  readonly name: string;
  /** Where its value is among a script's values. A subclass keeps its base's indices. */
  readonly index: number;
  readonly type: ValueType;
  /** The default as it was declared, references and all. */
  readonly written: unknown;
  /** The default with its references loaded, and the class whose file holds them. */
  loaded?: { value: unknown; by: ScriptType };
}

/** The members of a script that are not on `Script.prototype`. */
const RESERVED = ['object', 'initialize', 'postInitialize', 'update', 'postUpdate', 'swap'];

const tables = new WeakMap<object, Attributes>();

/** The first call for a class checks its declarations, and gives its prototype their properties. */
export function attributesOf(type: ScriptType): Attributes {
  const table = tables.get(type) ?? new Attributes(type);
  tables.set(type, table);
  return table;
}

/** The attributes of one class, inherited ones first. */
export class Attributes {
  readonly all = new Map<string, Attribute>();

  constructor(private readonly owner: ScriptType) {
    const base = Object.getPrototypeOf(owner) as ScriptType;
    for (const [name, attribute] of base.prototype ? attributesOf(base).all : [])
      this.all.set(name, { ...attribute });
    const own = (Object.hasOwn(owner, 'attributes') && owner.attributes) || {};
    if (!isPlain(own)) throw wrong('attributes', own, 'an object with a declaration for each attribute.');
    const declared = Object.entries(own).map(([name, declaration]) => this.declare(name, declaration));
    for (const attribute of declared) defineProperty(owner, attribute);
  }

  find(name: string, field = 'attributes'): Attribute {
    const attribute = this.all.get(name);
    if (attribute) return attribute;
    const known = [...this.all.keys()];
    const hint = didYouMean(name, known) || ` It has ${known.join(', ') || 'none'}.`;
    throw badFile(`has "${name}" in "${field}". ${labelOf(this.owner)} declares no such attribute.${hint}`);
  }

  /** A new script's values: those given, checked and copied, and defaults for the rest. */
  valuesFrom(given: Map<string, unknown>): unknown[] {
    for (const name of given.keys()) this.find(name);
    return Array.from(this.all.values(), ({ name, type, written, loaded }) =>
      type.read(given.has(name) ? given.get(name) : loaded ? loaded.value : written, name),
    );
  }

  /** The values of an older definition's script that this one can hold. */
  keptFrom(old: Script): Map<string, unknown> {
    const { type, values } = old[LIFECYCLE];
    const kept = new Map<string, unknown>();
    for (const { name, index, loaded } of attributesOf(type).all.values()) {
      const heir = this.all.get(name);
      // What the old class loaded for itself is disposed of with it.
      if (!heir || (loaded && heir.loaded && isSameValue(values[index], loaded.value))) continue;
      try {
        kept.set(name, heir.type.read(values[index], name));
      } catch {
        // Its type has changed, so it starts from the new default.
      }
    }
    return kept;
  }

  private declare(name: string, declaration: unknown): Attribute {
    const { prototype } = this.owner;
    const inherited = this.all.get(name);
    if (RESERVED.includes(name) || (inherited ? Object.hasOwn(prototype, name) : name in prototype)) {
      throw badFile(`declares the attribute "${name}", but the class has a member of that name. Rename one.`);
    }
    const field = `attributes.${name}`;
    const type = readDeclaration(declaration, field);
    const written = (declaration as { default?: unknown }).default ?? type.empty;
    type.read(withoutReferences(type, written), `${field}.default`);
    const attribute = { name, index: inherited?.index ?? this.all.size, type, written };
    this.all.set(name, attribute);
    return attribute;
  }
}

function withoutReferences({ kind, items }: ValueType, value: unknown): unknown {
  if (items && Array.isArray(value)) return value.map((item) => withoutReferences(items, item));
  return kind !== undefined && isReference(value) ? null : value;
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
