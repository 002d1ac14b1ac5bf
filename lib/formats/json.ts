import { badFile, overLimit } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import { describeContent, encodeText } from './text.js';

export type JsonObject = Record<string, unknown>;

const looseJson = lazy(() => import('./loose-json.js'));

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isNumbers = (value: unknown, length?: number): value is number[] =>
  Array.isArray(value) && value.every(Number.isFinite) && (length === undefined || value.length === length);

/** JSON as people type it. Strict JSON, which is most, needs neither JSON5's code nor its time. */
export async function parseJson(text: string, maxDepth: number): Promise<JsonObject> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = (await looseJson()).parseLoosely(text);
  }
  if (!isObject(value)) throw badFile(`should hold a JSON object. ${describeContent(encodeText(text))}`);
  checkDepth(value, maxDepth);
  return value;
}

function checkDepth(root: object, maxDepth: number): void {
  let level = [root];
  for (let depth = 1; level.length > 0; depth++) {
    if (depth > maxDepth) throw overLimit('nests too deeply', 'jsonDepth', maxDepth);
    const next: object[] = [];
    const add = (child: unknown): void => {
      if (typeof child === 'object' && child !== null) next.push(child);
    };
    for (const parent of level) (Array.isArray(parent) ? parent : Object.values(parent)).forEach(add);
    level = next;
  }
}

export function wrongValue(field: string, value: unknown, expected: string): Error {
  const shown = String(JSON.stringify(value) ?? 'nothing').slice(0, 80);
  return badFile(`has ${shown} for "${field}", which takes ${expected}`, { field });
}

/** The objects of an optional list. */
export function objectsIn(value: unknown, field: string): JsonObject[] {
  if (value === undefined) return [];
  if (!Array.isArray(value) || !value.every(isObject)) throw wrongValue(field, value, 'a list of objects.');
  return value;
}
