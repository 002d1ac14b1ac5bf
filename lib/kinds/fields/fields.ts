import { Color } from 'three';
import { isNumbers, parseJson, wrongValue, type JsonObject } from '../../formats/json.js';
import type { NumberArray } from '../../formats/model-data.js';
import { decodeText } from '../../formats/text.js';
import { didYouMean, nearest } from '../../names/nearest.js';
import type { Scope } from '../scope/scope.js';

/** `0xff0000`, `"#ff0000"`, `"red"` and `"rgb(255, 0, 0)"` are sRGB. `[1, 0, 0]` is linear, as in  */
export function color(field: string, value: unknown): Color {
  const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
  const hex = /^(0x[\da-f]{1,6}|\d{1,8})$/.test(text) ? Number(text) : value;
  if (typeof hex === 'number' && Number.isInteger(hex) && hex >= 0 && hex <= 0xffffff) return new Color(hex);
  if (isNumbers(value, 3)) return new Color().fromArray(value);
  if (isColorText(text)) return new Color(text);
  const hint = text && didYouMean(text, Object.keys(Color.NAMES));
  throw wrongValue(field, value, `a colour, such as 0xff0000, "#ff0000" or "red".${hint}`);
}

export const isColorText = (text: string): boolean =>
  Object.hasOwn(Color.NAMES, text) ||
  /^(#([\da-f]{3}){1,2}|rgb\((\s*\d+\s*,){2}\s*\d+\s*\)|rgb\((\s*\d+%\s*,){2}\s*\d+%\s*\)|hsl\(\s*[\d.]+\s*(,\s*[\d.]+%\s*){2}\))$/i.test(
    text,
  );

export function numbers(field: string, value: unknown, length: number): number[] {
  if (!isNumbers(value, length)) throw wrongValue(field, value, `a list of ${length} numbers.`);
  return value;
}

const ARRAYS = new Map<unknown, new (values: number[]) => NumberArray>(
  Object.entries({
    Float32Array,
    Float64Array: Float32Array,
    Int8Array,
    Uint8Array,
    Uint8ClampedArray: Uint8Array,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
  }),
);

export function typedArray(type: unknown, values: unknown, field: string): NumberArray {
  const Type = ARRAYS.get(type ?? 'Float32Array');
  if (!Type) throw wrongValue(`${field}.type`, type, 'the name of a typed array, such as "Float32Array".');
  if (!isNumbers(values)) throw wrongValue(field, values, 'a list of numbers.');
  return new Type(values);
}

/** Keys that say nothing about the value: an editor's, a person's or an exporter's notes. */
export const isNote = (key: string): boolean =>
  /^(\$schema|\$?comment|_comment|\/\/.*|metadata|uuid)$/.test(key);

export function warnOfKey(
  scope: Pick<Scope, 'warn'>,
  key: string,
  known: readonly string[],
  owner = 'it',
): void {
  const [suggestion] = nearest(key, known);
  scope.warn(
    'UNKNOWN_KEY',
    `has the key "${key}", which ${owner} does not take, so it is ignored.${didYouMean(key, known)}`,
    { written: key, suggestion },
  );
}

export function checkKeys(scope: Pick<Scope, 'warn'>, json: JsonObject, known: readonly string[]): void {
  for (const key of Object.keys(json)) if (!known.includes(key) && !isNote(key)) warnOfKey(scope, key, known);
}

export const readJson = async (scope: Scope): Promise<JsonObject> =>
  parseJson(decodeText(await scope.bytes(), scope.warn), scope.limits.jsonDepth);
