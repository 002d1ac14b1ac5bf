import { Color, Vector2, Vector3, Vector4 } from 'three';
import { badFile, type BundleError } from '../base/error.js';
import { didYouMean } from '../names/nearest.js';

/** What an attribute may hold. */
export interface ValueType {
  /** The default, where the declaration gives none. */
  empty: unknown;
  /** Checks a value, and returns the copy of it that a script keeps. */
  read(value: unknown, field: string): unknown;
  /** Set for a resource: the kind of reference that it takes, or '' for any. */
  kind?: string;
  /** Set for a list. */
  items?: ValueType;
}

export function wrong(field: string, value: unknown, expected: string): BundleError {
  return badFile(`has ${show(value).slice(0, 80)} for "${field}", which takes ${expected}`);
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.slice(0, 20).map(showOne).join(', ')}]`;
  return showOne(value);
}

function showOne(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return isPlain(value) ? `{ ${Object.keys(value).join(', ')} }` : `an instance of ${value.constructor.name}`;
}

export const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  [null, Object.prototype].includes(Object.getPrototypeOf(value));

const isNumbers = (value: unknown): value is number[] => Array.isArray(value) && value.every(Number.isFinite);

export function primitive(empty: boolean | string, expected: string): ValueType {
  return {
    empty,
    read(value, field) {
      if (typeof value !== typeof empty) throw wrong(field, value, expected);
      return value;
    },
  };
}

export function number(min = -Infinity, max = Infinity, whole = false): ValueType {
  const range = (min > -Infinity ? ` from ${min}` : '') + (max < Infinity ? ` up to ${max}` : '');
  return {
    empty: Math.min(Math.max(0, min), max),
    read(value, field) {
      if (typeof value === 'number' && value >= min && value <= max && (!whole || Number.isInteger(value)))
        return value;
      throw wrong(field, value, `a ${whole ? 'whole ' : ''}number${range}.`);
    },
  };
}

const VECTORS = [Vector2, Vector3, Vector4];

/** The coordinates of `[1, 2]`, `{ x: 1, y: 2 }` or one of three's vectors. */
export function coordinatesOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  const { x, y, z, w } = Object(value) as Partial<Vector4>;
  return w !== undefined ? [x, y, z, w] : z !== undefined ? [x, y, z] : [x, y];
}

/** With no size, a value's own length decides. */
export function vector(size?: number): ValueType {
  return {
    empty: new Array<number>(size ?? 3).fill(0),
    read(value, field) {
      const parts = coordinatesOf(value);
      const Vector = VECTORS[parts.length - 2];
      if (Vector && isNumbers(parts) && parts.length === (size ?? parts.length))
        return new Vector().fromArray(parts);
      throw wrong(field, value, `a vector of ${size ?? '2, 3 or 4'} numbers.`);
    },
  };
}

/** three reads anything else as white, with at most a warning. */
const CSS_COLOR =
  /^(#([\da-f]{3}){1,2}|rgb\( *\d+(%?)( *, *\d+\3){2} *\)|hsl\( *[\d.]+( *, *[\d.]+%){2} *\))$/;

/** As in a material file: numbers and text are sRGB, and `[r, g, b]` is linear. */
export const color: ValueType = {
  empty: 0xffffff,
  read(value, field) {
    const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
    const hex = /^0x[\da-f]+$/.test(text) ? Number(text) : value;
    if (typeof hex === 'number' && hex === (hex & 0xffffff)) return new Color(hex);
    if (Object.hasOwn(Color.NAMES, text) || CSS_COLOR.test(text)) return new Color(text);
    const { r, g, b } = Object(value) as Partial<Color>;
    const parts: unknown = Array.isArray(value) ? value : [r, g, b];
    if (isNumbers(parts) && parts.length === 3) return new Color().fromArray(parts);
    const hint = text && didYouMean(text, Object.keys(Color.NAMES));
    throw wrong(field, value, `a colour, such as 0xff0000, "#ff0000" or "red".${hint}`);
  },
};

/** Each value may also be given by its label. */
export function oneOf(choices: Map<string, unknown>): ValueType {
  const values = [...choices.values()];
  return {
    empty: values[0],
    read(value, field) {
      if (values.includes(value)) return value;
      if (choices.has(value as string)) return choices.get(value as string);
      const hint = typeof value === 'string' ? didYouMean(value, choices.keys()) : '';
      throw wrong(field, value, `one of ${[...choices.keys()].join(', ')}.${hint}`);
    },
  };
}

export function listOf(items: ValueType): ValueType {
  return {
    empty: [],
    items,
    read(value, field) {
      if (!Array.isArray(value)) throw wrong(field, value, 'a list.');
      return Array.from(value, (item, index) => items.read(item, `${field}[${index}]`));
    },
  };
}

/** The item of a list that declares no type: data is copied, and anything else shared. */
export const anything: ValueType = {
  empty: null,
  read(value, field) {
    if (Array.isArray(value)) return value.map((item) => anything.read(item, field));
    if (!isPlain(value)) return isMath(value) ? value.clone() : value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, anything.read(item, field)]));
  },
};

/** How to tell a loaded value of each kind. */
export const KINDS = new Map<string, (value: Record<string, unknown>) => unknown>([
  ['geometry', (value) => value.isBufferGeometry],
  ['material', (value) => value.isMaterial],
  ['mesh', (value) => value.isMesh],
  ['object', (value) => value.isObject3D],
  ['script', (value) => typeof value === 'function'],
  ['shader', (value) => typeof value === 'string'],
  ['sound', (value) => value.getChannelData],
  ['texture', (value) => value.isTexture],
]);

export const isReference = (value: unknown): value is string =>
  typeof value === 'string' && /^[a-z][\w-]*![^\n]+$/i.test(value);

export function resource(kind: string): ValueType {
  const fits =
    KINDS.get(kind) ?? ((value: unknown) => typeof value !== 'number' && typeof value !== 'boolean');
  return {
    empty: null,
    kind,
    read(value, field) {
      if (value === null || (value !== undefined && !isReference(value) && fits(value as never)))
        return value;
      const advice = isReference(value)
        ? ' Only a JSON file, or a class that script! loads, can hold a reference: load() it first.'
        : '';
      throw wrong(field, value, `a loaded ${kind || 'resource'}, or null.${advice}`);
    },
  };
}

interface MathValue {
  clone(): unknown;
  equals(other: unknown): boolean;
}

const isMath = (value: unknown): value is MathValue =>
  value instanceof Color || VECTORS.some((Vector) => value instanceof Vector);

export function isSameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a?.constructor !== b?.constructor) return false;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSameValue(item, b[index]));
  return isMath(a) && a.equals(b);
}
