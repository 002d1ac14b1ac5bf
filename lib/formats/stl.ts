import { badFile } from '../base/error.js';
import { inRanges, type Sliced } from '../base/pacing.js';
import type { Warn } from '../base/warning.js';
import { keepRows, reportLeftOver, reportLost, withWarnings } from './repairs.js';
import { floats, singleShape, srgbToLinear, type DataReader, type ModelData } from './model-data.js';
import { completeNormals, computeNormals } from './normals.js';
import { placedAt, sampledOrigin } from './sampled-origin.js';
import { textPieces } from './text-pieces.js';
import { ascii, describeContent, viewOf, type Bytes } from './text.js';

const HEADER_BYTES = 84;
const FACE_BYTES = 50;
const FACES_IN_SLICE = 4000;

const NUMBER = /\s+([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)(?=\s)/.source;
/** A normal may be absent, or be `nan` or the like. */
const STATEMENT = new RegExp(`(?:vertex|normal)${NUMBER.repeat(3)}|endfacet`, 'g');

/** Nine numbers for each face, in each array. */
interface Faces {
  position: Float32Array;
  normal: Float32Array;
  color?: Float32Array;
  origin?: number[];
}

/** Text has more digits than floats hold. */
interface Facets {
  position: Float64Array;
  normal: Float32Array;
}

function* readStl(bytes: Bytes, warn: Warn): Sliced<ModelData> {
  const faces = yield* isText(bytes) ? readText(bytes) : readBinary(bytes, warn);
  if (faces.position.length === 0) throw badFile(`is an STL file with no faces. ${describeContent(bytes)}`);
  const { position, normal, color } = yield* soundFaces(faces, warn);
  // Many exporters write zero for every normal.
  const corners = new Uint32Array(Math.min(position.length / 3, FACES_IN_SLICE * 3)).map((_, at) => at);
  yield* inRanges(position.length, FACES_IN_SLICE * 9, (from, to) =>
    completeNormals(normal.subarray(from, to), () =>
      computeNormals(position.subarray(from, to), corners.subarray(0, (to - from) / 3)),
    ),
  );
  const colors = color ? [floats('color', color, 3)] : [];
  const attributes = [floats('position', position, 3), floats('normal', normal, 3), ...colors];
  return placedAt(faces.origin, singleShape({ attributes }));
}

function* soundFaces({ position, normal, color }: Faces, warn: Warn): Sliced<Faces> {
  const sound = new Uint8Array(position.length / 9).fill(1);
  yield* inRanges(position.length, FACES_IN_SLICE * 36, (from, to) => {
    for (let at = from; at < to; at++) {
      if (!Number.isFinite(position[at])) sound[Math.floor(at / 9)] = 0;
      if (!Number.isFinite(normal[at])) normal.fill(0, at - (at % 3), at - (at % 3) + 3);
    }
  });
  if (!sound.includes(0)) return { position, normal, color };
  const keep = (array: Float32Array): Sliced<Float32Array> => keepRows(array, 9, (face) => sound[face]);
  const kept = {
    position: yield* keep(position),
    normal: yield* keep(normal),
    color: color && (yield* keep(color)),
  };
  reportLost(sound.length - kept.position.length / 9, kept.position.length, 'face', warn);
  return kept;
}

const binarySize = (bytes: Bytes): number =>
  bytes.length < HEADER_BYTES ? Infinity : HEADER_BYTES + viewOf(bytes).getUint32(80, true) * FACE_BYTES;

/** Binary files may start with "solid" too, so only what follows it tells. */
const isText = (bytes: Bytes): boolean =>
  binarySize(bytes) !== bytes.length &&
  /solid[^]*(outer\s+loop|endsolid)/i.test(ascii(bytes, 0, 2048).replaceAll('\0', ''));

function* readBinary(bytes: Bytes, warn: Warn): Sliced<Faces> {
  if (binarySize(bytes) > bytes.length)
    throw badFile(`is not an STL file, or is cut off. ${describeContent(bytes)}`);
  const view = viewOf(bytes);
  let count = view.getUint32(80, true);
  const rest = bytes.subarray(binarySize(bytes));
  // An exporter that writes to a stream cannot go back to fill in the count.
  if (count === 0 && rest.length > 0 && rest.length % FACE_BYTES === 0) {
    count = rest.length / FACE_BYTES;
    warn('GUESSED', `has a header that counts no faces. The ${count} that its size allows are read.`);
  } else if (rest.some(Boolean)) reportLeftOver(rest, warn);
  const faces = { position: new Float32Array(count * 9), normal: new Float32Array(count * 9) };
  yield* inRanges(count, FACES_IN_SLICE, (from, to) => readFaces(view, faces, from, to));

  // Materialise's form: the header has the colour of the whole, as RGBA.
  const mark = ascii(bytes, 0, 76).lastIndexOf('COLOR=');
  if (mark < 0) return { ...faces, color: yield* visCamColors(view, count, warn) };
  const ofWhole = Array.from(bytes.subarray(mark + 6, mark + 9), (byte) => srgbToLinear(byte / 255));
  const color = new Float32Array(count * 9);
  yield* inRanges(count, FACES_IN_SLICE, (from, to) => readColors(view, color, ofWhole, from, to));
  return { ...faces, color };
}

function readFaces(view: DataView, { position, normal }: Faces, from: number, to: number): void {
  for (let face = from; face < to; face++) {
    const start = HEADER_BYTES + face * FACE_BYTES;
    for (let axis = 0; axis < 3; axis++) {
      const at = face * 9 + axis;
      normal[at] = normal[at + 3] = normal[at + 6] = view.getFloat32(start + axis * 4, true);
    }
    for (let at = 0; at < 9; at++) position[face * 9 + at] = view.getFloat32(start + 12 + at * 4, true);
  }
}

const FIVE_BIT_LEVELS = Array.from({ length: 32 }, (_, level) => srgbToLinear(level / 31));

/** A face ends in five bits each of red, green and blue, from the lowest. Its top bit asks for the colour of the whole. */
function readColors(view: DataView, color: Float32Array, ofWhole: number[], from: number, to: number): void {
  for (let face = from; face < to; face++) {
    const bits = view.getUint16(HEADER_BYTES + face * FACE_BYTES + 48, true);
    for (let channel = 0; channel < 3; channel++) {
      const at = face * 9 + channel;
      const value = bits >> 15 ? ofWhole[channel] : FIVE_BIT_LEVELS[(bits >> (channel * 5)) & 31];
      color[at] = color[at + 3] = color[at + 6] = value;
    }
  }
}

/** The form of VisCAM and MeshLab, which no header announces: blue is lowest, and the top bit says that there is a colour. */
function* visCamColors(view: DataView, count: number, warn: Warn): Sliced<Float32Array | undefined> {
  const bitsOf = (face: number): number => view.getUint16(HEADER_BYTES + face * FACE_BYTES + 48, true);
  let [marked, tinted] = [0, 0];
  yield* inRanges(count, FACES_IN_SLICE * 10, (from, to) => {
    for (let face = from; face < to; face++) {
      const bits = bitsOf(face);
      marked += bits >> 15;
      if (bits >> 15 && bits !== 0xffff) tinted++;
    }
  });
  if (tinted === 0) return undefined;
  if (marked * 2 <= count) {
    warn('LEFT_OUT', `has what may be colours on ${marked} of its ${count} faces, which are left out.`);
    return undefined;
  }
  warn(
    'GUESSED',
    'has face colours in a form that it does not name. They are read as VisCAM and MeshLab write them.',
  );
  const color = new Float32Array(count * 9);
  yield* inRanges(count, FACES_IN_SLICE, (from, to) => {
    for (let face = from; face < to; face++) {
      const bits = bitsOf(face);
      for (let at = 0; at < 9; at++)
        color[face * 9 + at] = bits >> 15 ? FIVE_BIT_LEVELS[(bits >> (10 - (at % 3) * 5)) & 31] : 1;
    }
  });
  return color;
}

function* readText(bytes: Bytes): Sliced<Faces> {
  const pieces = yield* textPieces(bytes);
  if (!/endsolid[^\n]*$/i.test(pieces.slice(-2).join('').trimEnd().slice(-1024)))
    throw badFile('is an STL file that is cut off: it does not end with "endsolid".');
  const batches: Facets[] = [];
  let unfinished = '';
  for (const piece of pieces) {
    const text = withoutNames(piece.toLowerCase()).replace(/(\d),(\d)/g, '$1.$2');
    const last = text.lastIndexOf('endfacet');
    const end = last < 0 ? 0 : last + 'endfacet'.length;
    if (end > 0) batches.push(readFacets(unfinished + text.slice(0, end)));
    unfinished = (end > 0 ? '' : unfinished) + text.slice(end);
    yield;
  }
  batches.push(readFacets(`${unfinished}\n`));

  const length = batches.reduce((sum, { position }) => sum + position.length, 0);
  const faces = { position: new Float32Array(length), normal: new Float32Array(length) };
  const doubles = new Float64Array(length);
  let at = 0;
  for (const { position, normal } of batches) {
    doubles.set(position, at);
    faces.normal.set(normal, at);
    at += position.length;
    yield;
  }
  const origin = sampledOrigin(length / 3, (vertex, axis) => doubles[vertex * 3 + axis]);
  const shift = origin ?? [0, 0, 0];
  yield* inRanges(length, FACES_IN_SLICE * 36, (from, to) => {
    for (let at = from; at < to; at++) faces.position[at] = doubles[at] - shift[at % 3];
  });
  return { ...faces, origin };
}

/** A solid's name may have any word in it, and a file may be all on one line. */
const withoutNames = (text: string): string =>
  text.includes('solid') ? text.replace(/^[^\S\n]*(end)?solid(?:(?!facet\s+normal).)*/gm, '') : text;

/** A facet that is not three vertices of three numbers each is given NaN, to be left out with the others that have one. */
function readFacets(text: string): Facets {
  const positions: number[] = [];
  const normals: number[] = [];
  let [x, y, z] = [0, 0, 0];
  const endFacet = (): void => {
    if (positions.length !== normals.length + 9) {
      positions.length = normals.length;
      positions.push(...Array<number>(9).fill(NaN));
    }
    normals.push(x, y, z, x, y, z, x, y, z);
    x = y = z = 0;
  };
  for (const found of text.matchAll(STATEMENT)) {
    if (found[0][0] === 'v') positions.push(Number(found[1]), Number(found[2]), Number(found[3]));
    else if (found[0][0] === 'n') [x, y, z] = [Number(found[1]), Number(found[2]), Number(found[3])];
    else endFacet();
  }
  if (normals.length !== positions.length) endFacet();
  return { position: new Float64Array(positions), normal: new Float32Array(normals) };
}

const parse = (bytes: Bytes): Sliced<ModelData> => withWarnings((warn) => readStl(bytes, warn));

export const reader: DataReader = { parse };
