import type { Bytes } from '../formats/text.js';

/** Collects a download. It grows with what arrives, never with what a header claims. */
export class ByteBuffer {
  length = 0;
  private store: Bytes = new Uint8Array(0);

  get bytes(): Bytes {
    return this.store.subarray(0, this.length);
  }

  /** `finalSize`, when it is known, saves allocating more than will be used. */
  append(chunk: Bytes, finalSize = Infinity): void {
    const length = this.length + chunk.length;
    if (length > this.store.length) {
      const room =
        this.length === 0 || length > finalSize ? length + this.length : Math.min(length * 4, finalSize);
      const grown = new Uint8Array(room);
      grown.set(this.bytes);
      this.store = grown;
    }
    this.store.set(chunk, this.length);
    this.length = length;
  }

  trim(): Bytes {
    if (this.store.length > this.length) this.store = this.store.slice(0, this.length);
    return this.store;
  }
}
