import { badFile } from '../base/error.js';
import type { Warn } from '../base/warning.js';

/** Bytes that are known not to be shared between threads, as fetch, Blob and three's loaders need. */
export type Bytes = Uint8Array<ArrayBuffer>;

export const utf8 = new TextDecoder('utf-8', { fatal: true });

export function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  // Every format that we read starts with ASCII, so zeros give UTF-16 away even without its mark.
  if (a && b === 0 && c && d === 0) return 'utf-16le';
  if (a === 0 && b && c === 0 && d) return 'utf-16be';
  return undefined;
}

/**
 * Text however an editor saved it: UTF-8 or UTF-16. `warn` hears once of any other bytes, which are read as Windows-1252.
 * Lines end in `\n`, and byte-order marks and the end-of-file padding of old tools are gone.
 */
export function decodeText(bytes: Uint8Array, warn?: Warn): string {
  const marked = markedEncoding(bytes);
  return tidyText(marked ? new TextDecoder(marked).decode(bytes) : decodeUtf8(bytes, warn));
}

/** A letter of UTF-8 as Windows-1252 shows it. */
const MISREAD_LETTER =
  /[\xc2-\xdf][^\0-\x7f\xc0-\xff]|[\xe0-\xef][^\0-\x7f\xc0-\xff]{2}|[\xf0-\xf4][^\0-\x7f\xc0-\xff]{3}/g;

/** Each letter is judged alone, so that a name reads the same in two files whatever else they hold. */
export function decodeUtf8(bytes: Uint8Array, warn?: Warn): string {
  try {
    return utf8.decode(bytes);
  } catch {
    const lenient = new TextDecoder();
    const flawed = lenient.decode(bytes);
    const first = flawed.indexOf('\ufffd');
    const near = /.*\ufffd.*/.exec(flawed.slice(Math.max(first - 30, 0), first + 30))?.[0].trim();
    warn?.('TEXT_ENCODING', `is not UTF-8 at "${near}", so names may be garbled. Save it as UTF-8.`);
    return new TextDecoder('windows-1252')
      .decode(bytes)
      .replace(MISREAD_LETTER, ({ length }, at: number) => lenient.decode(bytes.subarray(at, at + length)));
  }
}

export function tidyText(decoded: string): string {
  const text = decoded.replace(/\r+\n?|\ufeff/g, (found) => (found === '\ufeff' ? '' : lineEnds(found)));
  let end = text.length;
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  if (text.slice(0, end).includes('\0')) {
    throw badFile('is not text in UTF-8 or UTF-16. Save it as UTF-8.');
  }
  return text.slice(0, end);
}

/** `\r\r\n` is one line end that was converted twice; `\r\r` is two. */
const lineEnds = (run: string): string => (run.endsWith('\n') ? '\n' : '\n'.repeat(run.length));

export const encodeText = (text: string): Bytes => new TextEncoder().encode(text);

/** Throws on text that is not base64. */
export function fromBase64(base64: string): Bytes {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export const ascii = (bytes: Uint8Array, start: number, length: number): string =>
  Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + length));

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const bitsOf = ({ buffer, byteOffset, length }: Float32Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length);

/** A buffer of exactly these bytes, which is what three's loaders take. */
export const bufferOf = (bytes: Bytes): ArrayBuffer => bytes.slice().buffer;

export function isHtmlPage(bytes: Uint8Array): boolean {
  const start = ascii(bytes, 0, 256);
  return /^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--[^>]*>\s*)?<(!doctype html|html|head|body)\b/i.test(
    start,
  );
}

/** A sentence on what a file holds, for when that is not what its name promised. */
export function describeContent(bytes: Uint8Array): string {
  if (bytes.length === 0) return 'It is empty.';
  const start = new TextDecoder().decode(bytes.subarray(0, 200));
  const line = start
    .trim()
    .split(/[\r\n]/)[0]
    .slice(0, 120);
  if (/[^\P{Cc}\t\r\n]|\ufffd./u.test(start)) {
    const hex = Array.from(bytes.subarray(0, 8), (byte) => byte.toString(16).padStart(2, '0'));
    return `Its ${bytes.length} bytes start with ${hex.join(' ')}.`;
  }
  const advice = line.includes('git-lfs') ? ' That is a Git LFS pointer: run `git lfs pull`.' : '';
  return `Its first line is: ${line}${advice}`;
}
