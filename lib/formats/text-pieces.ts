import type { Sliced } from '../base/pacing.js';
import { markedEncoding, tidyText, utf8, viewOf } from './text.js';

/** Takes a few milliseconds to parse. */
const PIECE_BYTES = 65_536;

const [LINE_FEED, RETURN, SPACE, BACKSLASH, DELETE] = [10, 13, 32, 92, 127];

/**
 * What `decodeText` gives, in one or more pieces of whole lines, because even to make one string of a large file is a
 * long task. A line that ends in a backslash stays with the next.
 */
export function* textPieces(bytes: Uint8Array): Sliced<string[]> {
  const marked = markedEncoding(bytes);
  let decoder = marked ? new TextDecoder(marked) : utf8;
  const pieces: string[] = [];
  let start = 0;
  while (start < bytes.length || pieces.length === 0) {
    const end = nextLineStart(bytes, start + PIECE_BYTES, marked);
    let text: string;
    try {
      text = decoder.decode(bytes.subarray(start, end));
    } catch (error) {
      if (decoder !== utf8) throw error;
      decoder = new TextDecoder('windows-1252');
      start = pieces.length = 0;
      continue;
    }
    pieces.push(tidyText(text));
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
