import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BundleError, toBundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { INDEX_FILE, INDEX_FORMAT, parseIndexObject, readIndex } from '../../lib/formats/bundle-index.js';
import { isObject, type JsonObject } from '../../lib/formats/json.js';
import type { Mentions } from '../../lib/formats/mentions.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { encodeText, type Bytes } from '../../lib/formats/text.js';
import { listResources } from '../../lib/kinds/file-kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { FILE_KINDS } from '../../lib/names/reference.js';
import { writeAtomically } from '../system/safe-files.js';
import { describeError, UsageError, type OnStep } from '../system/terminal.js';
import { firstOf } from '../system/text.js';
import { BundleNames, unlessFaulty } from './bundle-names.js';
import type { BundleFolder } from './folder.js';
import { GENERATED_KEYS, indexText } from './index-text.js';
import { fileTooLarge } from './limits.js';
import { canMention, findMentions, imagesOf } from './mentions.js';

export interface FreshIndex {
  /** What index.js should hold: its present bytes, unless it is stale. */
  bytes: Bytes;
  json: JsonObject;
  state: 'fresh' | 'stale' | 'absent' | 'of 2015';
  paths: string[];
  /** What each file needs. */
  refs: Map<string, string[]>;
  /** What each file names, as it is written. */
  mentions: Map<string, Mentions>;
  /** The `bundle` list. */
  bundles: string[];
  /** The files that were added, changed or removed since the index was written. */
  changed: string[];
  /** It leaves out links that a server may not follow, so it is not the index that belongs on disk. */
  isPartial: boolean;
}

/** A file beyond this size is hashed a piece at a time, unless it has to be parsed. */
const LARGE_BYTES = 2 ** 24;

const HASH_DIGITS = 10;

export const contentHash = (bytes: Uint8Array, digits = HASH_DIGITS): string =>
  createHash('sha256').update(bytes).digest('hex').slice(0, digits);

/** The index that a folder should have, or would with only these of its files. Writes nothing. */
export async function computeIndex(
  folder: BundleFolder,
  onStep?: OnStep,
  only?: string[],
): Promise<FreshIndex> {
  const present = folder.readIndex();
  const previous = present && (await readPrevious(folder, present));
  const { paths, isPartial } = only ? { paths: only, isPartial: false } : folder.survey();
  const bundles = (previous?.bundle ?? []) as string[];
  const bundle = new BundleNames(folder.name, paths, bundles);
  const before = new Map(
    Object.entries(isObject(previous?.files) ? previous.files : {}) as [string, JsonObject][],
  );
  const files = new Map<string, JsonObject>();
  const needs = new Map<string, string[]>();
  const mentions = new Map<string, Mentions>();
  for (const path of paths) {
    const { size, hash, named = {} } = await describeFile(folder, path);
    const refs = refsOf(folder, bundle, path, named);
    mentions.set(path, named);
    needs.set(path, refs);
    const { size: _size, hash: _hash, refs: _refs, ...usersOwn } = before.get(path) ?? {};
    files.set(path, {
      size,
      hash,
      ...(refs.length > 0 && { refs }),
      ...usersOwn,
    });
    onStep?.(files.size, paths.length);
  }

  const revision = Number.isSafeInteger(previous?.revision) ? Number(previous?.revision) : 0;
  const json = {
    format: INDEX_FORMAT,
    name: folder.name,
    revision,
    ...usersFields(previous),
    ...resourceLists(paths, previous?.scene !== undefined),
    files: Object.fromEntries(files),
  };
  const changed = [...new Set([...before.keys(), ...paths])].filter(
    (path) => before.get(path)?.hash !== files.get(path)?.hash,
  );
  const found = { json, paths, refs: needs, mentions, bundles, changed, isPartial };
  if (present && canonical(previous) === canonical(json)) return { ...found, bytes: present, state: 'fresh' };
  if (changed.length > 0 || !previous?.format) json.revision++;
  return {
    ...found,
    bytes: encodeText(indexText(json)),
    state: !previous ? 'absent' : previous.format ? 'stale' : 'of 2015',
  };
}

