import { BINARY_START } from './read-binary.js';
import type { FbxRecord, Value } from './records.js';

/** FBXLoader stops reading this far before the end. */
const FOOTER_BYTES = 160;

/** The records as an uncompressed FBX 7.4 file for FBXLoader, which takes a double for any number. */
export function writeBinary(records: readonly FbxRecord[]): ArrayBuffer {
  const encoder = new TextEncoder();
  const pieces: Uint8Array[] = [];
  let size = 0;
  const put = (...list: ArrayBufferView[]): void => {
    for (const { buffer, byteOffset, byteLength } of list) {
      pieces.push(new Uint8Array(buffer, byteOffset, byteLength));
      size += byteLength;
    }
  };
  const putValue = (value: Value): void => {
    if (value instanceof Float64Array)
      return put(encoder.encode('d'), Uint32Array.of(value.length, 0, value.byteLength), value);
    if (typeof value === 'number' || typeof value === 'bigint')
      return put(encoder.encode('D'), Float64Array.of(Number(value)));
    const text = encoder.encode(typeof value === 'string' ? value : '');
    put(encoder.encode('S'), Uint32Array.of(text.length), text);
  };
  const putRecord = ({ name, values, children }: FbxRecord): void => {
    // FBXLoader makes keys of names, so that one such as `__proto__` would reach Object.prototype.
    if (!/^\w{1,255}$/.test(name) || name in {} || (name === 'P' && String(values[0]) in {})) return;
    const header = Uint32Array.of(0, values.length, 0);
    put(header, Uint8Array.of(name.length), encoder.encode(name));
    values.forEach(putValue);
    children.forEach(putRecord);
    header[0] = size;
  };
  put(encoder.encode(`${BINARY_START}\x1a\0`), Uint32Array.of(7400));
  records.forEach(putRecord);
  const file = new Uint8Array(size + FOOTER_BYTES);
  let at = 0;
  for (const piece of pieces) {
    file.set(piece, at);
    at += piece.length;
  }
  return file.buffer;
}
