import { Matrix3, Matrix4, Vector2, Vector3, Vector4, type IUniform, type Texture } from 'three';
import { isNumbers, isObject, wrongValue, type JsonObject } from '../../formats/json.js';
import { parseReference } from '../../names/reference.js';
import { color, isColorText } from '../fields/fields.js';
import type { TextureField } from '../texture/texture-json.js';

export type Uniforms = Record<string, IUniform<unknown>>;

const BY_LENGTH = new Map<number, new () => { fromArray(values: number[]): unknown }>([
  [2, Vector2],
  [3, Vector3],
  [4, Vector4],
  [9, Matrix3],
  [16, Matrix4],
]);

function entriesOf(json: unknown, field: string): [string, unknown][] {
  if (!isObject(json)) throw wrongValue(field, json, 'an object.');
  // These names are written into GLSL.
  const odd = Object.keys(json).find((name) => !/^(?!__)[A-Za-z_]\w*$/.test(name));
  if (odd !== undefined)
    throw wrongValue(field, odd, 'names that GLSL allows: letters, digits and single underscores.');
  return Object.entries(json);
}

export async function readUniforms(json: unknown, texture: TextureField): Promise<Uniforms> {
  const entries = entriesOf(json ?? {}, 'uniforms').map(async ([name, given]) => {
    const { type, value } = isObject(given) && 'value' in given ? given : { type: undefined, value: given };
    return [name, { value: await readValue(value, String(type), `uniforms.${name}`, texture) }] as const;
  });
  return Object.fromEntries(await Promise.all(entries));
}

/** `type` is the letter that `toJSON()` and older files put beside a value. */
async function readValue(
  value: unknown,
  type: string,
  field: string,
  texture: TextureField,
): Promise<unknown> {
  if (value === null) return null;
  if (type === 'c' || type === 'color') return color(field, value);
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'string' && !parseReference(value) && type !== 't' && !value.includes('.'))
    return color(field, value);
  if (typeof value === 'string') return isColorText(value) ? color(field, value) : texture(value, field);
  if (isObject(value) && (value.image ?? value.faces) !== undefined) return texture(value, field);
  const Type = isNumbers(value) && !/^[fi]v1?$/.test(type) && BY_LENGTH.get(value.length);
  if (Type) return new Type().fromArray(value);
  if (Array.isArray(value)) return Promise.all(value.map((item) => readValue(item, '', field, texture)));
  const members = entriesOf(value, field).map(async ([name, member]) => [
    name,
    await readValue(member, '', `${field}.${name}`, texture),
  ]);
  return Object.fromEntries(await Promise.all(members));
}

export function readDefines(json: unknown): JsonObject | undefined {
  if (json === undefined) return undefined;
  const entries = entriesOf(json, 'defines');
  for (const [name, value] of entries) {
    if (typeof value === 'object' || /[\n\r]/.test(String(value)))
      throw wrongValue(`defines.${name}`, value, 'a number, a boolean or one line of text.');
  }
  // three tells programs apart by their defines, in order.
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A clone gets values of its own, but shares textures as it shares its `map`. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  const { clone, isTexture } = Object(value) as Partial<Texture>;
  return clone && !isTexture ? clone.call(value) : value;
}
