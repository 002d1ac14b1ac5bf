import { ascii } from '../../formats/text.js';

export interface ImageFormat {
  /** The feature that exports its `decodeImage`. The browser's own formats need none. */
  feature?: string;
  extensions: readonly string[];
  /** How a file starts, with each byte as a character. */
  signature?: RegExp;
}

export const IMAGE_FORMATS: readonly ImageFormat[] = [
  { extensions: ['jpg', 'jpeg'], signature: /^\xff\xd8/ },
  { extensions: ['gif'], signature: /^GIF8/ },
  { extensions: ['png'], signature: /^\x89PNG/ },
  { extensions: ['bmp'], signature: /^BM/ },
  { extensions: ['webp'], signature: /^RIFF....WEBP/s },
  { extensions: ['avif'], signature: /^....ftyp/s },
  { feature: 'tga', extensions: ['tga'] },
  { feature: 'svg', extensions: ['svg'] },
  { feature: 'hdr', extensions: ['hdr'], signature: /^#\?(RADIANCE|RGBE)/ },
  { feature: 'exr', extensions: ['exr'], signature: /^v\/1/ },
  { feature: 'dds', extensions: ['dds'], signature: /^DDS / },
  { feature: 'ktx2', extensions: ['ktx2'], signature: /^\xabKTX/ },
];

/** What an HDR or EXR image becomes in an optimised pack. No file has this extension. */
export const SKY_EXTENSION = 'sky1';

/** The extension that an image's first bytes call for. */
export function imageExtension(bytes: Uint8Array): string | undefined {
  const start = ascii(bytes, 0, 16);
  return IMAGE_FORMATS.find(({ signature }) => signature?.test(start))?.extensions.at(-1);
}
