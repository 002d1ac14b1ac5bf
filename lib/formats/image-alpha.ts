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
