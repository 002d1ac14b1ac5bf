import { BundleError, badFile, overLimit, type ErrorDetails } from '../../base/error.js';
import type { Limits } from '../../base/limits.js';
import { isInsidePath } from '../../names/paths.js';
import { checksum } from '../checksum.js';
import { ascii, describeContent, viewOf } from '../text.js';
import { isBakedModel } from './entries.js';

export const PACK_VERSION = 1;
export const HEADER_BYTES = 8;

export interface PackEntry {
  id: string;
  type: string;
  /** Written after the type and a semicolon. Packs from other tools have none. */
  check?: string;
  start: number;
  length: number;
}

export const entryCheck = (bytes: Uint8Array): string => checksum(bytes).slice(0, 8);

export const damaged = (how: string, details?: ErrorDetails): BundleError =>
  badFile(`is a damaged pack: ${how}. Upload it again, or rebuild it with \`three-bundles pack\`.`, details);

export const lacks = (id: string): BundleError => damaged(`it names ${id}, which it does not hold`);

/** How many files the pack holds. `bytes` has the header, or else all that there is. */
export function readHeader(bytes: Uint8Array, limits: Limits): number {
  if (!/^(PRWB|BNDL)$/.test(ascii(bytes, 0, 4))) {
    throw badFile(`is not a PRWB or BNDL pack. ${describeContent(bytes)}`);
  }
  if (bytes.length < HEADER_BYTES) throw damaged('it ends inside its header');
  const version = bytes[4];
  const count = bytes[5] | (bytes[6] << 8) | (bytes[7] << 16);
  if (version === 0 || count === 0) throw damaged(`its ${version ? 'number of files' : 'version'} is zero`);
  if (version > PACK_VERSION) throw tooNew(`version ${version}`);
  if (count > limits.entries) throw overLimit(`has ${count} files`, 'entries', limits.entries);
  return count;
}

export const tooNew = (what: string): BundleError =>
  new BundleError(
    'UNSUPPORTED',
    `is a pack of ${what}, which is newer than this reader. Upgrade three-bundles.`,
  );

/** Reads a pack's dictionary, from as much of the pack as has arrived. */
export class DictionaryReader {
  readonly entries: PackEntry[] = [];
  /** Where the last file ends. */
  size = 0;
  private position = HEADER_BYTES;

  constructor(
    private readonly count: number,
    private readonly limits: Limits,
  ) {}

  /** `bytes` starts at the pack's first byte. Returns whether the dictionary is now whole. */
  read(bytes: Uint8Array): boolean {
    const view = viewOf(bytes);
    while (this.entries.length < this.count) {
      const idEnd = bytes.indexOf(0, this.position);
      const typeEnd = idEnd < 0 ? -1 : bytes.indexOf(0, idEnd + 1);
      if (typeEnd < 0 || typeEnd + 9 > bytes.length) return false;
      const [id, label] = splitNames(bytes.subarray(this.position, typeEnd));
      const [, type = label, check] = /^(.*);([\da-f]{8})$/.exec(label) ?? [];
      const start = view.getUint32(typeEnd + 1, true);
      this.entries.push({ id, type, check, start, length: view.getUint32(typeEnd + 5, true) });
      this.position = typeEnd + 9;
    }
    this.validate();
    return true;
  }

  private validate(): void {
    const { fileBytes, unpackedBytes } = this.limits;
    const ids = new Set<string>();
    this.size = this.position;
    for (const { id, type, start, length } of this.entries) {
      if (!isInsidePath(id)) throw badFile(`is a pack that names "${id}", which is outside the bundle.`);
      if (ids.has(id)) throw damaged(`it has ${id} twice`);
      if (length > 0 && start < this.position) throw damaged(`${id} starts inside the dictionary`);
      if (/^baked\d+$/.test(type) && !isBakedModel(type)) throw tooNew(`the encoding ${type}`);
      if (length > fileBytes) throw overLimit(`holds ${id}, of ${length} bytes`, 'fileBytes', fileBytes);
      ids.add(id);
      this.size = Math.max(this.size, start + length);
    }
    if (this.size > unpackedBytes)
      throw overLimit(`takes ${this.size} bytes`, 'unpackedBytes', unpackedBytes);
  }
}

/** A name may start with U+FEFF, which a decoder would else take for a byte order mark. */
const names = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function splitNames(bytes: Uint8Array): string[] {
  try {
    return names.decode(bytes).split('\0');
  } catch {
    throw damaged('a name in its dictionary is not UTF-8');
  }
}

/** Nothing for an entry that passes its checksum, or has none. */
export const checksumFault = ({ id, check }: PackEntry, content: Uint8Array): BundleError | undefined =>
  check === undefined || check === entryCheck(content) ? undefined : damaged(`${id} fails its checksum`);

export const cutOff = (length: number, size?: number): BundleError =>
  damaged(`it is cut off after ${length} ${size === undefined ? 'bytes' : `of its ${size} bytes`}`, {
    cutOff: true,
  });

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
