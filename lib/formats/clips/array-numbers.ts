import { checksum } from '../checksum.js';
import { bitsOf } from './layout.js';

/** Numbers arrays from 0 as they are first seen. Those with the same bits get the same number. */
export class ArrayNumbers {
  count = 0;
  private readonly seen = new Map<string, { bits: Int32Array; number: number }[]>();

  numberOf(array: Float32Array): number {
    const bits = bitsOf(array);
    const key =
      bits.length <= 8
        ? bits.join()
        : checksum(new Uint8Array(bits.buffer, bits.byteOffset, bits.byteLength));
    const alike = this.seen.get(key) ?? [];
    const equal = alike.find(
      (other) => other.bits.length === bits.length && other.bits.every((word, at) => word === bits[at]),
    );
    if (equal) return equal.number;
    this.seen.set(key, [...alike, { bits, number: this.count }]);
    return this.count++;
  }
}
