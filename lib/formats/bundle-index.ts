import { BundleError, badFile, overLimit } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { FILE_KINDS } from '../names/reference.js';
import { isInsidePath, joinPath } from '../names/paths.js';
import { isObject, parseJson, wrongValue, type JsonObject } from './json.js';
import { decodeText, describeContent } from './text.js';

export const INDEX_FILE = 'index.js';
export const INDEX_FORMAT = 1;

export interface FileRecord {
  size?: number;
  hash?: string;
  /** Paths in this bundle, and references to other bundles. */
  refs?: readonly string[];
}

export interface IndexedResource {
  kind: string;
  /** As the kind's list spells it. */
  name: string;
  path: string;
}

export interface BundleIndex {
  name?: string;
  bundles: readonly string[];
  resources: readonly IndexedResource[];
  files: Map<string, FileRecord>;
  /** The names, without their folders, of the files that `build --site` left out of a pack. */
  leftOut?: readonly string[];
  /** Whether `files` has every file. A 2015 index names only the resources. */
  complete: boolean;
}

/** The object that an index.js passes to `define`. The file is never run. */
export async function parseIndexObject(
  bytes: Uint8Array,
  limits: Limits,
  formats: unknown[] = [INDEX_FORMAT],
): Promise<JsonObject> {
  const text = decodeText(bytes);
  const opening = /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*define\s*\(\s*(?:\[\s*\]\s*,\s*)?(?=\{)/.exec(
    text,
  )?.[0];
  const rest = text.slice(opening?.length).trimEnd();
  const end = rest.search(/\)\s*;?$/);
  if (opening === undefined || end < 0) {
    throw badFile(`has an index.js that is not \`define([], { … });\`. ${describeContent(bytes)}`);
  }
  // Blank lines stand in for the opening, so that a JSON error gives the file's own line number.
  const json = await parseJson(opening.replace(/[^\n]/g, ' ') + rest.slice(0, end), limits.jsonDepth);
  if (json.format !== undefined && !formats.includes(json.format)) {
    const format = JSON.stringify(json.format);
    throw new BundleError(
      'UNSUPPORTED',
      `has an index of format ${format}. Upgrade three-bundles to read it.`,
    );
  }
  return json;
}

function names(value: unknown, field: string): string[] {
  if (value === undefined) return [];
  if (Array.isArray(value) && value.every((name) => typeof name === 'string')) return value;
  throw wrongValue(field, value, 'a list of names. Run `three-bundles index` again.');
}

function inside(path: string): string {
  if (!isInsidePath(path)) throw badFile(`has an index that names ${path}, which is outside the bundle.`);
  return path;
}

export function readIndex(json: JsonObject, limits: Limits): BundleIndex {
  const complete = isObject(json.files);
  const files = new Map<string, FileRecord>();
  for (const [path, record] of Object.entries(isObject(json.files) ? json.files : {})) {
    if (!isObject(record)) throw wrongValue(path, record, 'an object. Run `three-bundles index` again.');
    files.set(inside(path), {
      size: Number.isSafeInteger(record.size) ? (record.size as number) : undefined,
      hash: typeof record.hash === 'string' ? record.hash : undefined,
      refs: record.refs === undefined ? undefined : names(record.refs, 'refs'),
    });
  }
  const resources: IndexedResource[] = [];
  for (const list of [...FILE_KINDS, 'scene']) {
    for (const name of names(json[list], list)) {
      const own = inside(joinPath(list, name));
      const path = files.has(own) || !files.has(name) || !complete ? own : name;
      resources.push({ kind: list === 'scene' ? 'object' : list, name, path });
      if (!complete) files.set(path, {});
    }
  }
  if (Math.max(files.size, resources.length) > limits.entries) {
    throw overLimit('has too many files', 'entries', limits.entries);
  }
  const name = typeof json.name === 'string' ? json.name : undefined;
  return {
    name,
    bundles: names(json.bundle, 'bundle'),
    resources,
    files,
    complete,
    leftOut: names(json.leftOut, 'leftOut'),
  };
}
