import { BundleError, badFile } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import type { Warn } from '../base/warning.js';
import { ALL_CLEAR, isAllClear, makeOpaque } from './unused-alpha.js';
import { checkImageSize } from './image-header.js';
import { ascii, describeContent, encodeText, viewOf } from './text.js';

/** Each encoding, with its bytes for a 4 × 4 block or for a pixel as it is given out, its FourCC codes and its DXGI numbers. */
const ENCODINGS = {
  BC1: [8, 'DXT1', 70, 71, 72],
  BC2: [16, 'DXT2', 'DXT3', 73, 74, 75],
  BC3: [16, 'DXT4', 'DXT5', 76, 77, 78],
  BC4: [8, 'ATI1', 'BC4U', 79, 80],
  BC5: [16, 'ATI2', 'BC5U', 82, 83],
  BC6U: [16, 94, 95],
  BC6S: [16, 96],
  BC7: [16, 97, 98, 99],
  BGRA: [4],
} satisfies Record<string, [number, ...(string | number)[]]>;

export type DdsEncoding = keyof typeof ENCODINGS;

/** Uncompressed pixels: their bits, and the masks of red, green, blue and alpha. */
type Masks = [number, number, number, number, number];

const DXGI_MASKS: [number[], Masks][] = [
  [
    [23, 24],
    [32, 0x3ff, 0xffc00, 0x3ff00000, 0xc0000000],
  ],
  [
    [27, 28, 29],
    [32, 0xff, 0xff00, 0xff0000, 0xff000000],
  ],
  [[35], [32, 0xffff, 0xffff0000, 0, 0]],
  [
    [48, 49],
    [16, 0xff, 0xff00, 0, 0],
  ],
  [[56], [16, 0xffff, 0, 0, 0]],
  [
    [60, 61],
    [8, 0xff, 0, 0, 0],
  ],
  [[65], [8, 0, 0, 0, 0xff]],
  [[85], [16, 0xf800, 0x7e0, 0x1f, 0]],
  [[86], [16, 0x7c00, 0x3e0, 0x1f, 0x8000]],
  [
    [87, 90, 91],
    [32, 0xff0000, 0xff00, 0xff, 0xff000000],
  ],
  [
    [88, 92, 93],
    [32, 0xff0000, 0xff00, 0xff, 0],
  ],
  [[115], [16, 0xf00, 0xf0, 0xf, 0xf000]],
];

/** Flags of the pixel format. Palettes, YUV and signed values are not plain colours. */
const [HAS_ALPHA, NOT_COLORS] = [0x3, 0x80220];
const HEADER_BYTES = 128;
const DX10_BYTES = 20;
const HAS_LEVELS = 0x20000;
const [CUBE, ALL_CUBE_FACES, VOLUME] = [0x200, 0xfe00, 0x200000];
const DX10_CUBE = 4;
const PREMULTIPLIED = 2;

/** The byte at which each field of the header starts. The last four are those of a DX10 header. */
const AT = {
  size: 4,
  flags: 8,
  height: 12,
  width: 16,
  levels: 28,
  pixelFlags: 80,
  fourCc: 84,
  bits: 88,
  red: 92,
  green: 96,
  blue: 100,
  alpha: 104,
  caps: 112,
  dxgiFormat: 128,
  dx10Flags: 136,
  layers: 140,
  alphaMode: 144,
};

/**
 * three's DDSLoader knows few encodings and no DX10 form of them, but all it does is cut the data into levels.
 * This checks the file, and rewrites it under the header of an encoding that is laid out in the same way.
 */
