import { viewOf } from './text.js';

/**
 * 64 bits, as 16 hex digits, that tell files apart and show damage. It is no defence against forgery. Written
 * here because `crypto.subtle` is asynchronous, and absent from pages served over plain HTTP.
 * Packs store it, so its value for given bytes must never change.
 */
export function checksum(bytes: Uint8Array): string {
  const view = viewOf(bytes);
  const whole = bytes.length - (bytes.length % 4);
  let tail = 0;
  for (let at = whole; at < bytes.length; at++) tail = (tail << 8) | bytes[at];
  let low = bytes.length | 0;
  let high = tail;
  // Two zero words after the data carry its last bits into both halves.
  for (let at = 0; at < whole + 8; at += 4) {
    low = Math.imul(low ^ (at < whole ? view.getInt32(at, true) : high), 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high + low, 0x85ebca77);
    high ^= high >>> 13;
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
