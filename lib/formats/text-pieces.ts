import type { Sliced } from '../base/pacing.js';
import type { Warn } from '../base/warning.js';
import { decodeUtf8, markedEncoding, tidyText, viewOf } from './text.js';

/** Takes a few milliseconds to parse. */
const PIECE_BYTES = 65_536;

const [LINE_FEED, RETURN, SPACE, BACKSLASH, DELETE] = [10, 13, 32, 92, 127];

/**
 * What `decodeText` gives, in one or more pieces of whole lines, because even to make one string of a large file is a
 * long task. A line that ends in a backslash stays with the next.
 */
export function* textPieces(bytes: Uint8Array, warn?: Warn): Sliced<string[]> {
  const marked = markedEncoding(bytes);
  const warnOnce: Warn = (...warning) => {
    warn?.(...warning);
    warn = undefined;
  };
  const pieces: string[] = [];
  let start = 0;
  while (start < bytes.length || pieces.length === 0) {
    const end = nextLineStart(bytes, start + PIECE_BYTES, marked);
    const piece = bytes.subarray(start, end);
    pieces.push(tidyText(marked ? new TextDecoder(marked).decode(piece) : decodeUtf8(piece, warnOnce)));
    start = end;
    yield;
  }
  return pieces;
}

function nextLineStart(bytes: Uint8Array, from: number, utf16: string | undefined): number {
  const view = viewOf(bytes);
  const size = utf16 ? 2 : 1;
  let lastSign = BACKSLASH;
  let afterLineEnd = false;
  for (let at = from; at + size <= bytes.length; at += size) {
    const code = utf16 ? view.getUint16(at, utf16 === 'utf-16le') : bytes[at];
    const isLineEnd = code === LINE_FEED || code === RETURN;
    if (afterLineEnd && !isLineEnd && lastSign !== BACKSLASH) return at;
    afterLineEnd = isLineEnd;
    if (code > SPACE && code < DELETE) lastSign = code;
  }
  return bytes.length;
}

/** A finite number, or NaN. An exporter in another locale writes `0,01`. */
export function parseDecimal(word: string): number {
  let value = word === '' ? NaN : Number(word);
  if (Number.isNaN(value) && word !== '') value = Number(word.replace(/(\d)#.*$/, '$1').replace(',', '.'));
  return Number.isFinite(value) ? value : NaN;
}
