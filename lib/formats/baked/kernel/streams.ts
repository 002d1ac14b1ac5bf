import { getByte, getInt, setInt } from '../../kernel/machine.js';
import { PLACES } from './symbols.js';

export function readByte(stream: i32): i32 {
  const place = getInt(PLACES + stream);
  setInt(PLACES + stream, place + 1);
  return getByte(place) | 0;
}

export function readVarint(stream: i32): i32 {
  let value = 0;
  for (let shift = 0, byte = 128; byte > 127 && shift < 28; shift += 7) {
    byte = readByte(stream);
    value |= (byte & 127) << shift;
  }
  return value;
}
