import { BundleError, badFile } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { checkImageSize } from './image-header.js';
import { ascii, describeContent, encodeText, viewOf } from './text.js';

/** Each encoding, with its bytes for a 4 × 4 block (or for a pixel), its FourCC codes and its DXGI numbers. */
const ENCODINGS = {
  BC1: [8, 'DXT1', 70, 71, 72],
  BC2: [16, 'DXT2', 'DXT3', 73, 74, 75],
  BC3: [16, 'DXT4', 'DXT5', 76, 77, 78],
  BC4: [8, 'ATI1', 'BC4U', 79, 80],
  BC5: [16, 'ATI2', 'BC5U', 82, 83],
  BC6U: [16, 94, 95],
  BC6S: [16, 96],
  BC7: [16, 97, 98, 99],
  RGBA: [4, 27, 28, 29],
  BGRA: [4, 87, 90, 91],
  BGRX: [4, 88, 92, 93],
  BGR: [3],
} satisfies Record<string, [number, ...(string | number)[]]>;

export type DdsEncoding = keyof typeof ENCODINGS;

const HEADER_BYTES = 128;
const DX10_BYTES = 20;
const ALL_CUBE_FACES = 0xfe00;

/**
 * three's DDSLoader knows few encodings and no DX10 form of them, but all it does is cut the data into levels.
 * This checks the file, and rewrites it under the header of an encoding that is laid out in the same way.
 */
export function tidyDds(bytes: Uint8Array, limits: Limits): { buffer: ArrayBuffer; encoding: DdsEncoding } {
  if (ascii(bytes, 0, 4) !== 'DDS ' || bytes.length <= HEADER_BYTES)
    throw badFile(`is not a DDS image. ${describeContent(bytes)}`);
  const word = (at: number): number => (at + 4 <= bytes.length ? viewOf(bytes).getUint32(at, true) : 0);
  const isDx10 = ascii(bytes, 84, 4) === 'DX10';
  const encoding = encodingOf(isDx10 ? word(128) : ascii(bytes, 84, 4), word);
  if (word(112) & 0x200000 || (isDx10 && word(140) > 1)) {
    throw new BundleError('UNSUPPORTED', 'is a DDS volume or array. Use KTX2 for those.');
  }
  const [height, width] = [word(12), word(16)];
  checkImageSize({ width, height }, limits);
  const isCube = (word(112) & 0x200) !== 0 || (isDx10 && (word(136) & 4) !== 0);
  const levels = Math.min(Math.max(word(28), 1), Math.floor(Math.log2(Math.max(width, height))) + 1);
  const [unitBytes] = ENCODINGS[encoding];
  const unit = encoding.startsWith('BC') ? 4 : 1;
  let length = 0;
  for (let level = 0; level < levels; level++) {
    length +=
      Math.ceil(Math.max(width >> level, 1) / unit) *
      Math.ceil(Math.max(height >> level, 1) / unit) *
      unitBytes *
      (isCube ? 6 : 1);
  }
  const data = bytes.subarray(HEADER_BYTES + (isDx10 ? DX10_BYTES : 0));
  if (width * height === 0 || data.length < length) {
    throw badFile(
      `is a DDS image of ${width} × ${height} that needs ${length} bytes of pixels, and has ${data.length}. Export it again.`,
    );
  }
  if (isCube && width !== height)
    throw badFile('is a DDS cube map whose faces are not square. Export it again.');
  if (width % unit || height % unit) {
    throw new BundleError(
      'UNSUPPORTED',
      `is ${width} × ${height}, and WebGL takes compressed images only in multiples of 4. Resize it.`,
    );
  }

  const tidy = new Uint8Array(HEADER_BYTES + length);
  const view = viewOf(tidy);
  tidy.set(bytes.subarray(0, HEADER_BYTES));
  tidy.set(data.subarray(0, length), HEADER_BYTES);
  tidy.set(encodeText(unit === 1 ? '\0\0\0\0' : unitBytes === 8 ? 'DXT1' : 'DXT5'), 84);
  const fields = {
    4: 124,
    8: word(8) | 0x20000,
    28: levels,
    88: unitBytes * 8,
    92: 0xff0000,
    96: 0xff00,
    100: 0xff,
    104: 0xff000000,
  };
  for (const [at, value] of Object.entries(fields)) view.setUint32(Number(at), value >>> 0, true);
  if (isCube && isDx10) view.setUint32(112, ALL_CUBE_FACES, true);
  for (let at = HEADER_BYTES; unit === 1 && at < tidy.length; at += unitBytes) {
    if (encoding === 'RGBA') [tidy[at], tidy[at + 2]] = [tidy[at + 2], tidy[at]];
    if (encoding === 'BGRX') tidy[at + 3] = 255;
  }
  return { buffer: tidy.buffer, encoding };
}

