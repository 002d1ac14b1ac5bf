import type { Sliced } from '../base/pacing.js';
import type { Bytes } from '../formats/text.js';

/** A size that a header claims is believed up to here. Past it, the buffer grows only with what arrives. */
const TRUSTED_BYTES = 2 ** 22;

/** Collects a download. */
export class ByteBuffer {
  length = 0;
  private store: Bytes = new Uint8Array(0);

  get bytes(): Bytes {
    return this.store.subarray(0, this.length);
  }

  /** `finalSize`, when it is known, saves allocating more than will be used. */
  append(chunk: Bytes, finalSize = 0): void {
    const length = this.length + chunk.length;
    if (length > this.store.length) {
      const room =
        length <= finalSize ? Math.min(Math.max(length * 4, TRUSTED_BYTES), finalSize) : length + this.length;
      const grown = new Uint8Array(room);
      grown.set(this.bytes);
      this.store = grown;
    }
    this.store.set(chunk, this.length);
    this.length = length;
  }

  trim(): void {
    if (this.store.length > this.length) this.store = this.store.slice(0, this.length);
  }
}

/** More than this takes over a millisecond to copy. */
export const LARGE_BYTES = 2 ** 20;

export function* joined(chunks: readonly Bytes[], length: number): Sliced<Bytes> {
  if (chunks.length === 1 && chunks[0].buffer.byteLength === length) return chunks[0];
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const chunk of chunks) {
    if (at > LARGE_BYTES) yield;
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
