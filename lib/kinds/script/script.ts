import type { Object3D } from 'three';
import { badFile } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import { isObject, wrongValue, type JsonObject } from '../../formats/json.js';
import { fileName } from '../../names/paths.js';
import { parseReference } from '../../names/reference.js';
import { suggestName } from '../../names/nearest.js';
import { Animator } from '../../scripts/animator.js';
import { scriptsOf } from '../../scripts/component.js';
import { Script, type ScriptType } from '../../scripts/script.js';
import type { ValueType } from '../../scripts/value-types.js';
import { checkKeys } from '../fields/fields.js';
import type { Scope } from '../scope/scope.js';

/** What `three-bundles/scripts` exports. */
export const publicModule = lazy(() => import('../../scripts/index.js'));

interface Entry {
  type: ScriptType;
  attributes: JsonObject;
  enabled?: boolean;
}

export async function buildScript(scope: Scope): Promise<ScriptType> {
  const exported = await scope.run();
  // A compiler's AMD output has the class under `default`.
  const type = (isObject(exported) && exported.default ? exported.default : exported) as
    ScriptType | undefined;
  if (typeof type !== 'function' || !(type.prototype instanceof Script)) {
    const example = "define(['three-bundles/scripts'], ({ Script }) => class Spin extends Script { … })";
    throw badFile(`should export a class that extends Script, as in ${example}.`);
  }
  if (!type.name) Object.defineProperty(type, 'name', { value: fileName(scope.label).replace(/\.js$/i, '') });
  await Promise.all(
    Array.from(Script.declaredBy(type).all.values(), async (attribute) => {
      // A base class that script! loaded has resolved its defaults against its own file.
      if (!holdsResources(attribute.type) || (attribute.loaded && attribute.loaded.by !== type)) return;
      const field = `attributes.${attribute.name}.default`;
      const value = await loadResources(scope, attribute.type, attribute.written, field, false);
      attribute.loaded = { value: attribute.type.read(value, field), by: type };
    }),
  );
  return type;
}

/** Gives an object the scripts that a file lists in `field`. */
export async function attachScripts(
  scope: Scope,
  object: Object3D,
  json: unknown,
  field: string,
): Promise<void> {
  if (!Array.isArray(json))
    throw wrongValue(field, json, 'a list, such as [{ "script": "script!./spin.js" }].');
  const entries = await Promise.all(
    json.map((entry: unknown, index) => loadEntry(scope, entry, `${field}[${index}]`)),
  );
  const scripts = scriptsOf(object);
  const listed = new Set<Script | undefined>();
  entries.forEach(({ type, attributes, enabled }, index) => {
    const present = scripts.get(type);
    if (present && listed.has(present)) {
      throw badFile(
        `has a second script called ${type.name} in "${field}[${index}]". An object takes one script of each name.`,
      );
    }
    // A placed copy comes with the scripts of its own file, and this file adjusts them.
    if (present?.constructor === type)
      Object.assign(present, attributes, { enabled: enabled ?? present.enabled });
    else scripts.create(type, { attributes, enabled });
    listed.add(scripts.get(type));
  });
}

/** Has an object play the clip that a file names in `field`. */
export function attachAnimator(object: Object3D, clip: unknown, field: string): void {
  if (typeof clip !== 'string') throw wrongValue(field, clip, 'the name of a clip.');
  const names = object.animations.map(({ name }) => name);
  if (!names.includes(clip)) {
    const hint = names.length > 0 ? suggestName(clip, names) : ' It has none. Only object! keeps clips.';
    throw badFile(`has "${clip}" for "${field}", but the model has no such clip.${hint}`);
  }
  const scripts = scriptsOf(object);
  // A placed copy may come with an Animator from its own file.
  (scripts.get(Animator) ?? scripts.create(Animator)).clip = clip;
}

async function loadEntry(scope: Scope, json: unknown, field: string): Promise<Entry> {
  const entry = typeof json === 'string' ? { script: json } : json;
  if (!isObject(entry))
    throw wrongValue(field, json, 'a script! reference, or an object with one under "script".');
  checkKeys(scope, entry, ['script', 'attributes', 'enabled']);
  const { script, attributes = {}, enabled } = entry;
  if (!isObject(attributes))
    throw wrongValue(`${field}.attributes`, attributes, 'an object of values by name.');
  if (enabled !== undefined && typeof enabled !== 'boolean')
    throw wrongValue(`${field}.enabled`, enabled, 'true or false.');

  const type = await scope.load('script', script, entry === json ? `${field}.script` : field);
  const values = Object.entries(attributes).map(async ([name, written]) => {
    const attribute = Script.declaredBy(type).find(name, `${field}.attributes`);
    const at = `${field}.attributes.${name}`;
    return [
      name,
      attribute.type.read(await loadResources(scope, attribute.type, written, at, true), at),
    ] as const;
  });
  return { type, attributes: Object.fromEntries(await Promise.all(values)), enabled };
}

const holdsResources = ({ kind, items }: ValueType): boolean =>
  items ? holdsResources(items) : kind !== undefined;

/** JSON can name a resource only by reference, where a class may also hold one that its module loaded. */
async function loadResources(
  scope: Scope,
  type: ValueType,
  value: unknown,
  field: string,
  fromJson: boolean,
): Promise<unknown> {
  const { kind, items } = type;
  if (!holdsResources(type) || value === null) return value;
  if (items) {
    if (!Array.isArray(value)) return value;
    return Promise.all(
      value.map((item: unknown, index) => loadResources(scope, items, item, `${field}[${index}]`, fromJson)),
    );
  }
  const reference = parseReference(value);
  if (!reference && !fromJson) return value;
  if (!reference || (kind && reference.kind !== kind && !(kind === 'object' && reference.kind === 'mesh'))) {
    throw wrongValue(field, value, `a reference, such as "${kind || 'texture'}!./name", or null.`);
  }
  return scope.loadAny(value as string, field);
}
