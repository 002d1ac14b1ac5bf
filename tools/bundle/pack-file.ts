import { gunzipSync } from 'node:zlib';
import { toBundleError } from '../../lib/base/error.js';
import {
  DictionaryReader,
  MATERIALS_TYPE,
  cutOff,
  damaged,
  isGzip,
  readHeader,
  verifyEntry,
  type PackEntry,
} from '../../lib/formats/pack/prwb.js';
import type { Bytes } from '../../lib/formats/text.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readBytes } from './folder.js';

export type PackedFile = PackEntry & { content: Bytes };

/** Every file of a pack on disk, checked. Parsed materials are left out: they only repeat an MTL file. */
export function readPackFile(file: string): PackedFile[] {
  const stored = readBytes(file);
  try {
    const bytes = isGzip(stored) ? gunzip(stored) : stored;
    const dictionary = new DictionaryReader(readHeader(bytes, DEFAULT_LIMITS), DEFAULT_LIMITS);
    if (!dictionary.read(bytes)) throw cutOff(bytes.length);
    if (dictionary.size > bytes.length) throw cutOff(bytes.length, dictionary.size);
    const verified = new Set<string>();
    return dictionary.entries
      .filter(({ type }) => type !== MATERIALS_TYPE)
      .map((entry) => {
        const content = bytes.subarray(entry.start, entry.start + entry.length);
        const range = `${entry.start} ${entry.length} ${entry.check}`;
        if (!verified.has(range)) verifyEntry(entry, content);
        verified.add(range);
        return { ...entry, content };
      });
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
