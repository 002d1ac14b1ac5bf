import type { JsonObject } from '../../lib/formats/json.js';
import { FILE_KINDS } from '../../lib/names/reference.js';
import { literal } from '../system/text.js';

/** The keys that the indexer works out. Any other is the user's, and is kept. */
export const GENERATED_KEYS = ['format', 'name', 'revision', 'files', 'scene', ...FILE_KINDS];

/** The text of an index.js. It has one file to a line, so that changes to different files merge cleanly. */
export function indexText(json: JsonObject): string {
  const members = Object.entries(json).map(([key, value]) => `  ${literal(key)}: ${valueText(key, value)}`);
  return `define([], {\n${members.join(',\n')}\n});\n`;
}

function valueText(key: string, value: unknown): string {
  if (key === 'files') {
    const files = Object.entries(value as JsonObject);
    return block(
      '{',
      files.map(([path, file]) => `${literal(path)}: ${literal(file)}`),
      '}',
    );
  }
  const isList = GENERATED_KEYS.includes(key) && Array.isArray(value);
  return isList ? block('[', value.map(literal), ']') : literal(value);
}

const block = (open: string, lines: readonly string[], close: string): string =>
  lines.length === 0 ? open + close : `${open}\n    ${lines.join(',\n    ')}\n  ${close}`;
