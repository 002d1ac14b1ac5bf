import { overLimit } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { ascii, viewOf } from './text.js';

export interface ImageSize {
  width: number;
  height: number;
}

/** The size that a browser's image says it has, so that a huge one is refused before it is decoded. */
export function readImageSize(bytes: Uint8Array): ImageSize | undefined {
  const view = viewOf(bytes);
  const start = ascii(bytes, 0, 16);
  const size = (width: number, height: number): ImageSize => ({ width, height });
  if (bytes.length < 30) return undefined;
  if (start.startsWith('\x89PNG')) return size(view.getUint32(16), view.getUint32(20));
  if (start.startsWith('GIF8')) return size(view.getUint16(6, true), view.getUint16(8, true));
  if (start.startsWith('BM')) {
    return bytes[14] === 12
      ? size(view.getUint16(18, true), view.getUint16(20, true))
      : size(view.getInt32(18, true), Math.abs(view.getInt32(22, true)));
  }
  if (start.endsWith('WEBPVP8X'))
    return size((view.getUint32(23, true) >>> 8) + 1, (view.getUint32(26, true) >>> 8) + 1);
  if (start.endsWith('WEBPVP8L'))
    return size((view.getUint32(21, true) & 0x3fff) + 1, ((view.getUint32(21, true) >> 14) & 0x3fff) + 1);
  if (start.endsWith('WEBPVP8 '))
    return size(view.getUint16(26, true) & 0x3fff, view.getUint16(28, true) & 0x3fff);
  if (start.includes('ftyp')) {
    const box = ascii(bytes, 0, 4096).indexOf('ispe');
    return box > 0 && box + 16 <= bytes.length
      ? size(view.getUint32(box + 8), view.getUint32(box + 12))
      : undefined;
  }
  // A JPEG is a run of segments. Those from C0 to CF start a frame, but for C4, C8 and CC.
  for (let at = 2; start.startsWith('\xff\xd8') && at + 9 <= bytes.length;) {
    const marker = bytes[at + 1];
    if (marker >> 4 === 0xc && (marker === 0xc0 || marker % 4 !== 0))
      return size(view.getUint16(at + 7), view.getUint16(at + 5));
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

export function checkImageSize(size: ImageSize | undefined, { imageSize }: Limits): void {
  if (size && Math.max(size.width, size.height) > imageSize) {
    throw overLimit(`is ${size.width} × ${size.height} pixels`, 'imageSize', imageSize);
  }
}
