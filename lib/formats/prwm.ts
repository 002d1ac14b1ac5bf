import { BundleError, badFile } from '../base/error.js';
import type { Sliced } from '../base/pacing.js';
import type { Warn } from '../base/warning.js';
import { keepRows, mendPositions, reportLeftOver, reportLost, withWarnings } from './repairs.js';
import {
  singleShape,
  type AttributeData,
  type DataReader,
  type ModelData,
  type NumberArray,
} from './model-data.js';
import { ascii, describeContent } from './text.js';

type ArrayType = { new (buffer: ArrayBuffer): NumberArray; BYTES_PER_ELEMENT: number };

const ENCODINGS: Record<number, ArrayType | undefined> = {
  1: Float32Array,
  3: Int8Array,
  4: Int16Array,
  6: Int32Array,
  7: Uint8Array,
  8: Uint16Array,
  10: Uint32Array,
};

/** A Packed Raw WebGL Model, in either byte order. */
function* readPrwm(bytes: Uint8Array, warn: Warn): Sliced<ModelData> {
  const [version, flags] = bytes;
  if (bytes.length < 8 || version === 0 || version > 8)
    throw badFile(`is not a PRWM model. ${describeContent(bytes)}`);
  if (version > 1)
    throw new BundleError('UNSUPPORTED', `is PRWM version ${version}, and only version 1 is read.`);
  const bigEndian = (flags & 0x20) !== 0;
  const uint24 = (at: number): number =>
    (bytes[at + (bigEndian ? 0 : 2)] << 16) | (bytes[at + 1] << 8) | bytes[at + (bigEndian ? 2 : 0)];
  const vertexCount = uint24(2);
  let position = 8;

  const cutOff = (): BundleError =>
    badFile(`is a PRWM model that is cut off after ${bytes.length} bytes. Export or upload it again.`);
  const values = (Type: ArrayType, count: number): NumberArray => {
    const size = Type.BYTES_PER_ELEMENT;
    const start = Math.ceil(position / 4) * 4;
    position = start + count * size;
    if (position > bytes.length) throw cutOff();
    const copy = new Uint8Array(bytes.subarray(start, position));
    if (bigEndian) for (let at = 0; at < copy.length; at += size) copy.subarray(at, at + size).reverse();
    return new Type(copy.buffer);
  };

  const attributes = Array.from({ length: flags & 0x1f }, (): AttributeData => {
    const end = bytes.indexOf(0, position);
    if (end < 0 || end + 1 >= bytes.length) throw cutOff();
    const name = ascii(bytes, position, Math.min(end - position, 1024));
    const layout = bytes[end + 1];
    const Type = ENCODINGS[layout & 0x0f];
    if (!Type) throw badFile(`has the unknown encoding ${layout & 0x0f} for its attribute "${name}".`);
    const itemSize = ((layout >> 4) & 3) + 1;
    position = end + 2;
    return { name, itemSize, normalized: (layout & 0x40) !== 0, array: values(Type, vertexCount * itemSize) };
  });
  if (attributes.length === 0) throw badFile(`is a PRWM model with no attributes. ${describeContent(bytes)}`);
  const IndexArray = flags & 0x40 ? Uint32Array : Uint16Array;
  const index = flags & 0x80 ? (values(IndexArray, uint24(5)) as Uint16Array | Uint32Array) : undefined;
  const rest = bytes.subarray(position);
  // Blocks are padded with zeros to four bytes.
  if (rest.length > 3 || rest.some(Boolean)) reportLeftOver(rest, warn);

  const place = attributes.find(({ name }) => name === 'position');
  const sound =
    place?.array instanceof Float32Array
      ? yield* mendPositions(place.array, place.itemSize)
      : new Uint8Array(vertexCount).fill(1);
  const vertexAt = (corner: number): number => (index ? index[corner] : corner);
  const isSound = (face: number): number =>
    sound[vertexAt(face * 3)] && sound[vertexAt(face * 3 + 1)] && sound[vertexAt(face * 3 + 2)];
  const faceCount = Math.floor((index?.length ?? vertexCount) / 3);
  if (index) {
    const kept = yield* keepRows(index, 3, isSound);
    reportLost(faceCount - kept.length / 3, kept.length, 'face', warn);
    return singleShape({ attributes, index: kept });
  }
  if (sound.includes(0)) {
    for (const one of attributes) one.array = yield* keepRows(one.array, one.itemSize * 3, isSound);
    const kept = attributes[0].array.length / attributes[0].itemSize / 3;
    reportLost(faceCount - kept, kept, 'face', warn);
  }
  return singleShape({ attributes });
}

const parse = (bytes: Uint8Array): Sliced<ModelData> => withWarnings((warn) => readPrwm(bytes, warn));

export const reader: DataReader = { parse };
