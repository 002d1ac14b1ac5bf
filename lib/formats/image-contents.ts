import { ascii, viewOf } from './text.js';

/** False only for an image whose header shows that every pixel is opaque. */
export function mayHaveAlpha(bytes: Uint8Array): boolean {
  const start = ascii(bytes, 0, 16);
  if (start.startsWith('\xff\xd8') || start.endsWith('WEBPVP8 ')) return false;
  if (start.endsWith('WEBPVP8X')) return (bytes[20] & 0x10) !== 0;
  if (start.startsWith('\x89PNG')) return (bytes[25] & 4) !== 0 || hasPngTransparency(bytes);
  if (start.startsWith('ftyp', 4)) return hasAvifAlpha(bytes);
  return true;
}

/** A PNG with no alpha channel can list see-through colours, in a chunk ahead of its pixels. */
function hasPngTransparency(bytes: Uint8Array): boolean {
  for (let at = 8; at + 8 <= bytes.length; at += 12 + viewOf(bytes).getUint32(at)) {
    const type = ascii(bytes, at + 4, 4);
    if (type === 'tRNS' || type === 'IDAT') return type === 'tRNS';
  }
  return true;
}

/** Alpha is an auxiliary image, which the `meta` box declares. That box is the second in all usual files. */
function hasAvifAlpha(bytes: Uint8Array): boolean {
  const meta = viewOf(bytes).getUint32(0);
  if (ascii(bytes, meta + 4, 4) !== 'meta') return true;
  const length = viewOf(bytes).getUint32(meta);
  return length > 4096 || ascii(bytes, meta, length).includes('auxC');
}

/** Whether a browser's image ends before its pixels do. Bytes after an image are no fault. */
export function isCutOff(bytes: Uint8Array): boolean {
  const start = ascii(bytes, 0, 16);
  if (start.startsWith('\x89PNG')) return !pngEnds(bytes);
  if (start.startsWith('\xff\xd8')) return !jpegEnds(bytes);
  if (start.startsWith('GIF8')) return !gifFrameEnds(bytes);
  // The length leaves out the first 8 bytes, and may count a byte of padding.
  if (start.startsWith('WEBP', 8)) return viewOf(bytes).getUint32(4, true) + 7 > bytes.length;
  return start.startsWith('BM') && bmpEnd(bytes) > bytes.length;
}

function pngEnds(bytes: Uint8Array): boolean {
  for (let at = 8; at + 8 <= bytes.length; at += 12 + viewOf(bytes).getUint32(at))
    if (ascii(bytes, at + 4, 4) === 'IEND') return true;
  return false;
}

/** Segments are skipped whole, because a thumbnail inside one has an end marker of its own. */
function jpegEnds(bytes: Uint8Array): boolean {
  for (let at = bytes.indexOf(0xff, 2); at >= 0; at = bytes.indexOf(0xff, at)) {
    const marker = bytes[at + 1];
    if (marker === 0xd9) return true;
    const hasLength = marker >= 0xc0 && marker !== 0xff && (marker < 0xd0 || marker > 0xd8);
    at += hasLength ? 2 + ((bytes[at + 2] << 8) | bytes[at + 3]) : 1;
  }
  return false;
}

/** A texture shows only the first frame. */
function gifFrameEnds(bytes: Uint8Array): boolean {
  const paletteLength = (flags: number): number => (flags & 0x80 ? 6 << (flags & 7) : 0);
  for (let at = 13 + paletteLength(bytes[10]); at < bytes.length; at++) {
    const isFrame = bytes[at] === 0x2c;
    if (!isFrame && bytes[at] !== 0x21) continue;
    at += isFrame ? 11 + paletteLength(bytes[at + 9]) : 2;
    while (bytes[at] > 0) at += 1 + bytes[at];
    if (isFrame) return at < bytes.length;
  }
  return false;
}

/** 0 where the header does not tell: in the oldest kind, and with compression. */
function bmpEnd(bytes: Uint8Array): number {
  if (bytes.length < 34 || bytes[14] < 40 || (bytes[30] !== 0 && bytes[30] !== 3)) return 0;
  const view = viewOf(bytes);
  const row = Math.ceil((view.getInt32(18, true) * view.getUint16(28, true)) / 8);
  const rows = Math.abs(view.getInt32(22, true));
  return view.getUint32(10, true) + 4 * Math.ceil(row / 4) * (rows - 1) + row;
}
