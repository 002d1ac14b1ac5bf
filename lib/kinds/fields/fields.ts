import * as three from 'three';
import { isNumbers, wrongValue, type JsonObject } from '../../formats/json.js';
import type { NumberArray } from '../../formats/model-data.js';
import { didYouMean } from '../../names/nearest.js';
import type { Scope } from '../scope/scope.js';

/** The fields that hold one of three's constants, each with the ending of those constants' names. */
const CONSTANTS: [field: RegExp, names: RegExp][] = [
  [/^(side|shadowSide)$/, /Side$/],
  [/^blending$/, /Blending$/],
  [/^blend(Src|Dst)/, /Factor$/],
  [/^blendEquation/, /Equation$/],
  [/^depthFunc$/, /Depth$/],
  [/^stencilFunc$/, /StencilFunc$/],
  [/^stencil(Fail|ZFail|ZPass)$/, /StencilOp$/],
  [/^combine$/, /Operation$/],
  [/^normalMapType$/, /NormalMap$/],
  [/^depthPacking$/, /DepthPacking$/],
  [/^glslVersion$/, /^GLSL(?=\d)/],
  [/^wrap[ST]$/, /Wrapping$/],
  [/^(min|mag)Filter$/, /(?<!MipMap.*)Filter$/],
  [/^mapping$/, /Mapping(?<!ToneMapping)$/],
  [/^colorSpace$/, /ColorSpace$/],
];

const ALIASES = new Map([
  ['linear', 'LinearSRGBColorSpace'],
  ['clamp', 'ClampToEdgeWrapping'],
  ['mirror', 'MirroredRepeatWrapping'],
]);

/** The value of a field that takes a constant: `2`, `"DoubleSide"` or `"double"`. Nothing for any other field. */
export function constant(field: string, value: unknown): number | string | undefined {
  const ending = CONSTANTS.find(([fields]) => fields.test(field))?.[1];
  if (!ending) return undefined;
  const known = Object.entries(three).filter(
    ([name, own]) => ending.test(name) && /number|string/.test(typeof own),
  );
  const written = String(value).replace(/^THREE\./, '');
  const names = [written, ALIASES.get(written) ?? ''].map((name) => name.toLowerCase());
  const match = known.find(
    ([name, own]) =>
      own === value ||
      names.includes(name.toLowerCase()) ||
      names[0] === name.replace(ending, '').toLowerCase(),
  );
  if (match) return match[1] as number | string;
  const all = known.map(([name]) => name);
  throw wrongValue(field, value, `one of ${all.join(', ')}.${didYouMean(written, all)}`);
}

/** `0xff0000`, `"#ff0000"`, `"red"` and `"rgb(255, 0, 0)"` are sRGB. `[1, 0, 0]` is linear, as in three. */
export function color(field: string, value: unknown): three.Color {
  const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
  const hex = /^(0x[\da-f]{1,6}|\d{1,8})$/.test(text) ? Number(text) : value;
  if (typeof hex === 'number' && Number.isInteger(hex) && hex >= 0 && hex <= 0xffffff)
    return new three.Color(hex);
  if (isNumbers(value, 3)) return new three.Color().fromArray(value);
  if (isColorText(text)) return new three.Color(text);
  const hint = text && didYouMean(text, Object.keys(three.Color.NAMES));
  throw wrongValue(field, value, `a colour, such as 0xff0000, "#ff0000" or "red".${hint}`);
}

export const isColorText = (text: string): boolean =>
  Object.hasOwn(three.Color.NAMES, text) ||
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
  known: Iterable<string>,
  owner = 'it',
): void {
  scope.warn(
    'UNKNOWN_KEY',
    `has the key "${key}", which ${owner} does not take, so it is ignored.${didYouMean(key, known)}`,
    key,
  );
}

export function checkKeys(scope: Pick<Scope, 'warn'>, json: JsonObject, known: readonly string[]): void {
  for (const key of Object.keys(json)) if (!known.includes(key) && !isNote(key)) warnOfKey(scope, key, known);
}
