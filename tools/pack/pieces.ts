import { remembered } from '../../lib/base/collections.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { encodeBlock, type EncodedModel } from '../../lib/formats/baked/encode.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import type { JsonObject } from '../../lib/formats/json.js';
import {
  ABSORBED_TYPE,
  isLevel,
  isPart,
  levelId,
  originalId,
  previewId,
  readEntries,
} from '../../lib/formats/pack/entries.js';
import { PIECES_FOLDER, SPLIT_FORMAT, dictionaryCheck } from '../../lib/formats/pack/pieces.js';
import { writePack, type PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { DictionaryReader, entryCheck } from '../../lib/formats/pack/prwb.js';
import { encodeText } from '../../lib/formats/text.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isMedia } from '../../lib/load/browse.js';
import { extensionOf, folderOf } from '../../lib/names/paths.js';
import { withNeeds } from '../disk/bundle-names.js';
import { contentHash } from '../disk/indexer.js';
import type { LeveledFile, Levels } from '../../lib/formats/pack/levels.js';
import { streamBytes } from '../steps/models/model-entries.js';
import { gzipIfSmaller, brotli } from '../system/compress.js';
import type { Draft } from './draft.js';
import { embeddedImagesOf } from './read-models.js';

// Cuts a pack into pieces, so that a load fetches little that it does not need, and an edit changes few of them.
// Sizes here are estimates of the bytes on the wire.

const MOST_BYTES = {
  /** Of things that are loaded apart. Smaller pieces compress worse, and larger ones bring more that is not wanted. */
  mixed: 20_000,
  /** Of the parts of one model, which are all wanted at once. */
  parts: 250_000,
  /** Of images, which are edited one at a time and gain nothing from compression together. */
  images: 5000,
  /** Of the coarsest levels of one model, which are all wanted at once, and are decoded while the next arrive. */
  coarsest: 80_000,
};

/** What many use and is smaller than this shares a piece with others like it, whoever uses those. */
const SLIGHT_BYTES = 2000;

/** A sound or a video of this size stays a file of its own kind, which an element can play as it downloads. */
const PLAYED_BYTES = 50_000;

/** What geometry, keyframes and text come to under brotli or gzip. */
const COMPRESSED_SHARE = 0.22;

/** A block is decoded whole, however well it compresses. */
const MOST_BLOCK_BYTES = 300_000;

const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

/**
 * Joins neighbouring keys into runs, as long as they `fit`. Those whose names start most alike are joined first, since
 * they lie in one folder and tend to be alike, and a hash breaks ties. So a boundary depends only on the keys near it,
 * and one edit shifts no others.
 */
function inRuns(keys: Iterable<string>, fit: (run: string[]) => boolean): string[][] {
  const sorted = [...keys].sort(compare);
  const gaps = sorted.slice(1).map((key, before) => {
    let shared = 0;
    while (shared < key.length && key[shared] === sorted[before][shared]) shared++;
    return { at: before + 1, shared, hash: contentHash(encodeText(key)) };
  });
  // Only a run's first and last keys are kept pointing at it.
  const runs = sorted.map((_, at) => ({ first: at, last: at }));
  for (const { at } of gaps.sort((a, b) => b.shared - a.shared || compare(a.hash, b.hash))) {
    const [{ first }, { last }] = [runs[at - 1], runs[at]];
    if (fit(sorted.slice(first, last + 1))) runs[first] = runs[last] = { first, last };
  }
  const joined: string[][] = [];
  for (let at = 0; at < sorted.length; at = runs[at].last + 1)
    joined.push(sorted.slice(at, runs[at].last + 1));
  return joined;
}

/** The paths of each block's models in a split pack. Variations of one model cost next to nothing beside it. */
export const pieceBlocksOf = (models: ReadonlyMap<string, EncodedModel>): string[][] =>
  inRuns(models.keys(), (paths) => {
    const members = paths.map((path) => models.get(path) as EncodedModel);
    const size = members.reduce((sum, model) => sum + streamBytes(model), 0);
    return (
      size <= MOST_BYTES.mixed ||
      (size <= MOST_BLOCK_BYTES && brotli(encodeBlock(members), 4).length <= MOST_BYTES.mixed)
    );
  });

/** Bytes that are stored once, under one id or several. */
interface Content {
  /** Its place among the others, which does not change with its bytes. */
  key: string;
  size: number;
  files: LeveledFile[];
  /** The units, and the other files that nothing names, which need it. Each is known by its first path. */
  users: Set<string>;
}

function sizeOf({ id, type, content }: PackFile): number {
  const isCompressed = /^(mesh\d|as-|png|jpe?g|gif|webp|avif|ktx2)/.test(type) || isMedia(extensionOf(id));
  return content.length * (isCompressed ? 1 : COMPRESSED_SHARE);
}

const levelFilesOf = ({ id, levels }: LeveledFile): PackFile[] =>
  levels?.coarser.map(({ type, content }, at) => ({ id: levelId(id, at), type, content })) ?? [];

/** The entries of each piece. */
function group({ units, refs, models }: Draft, entries: readonly LeveledFile[]): PackFile[][] {
  const byHash = new Map<string, Content>();
  const hashes = new Map<Uint8Array, string>();
  const contents = new Map<string, Content>();
  for (const file of [
    ...entries.filter(({ type }) => type !== ABSORBED_TYPE),
    ...entries.flatMap(levelFilesOf),
  ]) {
    const hash = remembered(hashes, file.content, () => contentHash(file.content, 32));
    const content = remembered(byHash, hash, (): Content => ({
      key: file.id,
      size: sizeOf(file),
      files: [],
      users: new Set(),
    }));
    content.files.push(file);
    contents.set(file.id, content);
  }

  const { files } = readEntries(entries);
  const named = new Set([...refs.values()].flat());
  const users = [
    ...units.map(({ entries: own }) => own.map(({ id }) => id)),
    ...[...files.keys()]
      .filter((path) => refs.has(path) && !models.has(path) && (!named.has(path) || isLoadedAlone(path)))
      .map((path) => [path]),
  ];
  const totals = new Map<string, number>();
  for (const ids of users) {
    // A model that a level places is still loaded by itself, so it is nobody's part.
    const needs = (id: string): string[] => [
      ...(refs.get(id) ?? []).filter((ref) => !models.has(ref) && !isLoadedAlone(ref)),
      ...embeddedImagesOf(id, models.get(id)),
      ...[files.get(id)?.materials?.id ?? []].flat(),
      ...(contents.has(levelId(id, 0)) ? [levelId(id, 0)] : []),
    ];
    for (const content of new Set([...withNeeds(ids, needs)].flatMap((id) => contents.get(id) ?? []))) {
      content.users.add(ids[0]);
      totals.set(ids[0], (totals.get(ids[0]) ?? 0) + content.size);
    }
  }

  const shelves = new Map<string, { most: number; items: Map<string, Content> }>();
  for (const content of byHash.values()) {
    const { shelf, most, key = content.key } = shelfOf(content, totals);
    const { items } = remembered(shelves, shelf, () => ({ most, items: new Map<string, Content>() }));
    const item = remembered(items, key, (): Content => ({ key, size: 0, files: [], users: content.users }));
    item.size += content.size;
    item.files = item.files.concat(content.files);
  }
  const places = new Map(entries.map((file, at) => [file, at]));
  const inPackOrder = (a: PackFile, b: PackFile): number => (places.get(a) ?? 0) - (places.get(b) ?? 0);
  return [...shelves.values()].flatMap(({ most, items }) => {
    const itemsOf = (keys: string[]): Content[] => keys.map((key) => items.get(key) as Content);
    const runs = inRuns(
      items.keys(),
      (keys) => itemsOf(keys).reduce((sum, { size }) => sum + size, 0) <= most,
    );
    return runs.map((keys) =>
      itemsOf(keys)
        .flatMap((item) => item.files)
        .sort(inPackOrder),
    );
  });
}

/** A model that is not baked. */
const isLoadedAlone = (path: string): boolean => kindOf(path) === 'mesh' || kindOf(path) === 'object';

/** What may share a piece with this content. What has one `key` stays together. */
function shelfOf(
  { key: id, size, users, files }: Content,
  totals: ReadonlyMap<string, number>,
): { shelf: string; most: number; key?: string } {
  if (id.startsWith(levelId('', 0))) return { shelf: `coarsest ${[...users]}`, most: MOST_BYTES.coarsest };
  const isStreamed = isLevel(id) || files.some(({ levels }) => levels);
  if (isStreamed || id.startsWith(originalId('')) || isPlayed(id, size))
    return { shelf: `alone ${id}`, most: 0 };
  if (id.startsWith(previewId(''))) return { shelf: `previews ${folderOf(id)}`, most: MOST_BYTES.mixed };
  const [user = ''] = users;
  const owner = users.size === 1 && (totals.get(user) ?? 0) > MOST_BYTES.mixed / 2 ? user : undefined;
  if (kindOf(id) === 'texture' && extensionOf(id) !== 'json')
    return { shelf: `images ${owner}`, most: MOST_BYTES.images };
  if (users.size !== 1)
    return { shelf: `shared ${size < SLIGHT_BYTES ? '' : [...users]}`, most: MOST_BYTES.mixed };
  if (!owner) return { shelf: 'small', most: MOST_BYTES.mixed, key: user };
  // A model's description names its images, and so changes with them. Its geometry does not.
  return isPart(id)
    ? { shelf: `parts ${owner}`, most: MOST_BYTES.parts }
    : { shelf: `own ${owner}`, most: MOST_BYTES.parts };
}

const isPlayed = (id: string, size: number): boolean => isMedia(extensionOf(id)) && size >= PLAYED_BYTES;

export interface PieceFile {
  /** From the folder of its root. */
  name: string;
  bytes: Uint8Array;
  ids: string[];
}

/** A root pack and its pieces. Nothing if it would all be one piece, which is then better off in the root. */
export function splitPack(
  draft: Draft,
  entries: readonly LeveledFile[],
  index: JsonObject,
  gzip?: boolean,
): { root: Uint8Array; pieces: PieceFile[] } | undefined {
  const groups = group(draft, entries);
  const total = [...new Map(entries.map((file) => [file.content, sizeOf(file)])).values()].reduce(
    (sum, size) => sum + size,
    0,
  );
  const leveled = new Set(entries.filter(({ levels }) => levels).map(({ id }) => id));
  if (total <= MOST_BYTES.mixed && leveled.size === 0) return undefined;

  const numbers = new Map<string, number>();
  const rows: unknown[] = [];
  const pieces = groups.map((files, number): PieceFile => {
    const { bytes, extension, size, check } = writePiece(files, gzip);
    const name = `${contentHash(bytes, 12)}.${extension}`;
    for (const { id } of files) numbers.set(id, number);
    rows.push([name, size, check]);
    return { name: PIECES_FOLDER + name, bytes, ids: files.map(({ id }) => id) };
  });

  const { files } = readEntries(
    entries.map((file) => ({
      ...file,
      check: extensionOf(file.id) === 'mtl' ? entryCheck(file.content) : undefined,
    })),
  );
  const parts = new Map(
    draft.units.map(({ models: [path], entries: own }) => [path, own.filter(({ id }) => isPart(id))]),
  );
  const records = entries.map(({ id, type, levels }) => {
    const { materials, stored } = files.get(id) ?? {};
    const refs = [...(draft.refs.get(id) ?? []), ...new Set(embeddedImagesOf(id, draft.models.get(id)))];
    const needed = [{ id }, ...(parts.get(id) ?? []), ...(materials ? [materials] : [])];
    const ids = needed.map((one) => one.id);
    const piecesOf = (list: string[]): number[] => [
      ...new Set(list.flatMap((one) => numbers.get(one) ?? [])),
    ];
    const record = {
      type,
      in: piecesOf(ids),
      ...(!isPart(id) &&
        ids.some((one) => leveled.has(one)) && {
          coarse: piecesOf(ids.map((one) => (leveled.has(one) ? levelId(one, 0) : one))),
        }),
      ...(levels && levelFields(levels, (at) => numbers.get(levelId(id, at)))),
      ...(refs.length > 0 && { refs }),
      ...(materials && { check: stored?.check }),
    };
    return [id, record] as const;
  });
  const json = {
    ...index,
    format: SPLIT_FORMAT,
    files: Object.fromEntries(records.sort(([a], [b]) => (a < b ? -1 : 1))),
    pieces: rows,
  };
  const content = encodeText(`define([], ${JSON.stringify(json)});\n`);
  return { root: writePack([{ id: INDEX_FILE, type: 'js', content }]), pieces };
}

function levelFields(
  { coarser, bounds, ...full }: Levels,
  pieceOf: (level: number) => number | undefined,
): JsonObject {
  const measures = ({ error, gpuBytes }: Omit<Levels, 'coarser'>): number[] => [
    Number(error.toPrecision(3)),
    gpuBytes,
  ];
  return {
    levels: [...coarser.map((level, at) => [...measures(level), level.type, pieceOf(at)]), measures(full)],
    ...(bounds && { bounds: [...bounds.min, ...bounds.max, bounds.radius] }),
  };
}

function writePiece(
  files: readonly PackFile[],
  gzip?: boolean,
): { bytes: Uint8Array; extension: string; size: number; check: string } {
  const [{ id, content }] = files;
  if (isPlayed(id, content.length)) {
    const extension = readEntries(files).files.get(id)?.reencodedAs ?? extensionOf(id);
    return { bytes: content, extension, size: content.length, check: entryCheck(content) };
  }
  const pack = writePack(files);
  const dictionary = new DictionaryReader(files.length, DEFAULT_LIMITS);
  dictionary.read(pack);
  return {
    bytes: gzip ? gzipIfSmaller(pack) : pack,
    extension: 'prwb',
    size: pack.length,
    check: dictionaryCheck(dictionary.entries),
  };
}
