import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { constants, gunzipSync, type ZlibOptions } from 'node:zlib';
import { BundleError, toBundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { SCENE_TYPE, readEntries, type Entry } from '../../lib/formats/pack/entries.js';
import {
  DictionaryReader,
  cutOff,
  damaged,
  isGzip,
  readHeader,
  checksumFault,
} from '../../lib/formats/pack/prwb.js';
import { partsOf, readDescription } from '../../lib/formats/stored/decoders.js';
import type { Bytes } from '../../lib/formats/text.js';
import { readBytes } from './folder.js';
import { checkPackSize } from './limits.js';

/** How far a gzipped pack may go on after its last file. */
const SPARE_BYTES = 2 ** 24;

const MOST_DICTIONARY_BYTES = 2 ** 27;

export type PackedFile = Entry & { id: string; content: Bytes; parts: Bytes[] };

/** Every file of a pack on disk, checked. The parts of a `baked2` model are given with that model. */
export function readPackFile(file: string): PackedFile[] {
  const { size } = statSync(file);
  try {
    const listed = listedSize(file, size);
    checkPackSize(file, size);
    const stored = readBytes(file);
    const bytes = isGzip(stored) ? gunzip(stored, listed + SPARE_BYTES) : stored;
    const dictionary = new DictionaryReader(readHeader(bytes, DEFAULT_LIMITS), DEFAULT_LIMITS);
    if (!dictionary.read(bytes)) throw cutOff(bytes.length);
    if (dictionary.size > bytes.length) throw cutOff(bytes.length, dictionary.size);
    const verified = new Set<string>();
    const { files, parts } = readEntries(
      dictionary.entries.map((entry) => {
        const content = bytes.subarray(entry.start, entry.start + entry.length);
        const range = `${entry.start} ${entry.length} ${entry.check}`;
        const fault = verified.has(range) ? undefined : checksumFault(entry, content);
        if (fault) throw fault;
        verified.add(range);
        return { ...entry, content };
      }),
    );
    return Array.from(files, ([id, entry]) => {
      const { type, content } = entry.stored;
      const names = type === SCENE_TYPE ? partsOf(readDescription(content)) : [];
      return { ...entry, id, content, parts: names.flatMap((name) => parts.get(name)?.content ?? []) };
    });
  } catch (error) {
    throw toBundleError(error, { ref: file });
  }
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
