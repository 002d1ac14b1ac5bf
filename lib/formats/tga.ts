import type { Warn } from '../base/warning.js';
import { ALL_CLEAR, isAllClear, makeOpaque } from './unused-alpha.js';
import { ascii, viewOf } from './text.js';

const HEADER_BYTES = 18;
const FOOTER_BYTES = 26;
const [MAPPED, COLOR, GREY] = [1, 2, 3];
/** What the extension area of TGA 2.0 can say of alpha. Lower values mean that the bits are something else. */
const [STRAIGHT, PREMULTIPLIED] = [3, 4];

/** Gives RGBA bytes, with the top row first. The caller has checked the size in the header. */
export function readTga(bytes: Uint8Array, warn?: Warn): { data: Uint8Array; width: number; height: number } {
  if (bytes.length < HEADER_BYTES) throw new Error('it is cut off');
  const view = viewOf(bytes);
  const [firstEntry, entries, width, height] = [3, 5, 12, 14].map((at) => view.getUint16(at, true));
  const [type, depth, descriptor] = [bytes[2] & ~8, bytes[16], bytes[17]];
  const bits = type === MAPPED ? bytes[7] : depth;
  const isKnown =
    type === GREY
      ? [8, 16].includes(depth)
      : [15, 16, 24, 32].includes(bits) &&
        (type === COLOR || (type === MAPPED && bytes[1] === 1 && [8, 16].includes(depth)));
  if (!isKnown || bytes[1] > 1 || width * height === 0) throw new Error('its header is of no known kind');

  const [pixelBytes, entryBytes] = [Math.ceil(depth / 8), Math.ceil(bytes[7] / 8)];
  const palette = HEADER_BYTES + bytes[0];
  const isRunLength = (bytes[2] & 8) !== 0;
  let at = palette + bytes[1] * entries * entryBytes;
  if ((width * height * pixelBytes) / (isRunLength ? 128 : 1) > bytes.length - at)
    throw new Error('it is cut off');

  const data = new Uint8Array(4 * width * height);
  const put = (from: number, to: number): void => {
    if (type === MAPPED) {
      const entry = (depth === 8 ? bytes[from] : view.getUint16(from, true)) - firstEntry;
      if (entry < 0 || entry >= entries) throw new Error('a pixel is not in its palette');
      from = palette + entry * entryBytes;
    }
    if (type === GREY) {
      data[to] = data[to + 1] = data[to + 2] = bytes[from];
      data[to + 3] = bits === 16 ? bytes[from + 1] : 255;
    } else if (bits <= 16) {
      const value = view.getUint16(from, true);
      for (let channel = 0; channel < 3; channel++)
        data[to + channel] = Math.round((((value >> (10 - 5 * channel)) & 31) * 255) / 31);
      data[to + 3] = bits === 15 || (descriptor & 15) === 0 || value >> 15 ? 255 : 0;
    } else {
      for (let channel = 0; channel < 3; channel++) data[to + channel] = bytes[from + 2 - channel];
      data[to + 3] = bits === 32 ? bytes[from + 3] : 255;
    }
  };
  for (let pixel = 0; pixel < width * height;) {
    const packet = isRunLength ? bytes[at++] : 0;
    const count = Math.min(isRunLength ? (packet & 127) + 1 : Infinity, width * height - pixel);
    const step = packet & 128 ? 0 : pixelBytes;
    const end = at + (step * count || pixelBytes);
    if (end > bytes.length) throw new Error('it is cut off');
    for (const last = pixel + count; pixel < last; pixel++, at += step) {
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      put(at, 4 * ((descriptor & 32 ? y : height - 1 - y) * width + (descriptor & 16 ? width - 1 - x : x)));
    }
    at = end;
  }

  const hasFooter = ascii(bytes, Math.max(bytes.length - 18, 0), 16) === 'TRUEVISION-XFILE';
  const extension = hasFooter ? view.getUint32(bytes.length - FOOTER_BYTES, true) : 0;
  const alpha = (extension ? bytes[extension + 494] : undefined) ?? STRAIGHT;
  // Writers leave the count of alpha bits at 0 over real alpha, so a 32-bit image's own values decide.
  if (alpha < STRAIGHT && (alpha > 0 || (descriptor & 15) === 0)) makeOpaque(data);
  else if (isAllClear(data)) {
    makeOpaque(data);
    if (descriptor & 15) warn?.('GUESSED', ALL_CLEAR);
  } else if (alpha === PREMULTIPLIED) {
    for (let to = 0; to < data.length; to++)
      if (to % 4 < 3) data[to] = Math.min(255, Math.round((data[to] * 255) / (data[to | 3] || 255)));
  }
  if (descriptor >> 6) warn?.('LEFT_OUT', 'has interleaved rows, which are drawn in the order of the file.');
  if (!hasFooter && bytes.length - at >= Math.max(width, 4))
    warn?.('LEFT_OUT', `has ${bytes.length - at} bytes after its pixels, so it may be misread.`);
  return { data, width, height };
}
