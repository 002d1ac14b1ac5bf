import { toBundleError } from '../base/error.js';
import { attributesOf } from './attributes.js';
import type { ScriptComponent, ScriptOptions } from './component.js';
import { Lifecycle, labelOf } from './lifecycle.js';
import type { Script, ScriptType } from './script.js';
import { isPlain, wrong } from './value-types.js';

/** A script that is not in its component's list yet. It starts from the attributes of `old`, if it replaces one. */
export function construct(
  component: ScriptComponent,
  type: ScriptType,
  options: ScriptOptions,
  old?: Script,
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
  old?: Script,
): { given: Map<string, unknown>; values: unknown[] } {
  try {
    if (!isPlain(attributes)) throw wrong('attributes', attributes, 'an object of values by name.');
    if (typeof enabled !== 'boolean') throw wrong('enabled', enabled, 'true or false.');
    const table = attributesOf(type);
    const given = old ? table.keptFrom(old) : new Map<string, unknown>();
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
