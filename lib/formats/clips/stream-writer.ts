import { viewOf, type Bytes } from '../text.js';
import { LOW_BYTES } from './layout.js';

/** Writes the streams of a table or a pool, side by side. */
export class StreamWriter {
  private readonly streams: number[][];

  constructor(count: number) {
    this.streams = Array.from({ length: count }, () => []);
  }

  /** A whole number from 0 to 2³² − 1. */
  number(stream: number, number: number): void {
    if (number < 128) return void this.streams[stream].push(number);
    let more = 1;
    while (number >= 32 * 256 ** more) more++;
    this.streams[stream].push(96 + 32 * more + Math.floor(number / 256 ** more));
    while (more-- > 0) this.streams[LOW_BYTES].push((number >>> (8 * more)) & 255);
  }

  bytes(stream: number, bytes: Uint8Array): void {
    for (const byte of bytes) this.streams[stream].push(byte);
  }

  finish(): Bytes {
    let end = 4 * this.streams.length;
    const bytes = new Uint8Array(this.streams.reduce((sum, { length }) => sum + length, end));
    this.streams.forEach((stream, at) => {
      viewOf(bytes).setUint32(4 * at, stream.length, true);
      bytes.set(stream, end);
      end += stream.length;
    });
    return bytes;
  }
}
