import type { BundleError } from '../../base/error.js';
import { damaged } from '../pack/prwb.js';
import { viewOf } from '../text.js';
import { LOW_BYTES } from './layout.js';

export const damagedClips = (): BundleError => damaged('its animations do not decode');

/** Reads the streams of a table or a pool, side by side. */
export class StreamReader {
  private readonly bytes: Uint8Array;
  private readonly next: Uint32Array;
  private readonly ends: Uint32Array;

  constructor(bytes: Uint8Array, count: number) {
    this.bytes = bytes;
    this.next = new Uint32Array(count);
    this.ends = new Uint32Array(count);
    let end = 4 * count;
    if (bytes.length < end) throw damagedClips();
    const lengths = viewOf(bytes);
    for (let stream = 0; stream < count; stream++) {
      this.next[stream] = end;
      this.ends[stream] = end += lengths.getUint32(4 * stream, true);
    }
    if (end !== bytes.length) throw damagedClips();
  }

  left(stream: number): number {
    return this.ends[stream] - this.next[stream];
  }

  /** A reader that goes on from here by itself. */
  fork(): StreamReader {
    const fork = new StreamReader(this.bytes, this.next.length);
    fork.next.set(this.next);
    return fork;
  }

  /** Whether the stream's next number has low bytes. */
  isLarge(stream: number): boolean {
    return this.bytes[this.next[stream]] >= 128;
  }

  number(stream: number): number {
    const first = this.byte(stream);
    if (first < 128) return first;
    let number = first & 31;
    for (let more = (first >> 5) - 3; more > 0; more--) number = (number << 8) | this.byte(LOW_BYTES);
    return number >>> 0;
  }

  rest(stream: number): Uint8Array {
    return this.bytes.subarray(this.next[stream], (this.next[stream] = this.ends[stream]));
  }

  /** Sound streams are all used up together. */
  finish(): void {
    if (this.next.some((next, stream) => next !== this.ends[stream])) throw damagedClips();
  }

  private byte(stream: number): number {
    if (this.next[stream] === this.ends[stream]) throw damagedClips();
    return this.bytes[this.next[stream]++];
  }
}
