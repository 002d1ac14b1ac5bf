// An adaptive binary range coder. Each `code` function runs both ways: while writing it takes a value and returns
// it, and while reading it ignores that value and returns the stored one. So the two sides cannot drift apart.
import { IS_SCRIPT, bitLength, getByte, getInt, setByte, setInt } from '../../kernel/machine.js';

const LEAST_RANGE = 1 << 22;

let writing = false;
let range = 0;
let offset = 0;
let cursor = 0;
let end = 0;
let failed = false;

/** The bit length of the last number's magnitude. */
export let lastLength = 0;

export function startCoder(from: i32, to: i32, write: boolean): void {
  writing = write;
  cursor = from;
  end = to;
  range = 1;
  offset = 0;
  failed = false;
  refill();
}

/** The address of the next byte, or -1 once the data has proved unsound. */
export function progress(): i32 {
  return failed || cursor > end ? -1 : cursor;
}

/** A number that has to be below `count`. Any other is noted as a failure, and gives 0. */
export function below(value: i32, count: i32): i32 {
  if (value >= 0 && value < count) return value;
  failed = true;
  return 0;
}

function refill(): void {
  do {
    range <<= 8;
    if (cursor < end) offset = (offset << 8) | getByte(cursor);
    else failed = true;
    cursor++;
  } while (range < LEAST_RANGE);
}

/** The bytes written so far are one long number, and start as zeros. */
function addToOutput(amount: i32): void {
  for (let at = cursor - 1; amount > 0; at--) {
    amount += getByte(at);
    setByte(at, amount);
    amount >>= 8;
  }
}

/** A model is one word: how far the chance of a 0 is above a half, in 65,536ths, over 8 bits that count its uses. */
export function chanceOfZero(model: i32): i32 {
  return ((getInt(model) >> 12) + 2048) | 1;
}

export function codeBit(model: i32, bit: i32): i32 {
  const state = getInt(model);
  const bound = (range >> 12) * (((state >> 12) + 2048) | 1);
  if (!(IS_SCRIPT && writing)) bit = offset >= bound ? 1 : 0;
  else if (bit) addToOutput(bound);
  const mask = -bit;
  offset -= bound & mask;
  range = bound + ((range - bound - bound) & mask);
  const uses = state & 255;
  const lean = state >> 8;
  const step = ((32767 ^ mask) - lean) >> bitLength(uses + 2);
  setInt(model, ((lean + step) << 8) | (uses < 62 ? uses + 1 : uses));
  if (range < LEAST_RANGE) refill();
  return bit;
}

/** Bits that are as likely 0 as 1. */
function codePlainBits(count: i32, value: i32): i32 {
  let result = 0;
  while (count > 0) {
    const taken = count < 12 ? count : 12;
    const mask = (1 << taken) - 1;
    count -= taken;
    range >>= taken;
    let part = (value >> count) & mask;
    if (IS_SCRIPT && writing) addToOutput(part * range);
    else part = (offset / range) & mask;
    offset -= part * range;
    result = (result << taken) | part;
    if (range < LEAST_RANGE) refill();
  }
  return result;
}

/** A symbol of `bits` bits, with a model for each node of their tree. */
export function codeSymbol(models: i32, bits: i32, symbol: i32): i32 {
  let node = 1;
  for (let shift = bits - 1; shift >= 0; shift--)
    node += node + codeBit(models + node, (symbol >> shift) & 1);
  return node - (1 << bits);
}

/** Any 32-bit integer: its bit length, in steps up or down from the expected one; its second bit; the rest; its sign. */
export function codeNumber(models: i32, expected: i32, value: i32): i32 {
  let size = value < 0 ? -value | 0 : value;
  const wanted = bitLength(size);
  let length = expected;
  models += expected << 7;
  if (codeBit(models, wanted > length ? 1 : 0)) {
    length++;
    while (length < 32 && codeBit(models + length, wanted > length ? 1 : 0)) length++;
  } else {
    while (length > 0 && codeBit(models + 32 + length, wanted < length ? 1 : 0)) length--;
  }
  if (length > 32) length = below(length, 0);
  lastLength = length;
  if (length === 0) return 0;
  const rest = length > 1 ? length - 2 : 0;
  const top = length > 1 ? 2 + codeBit(models + 64 + length, (size >> rest) & 1) : 1;
  const low = codePlainBits(rest + 1, (size << 1) | (value >>> 31));
  size = (top << rest) | (low >> 1);
  return low & 1 ? -size | 0 : size;
}
