import { gunzipSync } from 'node:zlib';
import { toBundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import {
  DictionaryReader,
  MATERIALS_TYPE,
  ORIGINALS_FOLDER,
  PARTS_FOLDER,
  SCENE_TYPE,
  cutOff,
  damaged,
  isGzip,
  readHeader,
  verifyEntry,
  type PackEntry,
} from '../../lib/formats/pack/prwb.js';
import { readDescription } from '../../lib/formats/scene/decode.js';
import { partsOf } from '../../lib/formats/scene/layout.js';
import type { Bytes } from '../../lib/formats/text.js';
import { readBytes } from './folder.js';

export type PackedFile = PackEntry & { content: Bytes; parts: Bytes[] };

/**
 * Every file of a pack on disk, checked. Parsed materials are left out, as they only repeat an MTL file, and the
 * parts of a `baked2` model are given with that model.
 */
export function readPackFile(file: string): PackedFile[] {
  const stored = readBytes(file);
  try {
    const bytes = isGzip(stored) ? gunzip(stored) : stored;
    const dictionary = new DictionaryReader(readHeader(bytes, DEFAULT_LIMITS), DEFAULT_LIMITS);
    if (!dictionary.read(bytes)) throw cutOff(bytes.length);
    if (dictionary.size > bytes.length) throw cutOff(bytes.length, dictionary.size);
    const verified = new Set<string>();
    const files = dictionary.entries
      .filter(({ type }) => type !== MATERIALS_TYPE)
      .map((entry) => {
        const content = bytes.subarray(entry.start, entry.start + entry.length);
        const range = `${entry.start} ${entry.length} ${entry.check}`;
        if (!verified.has(range)) verifyEntry(entry, content);
        verified.add(range);
        return { ...entry, content };
      });
    const contents = new Map(files.map(({ id, content }) => [id, content]));
    const partsIn = (description: Bytes): Bytes[] =>
      partsOf(readDescription(description)).flatMap((name) => contents.get(PARTS_FOLDER + name) ?? []);
    return files
      .filter(({ id }) => !id.startsWith(PARTS_FOLDER) && !id.startsWith(ORIGINALS_FOLDER))
      .map((one) => ({ ...one, parts: one.type === SCENE_TYPE ? partsIn(one.content) : [] }));
  } catch (error) {
    throw toBundleError(error, { ref: file });
  }
}

function gunzip(bytes: Bytes): Bytes {
  try {
    return new Uint8Array(gunzipSync(bytes, { maxOutputLength: DEFAULT_LIMITS.unpackedBytes }));
  } catch {
    throw damaged('its gzip data is cut off or corrupt');
  }
}
