import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { constants, gunzipSync, type ZlibOptions } from 'node:zlib';
import { BundleError, toBundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { INDEX_FILE, INDEX_FORMAT, type FileRecord } from '../../lib/formats/bundle-index.js';
import type { JsonObject } from '../../lib/formats/json.js';
import {
  SCENE_TYPE,
  isEmbedded,
  readEntries,
  type Entry,
  type Listed,
  type Piece,
} from '../../lib/formats/pack/entries.js';
import { PIECES_FOLDER, SPLIT_FORMAT, dictionaryCheck, readPieces } from '../../lib/formats/pack/pieces.js';
import {
  DictionaryReader,
  cutOff,
  damaged,
  isGzip,
  readHeader,
  checksumFault,
  entryCheck,
  type PackEntry,
} from '../../lib/formats/pack/prwb.js';
import { partsOf, readDescription } from '../../lib/formats/stored/decoders.js';
import { decodeText, encodeText, type Bytes } from '../../lib/formats/text.js';
import { readBytes } from './folder.js';
import { indexText } from './index-text.js';
import { contentHash } from './indexer.js';
import { checkPackSize } from './limits.js';

/** How far a gzipped pack may go on after its last file. */
const SPARE_BYTES = 2 ** 24;

const MOST_DICTIONARY_BYTES = 2 ** 27;

/** `levels` is how many it has, or the most that a part of it has. */
export type PackedFile = Entry & { id: string; content: Bytes; parts: Bytes[]; levels?: number };

type StoredEntry = Listed & { content: Bytes };

/** Every file of a pack on disk, or of a root's pieces, checked. The parts of a `baked2` model are given with that model. */
export function readPackFile(file: string): PackedFile[] {
  // A file that is not there is the system's error, and no fault of a pack.
  statSync(file);
  try {
    const stored = readStored(file);
    const root = splitIndexOf(stored);
    const { files, parts } = readEntries<StoredEntry>(root ? readSplit(dirname(file), root) : stored);
    return Array.from(files, ([id, entry]) => {
      const { type, content } = entry.stored;
      const names = type === SCENE_TYPE ? partsOf(readDescription(content)) : [];
      const own = names.flatMap((name) => parts.get(name) ?? []);
      const most = [entry.stored, ...own].reduce(
        (count, { levels = [] }) => Math.max(count, levels.length),
        0,
      );
      return { ...entry, id, content, parts: own.map((part) => part.content), levels: most || undefined };
    });
  } catch (error) {
    throw toBundleError(error, { ref: file });
  }
}

function readStored(file: string): (PackEntry & StoredEntry)[] {
  const { size } = statSync(file);
  const listed = listedSize(file, size);
  checkPackSize(file, size);
  const stored = readBytes(file);
  const bytes = isGzip(stored) ? gunzip(stored, listed + SPARE_BYTES) : stored;
  const dictionary = new DictionaryReader(readHeader(bytes, DEFAULT_LIMITS), DEFAULT_LIMITS);
  if (!dictionary.read(bytes)) throw cutOff(bytes.length);
  if (dictionary.size > bytes.length) throw cutOff(bytes.length, dictionary.size);
  const verified = new Set<string>();
  return dictionary.entries.map((entry) => {
    const content = bytes.subarray(entry.start, entry.start + entry.length);
    const range = `${entry.start} ${entry.length} ${entry.check}`;
    const fault = verified.has(range) ? undefined : checksumFault(entry, content);
    if (fault) throw fault;
    verified.add(range);
    return { ...entry, content };
  });
}

/** A root has nothing but its index, on one line. */
function splitIndexOf([index, ...others]: readonly StoredEntry[]): JsonObject | undefined {
  if (index.id !== INDEX_FILE || others.length > 0) return undefined;
  const [, text = '{}'] =
    /^define\(\[\], (\{[^\n]*"pieces":[^\n]*\})\);\n$/.exec(decodeText(index.content)) ?? [];
  const json = JSON.parse(text) as JsonObject;
  return json.format === SPLIT_FORMAT ? json : undefined;
}

/** What one pack of the bundle would hold, with the index that its folder would have. */
function readSplit(folder: string, root: JsonObject): StoredEntry[] {
  const { pieces, listed } = readPieces(root);
  const readers = new Map(pieces.map((piece) => [piece, readPiece(folder, piece)]));
  const read = ({ id, pieces: [piece] = [] }: Listed): Bytes => readers.get(piece)?.(id) ?? new Uint8Array();
  // Only a page that streams would find that a level is not where the root says.
  for (const { stored } of listed.flatMap(({ levels = [] }) => levels)) read(stored);
  const entries = listed.map((entry) => ({ ...entry, pieces: undefined, content: read(entry) }));
  const { pieces: _pieces, files: records, ...fields } = root;
  const files = Array.from(readEntries(entries).files)
    .filter(([id]) => !isEmbedded(id))
    .map(
      ([
        id,
        {
          stored: { content },
        },
      ]) => {
        const refs =
          (records as Record<string, FileRecord>)[id].refs?.filter((ref) => !isEmbedded(ref)) ?? [];
        return [
          id,
          { size: content.length, hash: contentHash(content), ...(refs.length > 0 && { refs }) },
        ] as const;
      },
    );
  const index = indexText({ ...fields, format: INDEX_FORMAT, files: Object.fromEntries(files) });
  return [{ id: INDEX_FILE, type: 'js', content: encodeText(index) }, ...entries];
}

/** Checks a piece, and gives a function for the bytes of each of its entries. */
function readPiece(folder: string, { name, check }: Piece): (id: string) => Bytes {
  const path = PIECES_FOLDER + name;
  const file = join(folder, path);
  if (!existsSync(file)) throw new BundleError('NOT_FOUND', `needs ${path}, which is missing.`);
  const wrong = (problem: string, code: BundleError['code'] = 'BAD_FILE'): BundleError =>
    new BundleError(code, `needs ${path}, which ${problem}`);
  const notTheOne = wrong('is damaged, or is not the piece that its name says.');
  if (!name.endsWith('.prwb')) {
    const bytes = readBytes(file);
    if (entryCheck(bytes) !== check) throw notTheOne;
    return () => bytes;
  }
  let entries;
  try {
    entries = readStored(file);
  } catch (error) {
    const { code, problem } = toBundleError(error);
    throw wrong(problem, code);
  }
  if (dictionaryCheck(entries) !== check) throw notTheOne;
  const contents = new Map(entries.map(({ id, content }) => [id, content]));
  return (id) => {
    const content = contents.get(id);
    if (!content) throw wrong(`lacks ${id}.`);
    return content;
  };
}

/** The size that a pack's dictionary gives it. Only the start is read, so a pack over a limit costs no memory. */
function listedSize(file: string, size: number): number {
  for (let length = 2 ** 12; ; length *= 2) {
    const stored = readStart(file, Math.min(length, size));
    const isWhole = length >= size;
    const bytes = isGzip(stored)
      ? gunzip(stored, MOST_DICTIONARY_BYTES, isWhole ? {} : { finishFlush: constants.Z_SYNC_FLUSH })
      : stored;
    const dictionary = new DictionaryReader(readHeader(bytes, DEFAULT_LIMITS), DEFAULT_LIMITS);
    if (dictionary.read(bytes)) return dictionary.size;
    if (isWhole) throw cutOff(bytes.length);
  }
}

function readStart(file: string, length: number): Bytes {
  const handle = openSync(file, 'r');
  try {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, readSync(handle, bytes));
  } finally {
    closeSync(handle);
  }
}

function gunzip(bytes: Bytes, maxOutputLength: number, options?: ZlibOptions): Bytes {
  try {
    return new Uint8Array(gunzipSync(bytes, { ...options, maxOutputLength }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE')
      throw damaged('its gzip data is cut off or corrupt');
    throw new BundleError('LIMIT', `unpacks to over ${maxOutputLength} bytes, far more than it lists.`);
  }
}