export function tidyDds(
  bytes: Uint8Array,
  limits: Limits,
  warn?: Warn,
): { buffer: ArrayBuffer; encoding: DdsEncoding } {
  if (ascii(bytes, 0, 4) !== 'DDS ' || bytes.length <= HEADER_BYTES)
    throw badFile(`is not a DDS image. ${describeContent(bytes)}`);
  const word = (at: number): number => (at + 4 <= bytes.length ? viewOf(bytes).getUint32(at, true) : 0);
  const isDx10 = ascii(bytes, AT.fourCc, 4) === 'DX10';
  const code = isDx10 ? word(AT.dxgiFormat) : ascii(bytes, AT.fourCc, 4);
  const masks = masksOf(code, word);
  const encoding = masks ? 'BGRA' : encodingOf(code);
  if (word(AT.caps) & VOLUME || (isDx10 && word(AT.layers) > 1)) {
    throw new BundleError('UNSUPPORTED', 'is a DDS volume or array. Use KTX2 for those.');
  }
  const [height, width] = [word(AT.height), word(AT.width)];
  checkImageSize({ width, height }, limits);
  const isCube = (word(AT.caps) & CUBE) !== 0 || (isDx10 && (word(AT.dx10Flags) & DX10_CUBE) !== 0);
  const levels = Math.min(Math.max(word(AT.levels), 1), Math.floor(Math.log2(Math.max(width, height))) + 1);
  const [unitBytes] = ENCODINGS[encoding];
  const unit = encoding.startsWith('BC') ? 4 : 1;
  let length = 0;
  for (let level = 0; level < levels; level++) {
    length +=
      Math.ceil(Math.max(width >> level, 1) / unit) *
      Math.ceil(Math.max(height >> level, 1) / unit) *
      (masks ? masks[0] / 8 : unitBytes) *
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

  if (data.length > length)
    warn?.('LEFT_OUT', `has ${data.length - length} bytes after its pixels, so it may be misread.`);
  if (code === 'DXT2' || code === 'DXT4' || (isDx10 && (word(AT.alphaMode) & 7) === PREMULTIPLIED))
    warn?.('LEFT_OUT', 'has premultiplied alpha, which is drawn as plain alpha, and so too dark.');

  const pixels = masks ? toBgra(data.subarray(0, length), masks, warn) : data.subarray(0, length);
  const tidy = new Uint8Array(HEADER_BYTES + pixels.length);
  const view = viewOf(tidy);
  tidy.set(bytes.subarray(0, HEADER_BYTES));
  tidy.set(pixels, HEADER_BYTES);
  tidy.set(encodeText(unit === 1 ? '\0\0\0\0' : unitBytes === 8 ? 'DXT1' : 'DXT5'), AT.fourCc);
  const fields = {
    size: 124,
    flags: word(AT.flags) | HAS_LEVELS,
    levels,
    bits: unitBytes * 8,
    red: 0xff0000,
    green: 0xff00,
    blue: 0xff,
    alpha: 0xff000000,
  };
  for (const [name, value] of Object.entries(fields))
    view.setUint32(AT[name as keyof typeof fields], value >>> 0, true);
  if (isCube && isDx10) view.setUint32(AT.caps, ALL_CUBE_FACES, true);
  return { buffer: tidy.buffer, encoding };
}

function masksOf(code: string | number, word: (at: number) => number): Masks | undefined {
  if (typeof code === 'number') return DXGI_MASKS.find(([codes]) => codes.includes(code))?.[1];
  const [flags, bits] = [word(AT.pixelFlags), word(AT.bits)];
  const masks: Masks = [
    bits,
    word(AT.red),
    word(AT.green),
    word(AT.blue),
    flags & HAS_ALPHA ? word(AT.alpha) : 0,
  ];
  const isPlain = code === '\0\0\0\0' && !(flags & NOT_COLORS) && [8, 16, 24, 32].includes(bits);
  return isPlain && masks.slice(1).some(Boolean) ? masks : undefined;
}

function toBgra(data: Uint8Array, [bits, red, green, blue, alpha]: Masks, warn?: Warn): Uint8Array {
  const isAlphaOnly = !(red | green | blue);
  if (isAlphaOnly) warn?.('GUESSED', 'has only alpha, which is drawn as grey, as an alphaMap needs it.');
  const masks = isAlphaOnly
    ? [alpha, alpha, alpha, 0]
    : green | blue
      ? [blue, green, red, alpha]
      : [red, red, red, alpha];
  const size = bits / 8;
  const pixels = new Uint8Array((4 * data.length) / size);
  for (let from = 0, to = 0; from < data.length; from += size) {
    let value = 0;
    for (let byte = 0; byte < size; byte++) value |= data[from + byte] << (8 * byte);
    for (const mask of masks) pixels[to++] = mask && (((value & mask) >>> 0) * 255) / mask + 0.5;
  }
  if (isAllClear(pixels)) {
    makeOpaque(pixels);
    if (masks[3]) warn?.('GUESSED', ALL_CLEAR);
  }
  return pixels;
}

function encodingOf(code: string | number): DdsEncoding {
  const entry = Object.entries(ENCODINGS).find(([, [, ...codes]]) => (codes as unknown[]).includes(code));
  if (entry) return entry[0] as DdsEncoding;
  const what = typeof code === 'number' ? `DXGI format ${code}` : `the encoding ${JSON.stringify(code)}`;
  throw new BundleError(
    'UNSUPPORTED',
    `is a DDS image in ${what}. Save it as BC1 to BC7 (DXT1, 3 or 5), or as 8-bit RGBA.`,
  );
}
