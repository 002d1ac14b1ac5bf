import { badFile } from '../base/error.js';
import { atOnce, type Sliced } from '../base/pacing.js';
import { inRanges } from '../base/ranges.js';
import { floats, singleShape, srgbToLinear, type DataReader, type ModelData } from './model-data.js';
import { completeNormals, computeNormals } from './normals.js';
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
}

function* readStl(bytes: Bytes): Sliced<ModelData> {
  const faces = yield* isText(bytes) ? readText(bytes) : readBinary(bytes);
  const { position, normal, color } = faces;
  if (position.length === 0) throw badFile(`is an STL file with no faces. ${describeContent(bytes)}`);
  // Many exporters write zero for every normal.
  const corners = new Uint32Array(Math.min(position.length / 3, FACES_IN_SLICE * 3)).map((_, at) => at);
  yield* inRanges(position.length, FACES_IN_SLICE * 9, (from, to) =>
    completeNormals(normal.subarray(from, to), () =>
      computeNormals(position.subarray(from, to), corners.subarray(0, (to - from) / 3)),
    ),
  );
  const colors = color ? [floats('color', color, 3)] : [];
  return singleShape({
    attributes: [floats('position', position, 3), floats('normal', normal, 3), ...colors],
  });
}

const binarySize = (bytes: Bytes): number =>
  bytes.length < HEADER_BYTES ? Infinity : HEADER_BYTES + viewOf(bytes).getUint32(80, true) * FACE_BYTES;

/** Binary files may start with "solid" too, so only what follows it tells. */
const isText = (bytes: Bytes): boolean =>
  binarySize(bytes) !== bytes.length &&
  /solid[^]*(outer\s+loop|endsolid)/i.test(ascii(bytes, 0, 2048).replaceAll('\0', ''));

function* readBinary(bytes: Bytes): Sliced<Faces> {
  if (binarySize(bytes) > bytes.length)
    throw badFile(`is not an STL file, or is cut off. ${describeContent(bytes)}`);
  const view = viewOf(bytes);
  const count = view.getUint32(80, true);
  const faces = { position: new Float32Array(count * 9), normal: new Float32Array(count * 9) };
  yield* inRanges(count, FACES_IN_SLICE, (from, to) => readFaces(view, faces, from, to));

  // Materialise's form: the header has the colour of the whole, as RGBA.
  const mark = ascii(bytes, 0, 76).lastIndexOf('COLOR=');
  if (mark < 0) return faces;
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

function* readText(bytes: Bytes): Sliced<Faces> {
  const pieces = yield* textPieces(bytes);
  if (!/endsolid[^\n]*$/i.test(pieces.slice(-2).join('').trimEnd().slice(-1024)))
    throw badFile('is an STL file that is cut off: it does not end with "endsolid".');
  const batches: Faces[] = [];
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
  let at = 0;
  for (const { position, normal } of batches) {
    faces.position.set(position, at);
    faces.normal.set(normal, at);
    at += position.length;
    yield;
  }
  return faces;
}

/** A solid's name may have any word in it, and a file may be all on one line. */
const withoutNames = (text: string): string =>
  text.includes('solid') ? text.replace(/^[^\S\n]*(end)?solid(?:(?!facet\s+normal).)*/gm, '') : text;

const noTriangle = (): Error =>
  badFile('is an STL file with a facet that does not have three vertices of three numbers.');

function readFacets(text: string): Faces {
  const positions: number[] = [];
  const normals: number[] = [];
  let [x, y, z] = [0, 0, 0];
  for (const found of text.matchAll(STATEMENT)) {
    if (found[0][0] === 'v') positions.push(Number(found[1]), Number(found[2]), Number(found[3]));
    else if (found[0][0] === 'n') [x, y, z] = [Number(found[1]), Number(found[2]), Number(found[3])];
    else {
      if (normals.push(x, y, z, x, y, z, x, y, z) !== positions.length) throw noTriangle();
      x = y = z = 0;
    }
  }
  if (normals.length !== positions.length) throw noTriangle();
  return { position: new Float32Array(positions), normal: new Float32Array(normals) };
}

export const parseStl = (bytes: Bytes): ModelData => atOnce(readStl(bytes));

export const reader: DataReader = { parse: readStl };
