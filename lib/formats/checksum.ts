import { viewOf } from './text.js';

/**
 * 64 bits, as 16 hex digits, that tell files apart and show damage. It is no defence against forgery. Written
 * here because `crypto.subtle` is asynchronous, and absent from pages served over plain HTTP.
 * Packs store it, so its value for given bytes must never change.
 */
export function checksum(bytes: Uint8Array): string {
  const whole = bytes.length - (bytes.length % 4);
  let tail = 0;
  for (let at = whole; at < bytes.length; at++) tail = (tail << 8) | bytes[at];
  const state = Int32Array.of(tail, bytes.length);
  mix(viewOf(bytes), whole, state);
  // Mixing the high half in twice more carries the last bits of the data into both.
  for (let round = 0; round < 2; round++) mix(new DataView(state.buffer), 4, state);
  return Array.from(state, (half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}

function mix(words: DataView, length: number, state: Int32Array): void {
  let high = state[0];
  let low = state[1];
  for (let at = 0; at < length; at += 4) {
    low = Math.imul(low ^ words.getInt32(at, true), 0x9e3779b1);
    state[1] = low ^= low >>> 15;
    high = Math.imul((high + low) | 0, 0x85ebca77);
    state[0] = high ^= high >>> 13;
  }
}
