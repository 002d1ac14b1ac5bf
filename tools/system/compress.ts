import { brotliCompressSync, constants, gzipSync } from 'node:zlib';

export const brotli = (bytes: Uint8Array, quality: number): Uint8Array =>
  brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: quality } });

export function gzip(bytes: Uint8Array): Uint8Array {
  const compressed = gzipSync(bytes, { level: 9 });
  // This byte of the header names the operating system. 255 is "unknown", which is the same on all of them.
  compressed[9] = 255;
  return compressed;
}

/** For a file that may be compressed already, such as a piece with one image. */
export function gzipIfSmaller(bytes: Uint8Array): Uint8Array {
  const gzipped = gzip(bytes);
  return gzipped.length < 0.98 * bytes.length ? gzipped : bytes;
}
