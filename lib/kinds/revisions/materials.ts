import type { Material } from 'three';
import type { Warn } from '../../base/warning.js';
import type { JsonObject } from '../../formats/json.js';
import { isBefore, lacks } from './revision.js';

/** The properties that materials have gained: the revision that brought each, and the value that changes nothing. */
const GAINED = new Map<string, [since: number, usual: unknown]>([
  ['envMapRotation', [162, [0, 0, 0, 'XYZ']]],
  ['dispersion', [164, 0]],
  ['allowOverride', [175, true]],
  ['envMapIntensity', [183, 1]],
  ['retroreflectivity', [186, 0]],
  ['diffuseRoughness', [187, 0]],
  ['diffuseRoughnessMap', [187, null]],
]);

/** Before r187 these two were the pair `iridescenceThicknessRange`. */
const THICKNESS = ['iridescenceThicknessMinimum', 'iridescenceThicknessMaximum'];

/** Whether a newer three's material may have this property, and this one's has not. */
export const isNewer = (material: Material, key: string): boolean =>
  !(key in material) &&
  (THICKNESS.includes(key) ? 'iridescence' in material : isBefore(GAINED.get(key)?.[0] ?? 0));

/** What a material was given and has no property for. A pack stores it all the same, for a newer three. */
export const newerValues = new WeakMap<Material, JsonObject>();

/** `new Type(values)`, where `values` have the names of the newest three. */
export function newMaterial(Type: new () => Material, values: JsonObject): Material {
  const material = new Type();
  const entries = Object.entries(values);
  material.setValues(Object.fromEntries(entries.filter(([key]) => !isNewer(material, key))));
  if (!entries.some(([key]) => isNewer(material, key))) return material;
  setThickness(material, values);
  return remember(material, Object.fromEntries(entries.filter(([key]) => isNewer(material, key))));
}

/** GLTFLoader clones a material for each sort of geometry. */
function remember(material: Material, values: JsonObject): Material {
  newerValues.set(material, values);
  const clone = (): Material => remember(Object.getPrototypeOf(material).clone.call(material), values);
  return Object.defineProperty(material, 'clone', { value: clone, configurable: true });
}

/** Gives a material those of `values` that this three knows by another name, and warns of those that it lacks. */
export function fitMaterial(material: Material, values: JsonObject, warn: Warn): void {
  setThickness(material, values);
  for (const [key, [since, usual]] of GAINED)
    if (isNewer(material, key) && String(values[key] ?? usual) !== String(usual))
      warn('LEFT_OUT', `has a material with ${key}, which is left out. ${lacks(since)}`);
}

function setThickness(material: Material, values: JsonObject): void {
  if (THICKNESS[0] in material) return;
  const range = Reflect.get(material, 'iridescenceThicknessRange') as unknown[] | undefined;
  if (range)
    THICKNESS.forEach((key, at) => (range[at] = typeof values[key] === 'number' ? values[key] : range[at]));
}
