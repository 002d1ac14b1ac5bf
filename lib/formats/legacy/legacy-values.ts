import { isNumbers, wrongValue, type JsonObject } from '../json.js';

export const numberIn = (value: unknown): number | undefined =>
  (typeof value === 'number' || typeof value === 'string') && Number.isFinite(+value) ? +value : undefined;

export const textIn = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

export function numbersIn(json: JsonObject, field: string): number[] {
  const value = json[field] ?? [];
  if (!isNumbers(value)) throw wrongValue(field, value, 'a list of numbers.');
  return value;
}

/** `JSON.stringify` writes NaN as null. */
export function coordinates(json: JsonObject): number[] {
  const { vertices } = json;
  if (!Array.isArray(vertices) || !vertices.includes(null)) return numbersIn(json, 'vertices');
  const numbers = numbersIn({ vertices: vertices.map((value) => value ?? 0) }, 'vertices');
  return numbers.map((value, at) => (vertices[at] === null ? NaN : value));
}
