// lib/formats/kernel/machine.ts, as WebAssembly instructions.
export const IS_SCRIPT = false;
@inline export function getByte(at: i32): i32 { return load<u8>(at); }
@inline export function getInt(at: i32): i32 { return load<i32>(at << 2); }
@inline export function getFloat(at: i32): f64 { return load<f32>(at << 2); }
@inline export function setByte(at: i32, value: i32): void { store<u8>(at, value); }
@inline export function setInt(at: i32, value: i32): void { store<i32>(at << 2, value); }
@inline export function setFloat(at: i32, value: f64): void { store<f32>(at << 2, <f32>value); }
@inline export function clearWords(at: i32, count: i32): void { memory.fill(at << 2, 0, count << 2); }
@inline export function toFloat(value: i32): f64 { return <f64>value; }
@inline export function toInt(value: f64): i32 { return <i32>value; }
@inline export function bitLength(value: i32): i32 { return 32 - clz(value); }