async function describeFile(
  folder: BundleFolder,
  path: string,
): Promise<{ size: number; hash: string; named?: Mentions }> {
  // A server answers, and Ctrl-C is heard, between files.
  await nextTurn();
  const size = folder.sizeOf(path);
  const isTooLarge = size > DEFAULT_LIMITS.fileBytes;
  if (isTooLarge) folder.access.warn?.(describeError(fileTooLarge(`${folder.name}/${path}`, size)));
  if (isTooLarge || (size > LARGE_BYTES && !canMention(path))) {
    const hash = createHash('sha256');
    for await (const piece of createReadStream(folder.locate(path), { highWaterMark: 2 ** 20 }))
      hash.update(piece as Buffer);
    return { size, hash: hash.digest('hex').slice(0, HASH_DIGITS) };
  }
  const bytes = folder.read(path);
  const named = await findMentions(path, bytes).catch((error: unknown) => {
    // A file that does not parse names nothing.
    if (error instanceof BundleError) return undefined;
    throw error;
  });
  return { size: bytes.length, hash: contentHash(bytes), named };
}

/** A file's `refs`: paths in the bundle, and references to other bundles as they are written. */
function refsOf(folder: BundleFolder, bundle: BundleNames, path: string, named: Mentions): string[] {
  const { references = [], modules = [], paths = [], materials = [] } = named;
  const companions = paths.flatMap((written) => bundle.companion(written, path) ?? []);
  const libraries = companions
    .filter((companion) => extensionOf(companion) === 'mtl')
    .map((library) => ({ library, defined: unlessFaulty(() => parseMtl(folder.read(library))) }));
  // Of an MTL file's textures, only those of the materials that are used.
  const texturesOf = (name: string): (string | undefined)[] => {
    const { library = path, defined } = libraries.find((one) => one.defined?.has(name)) ?? {};
    const material = defined?.get(name);
    return material ? imagesOf(material).map((image) => bundle.companion(image, library)) : [];
  };
  const refs = [
    ...references.map((ref) => bundle.resource(ref, path)),
    ...modules.map((id) => bundle.module(id, path)),
    ...companions,
    ...materials.flatMap((name) => bundle.materialFile(name, path) ?? texturesOf(name)),
  ];
  return [...new Set(refs.flatMap((ref) => (ref === path ? [] : (ref ?? []))))].sort();
}

export const withFields = (index: FreshIndex, fields: JsonObject): FreshIndex => {
  const json = { ...index.json, ...fields };
  return { ...index, json, bytes: encodeText(indexText(json)) };
};

export async function updateIndex(folder: BundleFolder, onStep?: OnStep): Promise<FreshIndex> {
  const index = await computeIndex(folder, onStep);
  if (index.state !== 'fresh') writeAtomically(folder.locate(INDEX_FILE), index.bytes);
  return index;
}

/** What a user has added to an index. The 2015 tool also wrote a list called `js`. */
function usersFields(previous: JsonObject = {}): JsonObject {
  const generated = previous.format ? GENERATED_KEYS : [...GENERATED_KEYS, 'js'];
  return Object.fromEntries(Object.entries(previous).filter(([key]) => !generated.includes(key)));
}

async function readPrevious(folder: BundleFolder, bytes: Bytes): Promise<JsonObject> {
  try {
    const json = await parseIndexObject(bytes, DEFAULT_LIMITS);
    readIndex(json, { ...DEFAULT_LIMITS, entries: Infinity });
    return json;
  } catch (error) {
    const { problem } = toBundleError(error);
    throw new UsageError(
      `${folder.locate(INDEX_FILE)} cannot be read, so it is left as it is. It ${problem} Mend it, or delete it to start afresh.`,
    );
  }
}

/** A bundle that came from the 2015 tool keeps its list of the objects in scene/. */
function resourceLists(paths: readonly string[], hasScenes: boolean): Record<string, string[]> {
  const resources = listResources(paths);
  const scenes = hasScenes ? paths.flatMap((path) => /^scene\/(.*\.json)$/i.exec(path)?.[1] ?? []) : [];
  const all = FILE_KINDS.map((kind): [string, string[]] => [
    kind,
    resources.filter((resource) => resource.kind === kind).map(({ name }) => name),
  ]);
  return Object.fromEntries([...all, ['scene', scenes] as const].filter(([, names]) => names.length > 0));
}

/** An index that a formatter has been over, or whose keys a user has moved, is still fresh. */
const canonical = (json: unknown): string =>
  JSON.stringify(json, (_, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );

export function staleness({ state, changed }: FreshIndex): string {
  if (state === 'absent') return 'index.js is missing';
  if (state === 'of 2015') return 'index.js is stale: it is in the form of 2015, with no sizes or hashes';
  return changed.length > 0 ? `index.js is stale (${firstOf(changed, 3)} changed)` : 'index.js is stale';
}
