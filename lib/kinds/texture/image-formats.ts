import { lazy } from '../../base/lazy.js';
import { ascii } from '../../formats/text.js';
import { decodeBitmap } from './bitmap.js';
import type { DecodeImage } from './texture.js';

export interface ImageFormat {
  extensions: readonly string[];
  /** How a file starts, with each byte as a character. */
  signature?: RegExp;
  decode: DecodeImage;
}

function decodedBy(chunk: () => Promise<{ decodeImage: DecodeImage }>): DecodeImage {
  const load = lazy(chunk);
  return async (scope, flipY) => (await load()).decodeImage(scope, flipY);
}

export const IMAGE_FORMATS: readonly ImageFormat[] = [
  { extensions: ['jpg', 'jpeg'], signature: /^\xff\xd8/, decode: decodeBitmap },
  { extensions: ['gif'], signature: /^GIF8/, decode: decodeBitmap },
  { extensions: ['png'], signature: /^\x89PNG/, decode: decodeBitmap },
  { extensions: ['bmp'], signature: /^BM/, decode: decodeBitmap },
  { extensions: ['webp'], signature: /^RIFF....WEBP/s, decode: decodeBitmap },
  { extensions: ['avif'], signature: /^....ftyp/s, decode: decodeBitmap },
  { extensions: ['tga'], decode: decodedBy(() => import('./tga.js')) },
  { extensions: ['svg'], decode: decodedBy(() => import('./svg.js')) },
  { extensions: ['hdr'], signature: /^#\?(RADIANCE|RGBE)/, decode: decodedBy(() => import('./hdr.js')) },
  { extensions: ['exr'], signature: /^v\/1/, decode: decodedBy(() => import('./exr.js')) },
  { extensions: ['dds'], signature: /^DDS /, decode: decodedBy(() => import('./dds.js')) },
  { extensions: ['ktx2'], signature: /^\xabKTX/, decode: decodedBy(() => import('./ktx2.js')) },
];

/** The extension that an image's first bytes call for. */
export function imageExtension(bytes: Uint8Array): string | undefined {
  const start = ascii(bytes, 0, 16);
  return IMAGE_FORMATS.find(({ signature }) => signature?.test(start))?.extensions.at(-1);
}
