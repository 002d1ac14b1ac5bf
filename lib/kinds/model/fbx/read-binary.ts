import { unzlibSync } from 'three/addons/libs/fflate.module.js';
import { badFile, overLimit } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import { viewOf } from '../../../formats/text.js';
import { MAX_DEPTH, record, type FbxRecord, type Value } from './records.js';

export const BINARY_START = 'Kaydara FBX Binary  \0';

type Scalar = [size: number, read: (view: DataView, at: number) => number | bigint];

/** By a value's type letter. An array has its items' letter in lower case. */
const SCALARS: Record<string, Scalar | undefined> = {
  B: [1, (view, at) => view.getUint8(at)],
  C: [1, (view, at) => view.getUint8(at) & 1],
  Y: [2, (view, at) => view.getInt16(at, true)],
  I: [4, (view, at) => view.getInt32(at, true)],
  F: [4, (view, at) => view.getFloat32(at, true)],
  D: [8, (view, at) => view.getFloat64(at, true)],
  L: [8, (view, at) => view.getBigInt64(at, true)],
};

/** Deflate cannot shrink anything more. */
const BEST_RATIO = 1032;

export function readBinary(bytes: Uint8Array, limits: Limits): { version: number; root: FbxRecord } {
  const view = viewOf(bytes);
  const decoder = new TextDecoder();
  let at = BINARY_START.length + 2;
  let unpacked = 0;
  const damaged = (what: string): Error => badFile(`is a damaged FBX file: ${what}, near byte ${at}.`);
  const advance = (size: number): number => {
    if (at + size > bytes.length)
      throw badFile(`is an FBX file that is cut off after ${bytes.length} bytes.`);
    return (at += size) - size;
  };
  const take = (size: number): Uint8Array => bytes.subarray(advance(size), at);
  const uint = (): number => view.getUint32(advance(4), true);
  const version = uint();
  const offset = (): number => uint() + (version >= 7500 ? uint() * 2 ** 32 : 0);

  function readArray([size, read]: Scalar): Float64Array {
    const [count, encoding, stored] = [uint(), uint(), uint()];
    let data = take(stored);
    if (encoding > 1 || count * size > stored * (encoding ? BEST_RATIO : 1))
      throw damaged('an array is shorter than it says');
    if ((unpacked += 8 * count) > limits.unpackedBytes)
      throw overLimit(`has ${unpacked} bytes of arrays or more`, 'unpackedBytes', limits.unpackedBytes);
    if (encoding && count > 0) data = inflate(data, count * size);
    const items = viewOf(data);
    return new Float64Array(count).map((_, item) => Number(read(items, item * size)));
  }

  function inflate(data: Uint8Array, size: number): Uint8Array {
    let out: Uint8Array;
    try {
      out = unzlibSync(data, { out: new Uint8Array(size) });
    } catch {
      throw damaged('an array does not decompress');
    }
    // fflate does not look at the Adler-32 sum that ends the stream.
    let [low, high] = [1, 0];
    for (const byte of out) {
      low = (low + byte) % 65521;
      high = (high + low) % 65521;
    }
    if (out.length !== size || high * 65536 + low !== viewOf(data).getUint32(data.length - 4))
      throw damaged('an array fails its checksum');
    return out;
  }

  function readValue(): Value {
    const type = String.fromCharCode(bytes[advance(1)]);
    if (type === 'R') return take(uint());
    // An object's name is followed by a zero and its class.
    if (type === 'S') return decoder.decode(take(uint())).split('\0')[0];
    const scalar = SCALARS[type.toUpperCase()];
    if (!scalar) throw damaged('a value has no known type');
    return type in SCALARS ? scalar[1](view, advance(scalar[0])) : readArray(scalar);
  }

  /** Nothing for the record of zeros that ends a list. */
  function readRecord(depth: number): FbxRecord | undefined {
    const [end, count] = [offset(), offset(), offset()];
    const made = record(decoder.decode(take(bytes[advance(1)])));
    if (end === 0 && count === 0) return undefined;
    if (depth > MAX_DEPTH) throw damaged('its records nest too deeply');
    while (made.values.length < count) made.values.push(readValue());
    while (at < end) {
      const child = readRecord(depth + 1);
      if (child) made.children.push(child);
    }
    if (at !== end) throw damaged('a record overruns its end');
    return made;
  }

  const root = record('');
  if (version >= 7000) for (let next; (next = readRecord(0));) root.children.push(next);
  return { version, root };
}
