// An adaptive range coder. Each `code` function runs both ways: while writing it takes a value and returns
// it, and while reading it ignores that value and returns the stored one. So the two sides cannot drift apart.
import { IS_SCRIPT, bitLength, getByte, getInt, setByte, setInt } from '../../kernel/machine.js';

const LEAST_RANGE = 1 << 22;
/** What a symbol's count gains with each use, and the total at which a model's counts are halved. */
const GAIN = 32;
const MOST_TOTAL = 1 << 15;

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

/** A bit's model is one word: how far the chance of a 0 is above a half, in 65,536ths, over 8 bits that count its uses. */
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

/** A symbol's model is a total, and a count for each symbol. They start highest at `likely`, or level if that is negative. */
function startModel(model: i32, symbols: i32, likely: i32): i32 {
  let total = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const distance = symbol > likely ? symbol - likely : likely - symbol;
    const count = likely < 0 ? 12 : 1 + ((1500 / (12 + distance * distance)) | 0);
    setInt(model + 1 + symbol, count);
    total += count;
  }
  return total;
}

function halveModel(model: i32, symbols: i32): i32 {
  let total = 0;
  for (let at = model + 1; at <= model + symbols; at++) {
    setInt(at, (getInt(at) + 1) >> 1);
    total += getInt(at);
  }
  return total;
}

export function codeSymbol(model: i32, symbols: i32, likely: i32, symbol: i32): i32 {
  let total = getInt(model);
  if (total === 0) total = startModel(model, symbols, likely);
  const unit = (range / total) | 0;
  let at = model + 1;
  let lower = 0;
  if (IS_SCRIPT && writing) {
    for (; at <= model + symbol; at++) lower += getInt(at) * unit;
    addToOutput(lower);
  } else {
    below(offset, total * unit);
    if (failed) return 0;
    for (let upper = getInt(at) * unit; upper <= offset; upper += getInt(++at) * unit) lower = upper;
  }
  offset -= lower;
  range = getInt(at) * unit;
  setInt(at, getInt(at) + GAIN);
  setInt(model, total < MOST_TOTAL ? total + GAIN : halveModel(model, symbols));
  if (range < LEAST_RANGE) refill();
  return at - model - 1;
}

/** Any 32-bit integer. A symbol has its magnitude's bit length and second bit. Its other bits and its sign are plain. */
export function codeNumber(models: i32, expected: i32, value: i32): i32 {
  let size = value < 0 ? -value | 0 : value;
  let rest = bitLength(size) - 2;
  const wanted = rest < 0 ? size : rest * 2 + (size >>> rest);
  const symbol = codeSymbol(models + expected * 65, 64, expected > 0 ? expected * 2 - 1 : 0, wanted);
  lastLength = symbol > 0 ? (symbol >> 1) + 1 : 0;
  if (symbol === 0) return 0;
  rest = symbol > 1 ? lastLength - 2 : 0;
  const low = codePlainBits(rest + 1, (size << 1) | (value >>> 31));
  size = ((symbol - rest * 2) << rest) | (low >> 1);
  return low & 1 ? -size | 0 : size;
}
