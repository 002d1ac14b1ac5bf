// All that a kernel may use beside plain arithmetic. This is the JavaScript form. In a WebAssembly build,
// tools/dev/kernel-machine.as takes its place. A kernel wraps sums that may overflow with `| 0`, and divides
// integers as `(a / b) | 0`, so that both forms give the same bits.

declare global {
  type i32 = number;
  type f64 = number;
}

/** A branch that depends on this is left out of the WebAssembly. */
export const IS_SCRIPT = true;

let bytes: Uint8Array = new Uint8Array(0);
let ints: Int32Array = new Int32Array(0);
let floats: Float32Array = new Float32Array(0);

/** Gives kernels that run as JavaScript their memory. */
export function attach(buffer = new ArrayBuffer(0)): void {
  if (buffer === bytes.buffer) return;
  [bytes, ints, floats] = [new Uint8Array(buffer), new Int32Array(buffer), new Float32Array(buffer)];
}

// Bytes are addressed in bytes. Integers and floats are addressed in words of four bytes.
export const getByte = (at: i32): i32 => bytes[at];
export const getInt = (at: i32): i32 => ints[at];
export const getFloat = (at: i32): f64 => floats[at];

export function setByte(at: i32, value: i32): void {
  bytes[at] = value;
}

export function setInt(at: i32, value: i32): void {
  ints[at] = value;
}

export function setFloat(at: i32, value: f64): void {
  floats[at] = value;
}

export function clearWords(at: i32, count: i32): void {
  ints.fill(0, at, at + count);
}

export const toFloat = (value: i32): f64 => value;

/** Towards zero, and no further than 32 bits reach. NaN gives 0. */
export const toInt = (value: f64): i32 => Math.max(Math.min(value, 0x7fffffff), -0x80000000) | 0;

/** Of the value as an unsigned one: 0 to 32. */
export const bitLength = (value: i32): i32 => 32 - Math.clz32(value);
