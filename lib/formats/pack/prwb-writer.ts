import { BundleError } from '../../base/error.js';
import { checksum } from '../checksum.js';
import { HEADER_BYTES, PACK_VERSION, entryCheck } from './prwb.js';
import { encodeText, viewOf, type Bytes } from '../text.js';

export interface PackFile {
  id: string;
  type: string;
  content: Uint8Array;
}

const align = (offset: number): number => Math.ceil(offset / 4) * 4;

/** Content goes in the order given. Equal files share one range of bytes. */
export function writePack(files: readonly PackFile[], magic: 'PRWB' | 'BNDL' = 'PRWB'): Bytes {
  const ranges = placeContent(files);
  const labels = files.map(({ id, type }, at) => {
    if (magic === 'PRWB') return encodeText(`${id}\0${type};${ranges[at].check}\0`);
    if (/[^ -~]/.test(id)) {
      throw new BundleError(
        'UNSUPPORTED',
        'has a name that BNDL, which is ASCII, cannot hold. Write a PRWB.',
        { ref: id },
      );
    }
    return encodeText(`${id}\0${type}\0`);
  });
  const contentStart = align(labels.reduce((sum, label) => sum + label.length + 8, HEADER_BYTES));
  const size =
    ranges.reduce((end, { offset, content }) => Math.max(end, offset + content.length), 0) + contentStart;
  if (size >= 2 ** 32 || files.length >= 2 ** 24) {
    throw new BundleError('LIMIT', 'is too large for one pack, which holds 4 GiB. Split the bundle.');
  }

  const pack = new Uint8Array(size);
  const view = viewOf(pack);
  pack.set(encodeText(magic));
  view.setUint32(4, PACK_VERSION + files.length * 256, true);
  let position = HEADER_BYTES;
  labels.forEach((label, at) => {
    pack.set(label, position);
    position += label.length + 8;
    view.setUint32(position - 8, contentStart + ranges[at].offset, true);
    view.setUint32(position - 4, ranges[at].content.length, true);
  });
  for (const { content, offset } of new Set(ranges)) pack.set(content, contentStart + offset);
  return pack;
}

interface Range {
  content: Uint8Array;
  offset: number;
  check: string;
}

function placeContent(files: readonly PackFile[]): Range[] {
  const byIdentity = new Map<Uint8Array, Range>();
  const byChecksum = new Map<string, Range>();
  let end = 0;
  return files.map(({ content }) => {
    let range = byIdentity.get(content);
    if (range) return range;
    const key = checksum(content);
    range = byChecksum.get(key);
    if (!range || !equal(range.content, content)) {
      range = { content, offset: align(end), check: entryCheck(content) };
      end = range.offset + content.length;
      byChecksum.set(key, range);
    }
    byIdentity.set(content, range);
    return range;
  });
}

const equal = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);