function encodingOf(code: string | number, word: (at: number) => number): DdsEncoding {
  const entry = Object.entries(ENCODINGS).find(([, [, ...codes]]) => (codes as unknown[]).includes(code));
  if (entry) return entry[0] as DdsEncoding;
  const [bits, red, alpha] = [word(88), word(92), word(104)];
  if (code === '\0\0\0\0' && bits === 32 && red === 0xff && alpha) return 'RGBA';
  if (code === '\0\0\0\0' && bits >= 24 && bits <= 32 && red === 0xff0000)
    return bits === 24 ? 'BGR' : alpha ? 'BGRA' : 'BGRX';
  const what = typeof code === 'number' ? `DXGI format ${code}` : `the encoding ${JSON.stringify(code)}`;
  throw new BundleError(
    'UNSUPPORTED',
    `is a DDS image in ${what}. Save it as BC1 to BC7 (DXT1, 3 or 5), or as 8-bit RGBA.`,
  );
}

interface Level {
  data: Uint8Array;
  width: number;
  height: number;
}

function reverseRows(data: Uint8Array, rows: number): void {
  const copy = data.slice();
  const stride = data.length / rows;
  for (let row = 0; row < rows; row++)
    data.set(copy.subarray(row * stride, (row + 1) * stride), (rows - 1 - row) * stride);
}

export function flipRows(levels: readonly Level[]): true {
  for (const { data, height } of levels) reverseRows(data, height);
  return true;
}

/** Where a block keeps its rows of pixel indices: the byte at which they start, and the bits in one row. */
const INDEX_FIELDS: Partial<Record<DdsEncoding, [number, number][]>> = {
  BC1: [[4, 8]],
  BC2: [
    [0, 16],
    [12, 8],
  ],
  BC3: [
    [2, 12],
    [12, 8],
  ],
  BC4: [[2, 12]],
  BC5: [
    [2, 12],
    [10, 12],
  ],
};

/** Turns an image over without decoding it, and so without loss. Returns false where its blocks do not allow that. */
export function flipBlocks(levels: readonly Level[], encoding: DdsEncoding): boolean {
  const fields = INDEX_FIELDS[encoding];
  if (!fields || levels.some(({ height }) => height > 4 && height % 4 !== 0)) return false;
  for (const { data, height } of levels) {
    reverseRows(data, Math.ceil(height / 4));
    const rows = Math.min(height, 4);
    for (let block = 0; block < data.length; block += ENCODINGS[encoding][0]) {
      for (const [start, bits] of fields) {
        for (let row = 0; row < rows >> 1; row++)
          swapNibbles(data, (block + start) * 2, (row * bits) / 4, ((rows - 1 - row) * bits) / 4, bits / 4);
      }
    }
  }
  return true;
}

function swapNibbles(data: Uint8Array, base: number, first: number, second: number, count: number): void {
  for (let step = 0; step < count; step++) {
    const a = base + first + step;
    const b = base + second + step;
    const difference = ((data[a >>> 1] >> ((a & 1) * 4)) ^ (data[b >>> 1] >> ((b & 1) * 4))) & 15;
    data[a >>> 1] ^= difference << ((a & 1) * 4);
    data[b >>> 1] ^= difference << ((b & 1) * 4);
  }
}
