import { badFile } from '../base/error.js';
import { didYouMean } from '../names/nearest.js';
import { readDeclaration, type AttributeDeclaration } from './declaration.js';
import { isPlain, isReference, isSameValue, wrong, type ValueType } from './value-types.js';

/** What a script's class says of itself. */
export interface ScriptStatics {
  readonly prototype: object;
  readonly name: string;
  readonly scriptName?: string;
  readonly attributes?: Record<string, AttributeDeclaration | string>;
}

export const nameOf = (type: ScriptStatics): string =>
  (Object.hasOwn(type, 'scriptName') && type.scriptName) || type.name;

/** How messages call a class. */
export const labelOf = (type: ScriptStatics): string => `The script ${nameOf(type) || '(unnamed)'}`;

export interface Attribute {
  readonly name: string;
  /** Where its value is among a script's values. A subclass keeps its base's indices. */
  readonly index: number;
  readonly type: ValueType;
  /** The default as it was declared, references and all. */
  readonly written: unknown;
  /** The default with its references loaded, and the class whose file holds them. */
  loaded?: { value: unknown; by: ScriptStatics };
}

/** The members of a script that are not on `Script.prototype`. */
const RESERVED = ['object', 'initialize', 'postInitialize', 'update', 'postUpdate', 'swap'];

/** The attributes of one class, inherited ones first. */
export class Attributes {
  readonly all = new Map<string, Attribute>();
  /** Those that the class declares itself. */
  readonly own: readonly Attribute[];

  constructor(
    private readonly owner: ScriptStatics,
    base?: Attributes,
  ) {
    for (const [name, attribute] of base?.all ?? []) this.all.set(name, { ...attribute });
    const own = (Object.hasOwn(owner, 'attributes') && owner.attributes) || {};
    if (!isPlain(own)) throw wrong('attributes', own, 'an object with a declaration for each attribute.');
    this.own = Object.entries(own).map(([name, declaration]) => this.declare(name, declaration));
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
  keptFrom(old: Attributes, values: readonly unknown[]): Map<string, unknown> {
    const kept = new Map<string, unknown>();
    for (const { name, index, loaded } of old.all.values()) {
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
