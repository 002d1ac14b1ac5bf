import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import { badFile } from '../base/error.js';
import { floats, singleShape, type DataReader, type ModelData } from './model-data.js';
import { completeNormals, computeNormals } from './normals.js';
import { ascii, decodeText, describeContent, encodeText, viewOf, type Bytes } from './text.js';

const HEADER_BYTES = 84;
const FACE_BYTES = 50;

const THREE_NUMBERS = /(?:\s+[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?=\s)){3}/.source;
const VERTEX = new RegExp(`vertex${THREE_NUMBERS}`, 'g');
/** From the start of a facet whose normal is absent, or is `nan` or the like, to its first vertex. */
const NO_NORMAL = new RegExp(`\\bfacet(?!\\s+normal${THREE_NUMBERS})[^v]*`, 'g');

export function parseStl(bytes: Bytes): ModelData {
  const { attributes } = new STLLoader().parse(isText(bytes) ? tidyText(bytes) : tidyBinary(bytes));
  const position = floats('position', attributes.position.array, 3);
  if (position.array.length === 0) throw badFile(`is an STL file with no faces. ${describeContent(bytes)}`);
  // Many exporters write zero for every normal.
  const corners = (): Uint32Array => new Uint32Array(attributes.position.count).map((_, at) => at);
  const normals = completeNormals(attributes.normal.array as Float32Array, () =>
    computeNormals(position.array, corners()),
  );
  const colors = attributes.color ? [floats('color', attributes.color.array, 3)] : [];
  return singleShape({ attributes: [position, floats('normal', normals, 3), ...colors] });
}

const binarySize = (bytes: Bytes): number =>
  bytes.length < HEADER_BYTES ? Infinity : HEADER_BYTES + viewOf(bytes).getUint32(80, true) * FACE_BYTES;

/** Binary files may start with "solid" too, so only what follows it tells. */
const isText = (bytes: Bytes): boolean =>
  binarySize(bytes) !== bytes.length &&
  /solid[^]*(outer\s+loop|endsolid)/i.test(ascii(bytes, 0, 2048).replaceAll('\0', ''));

function tidyBinary(bytes: Bytes): ArrayBuffer {
  if (binarySize(bytes) > bytes.length)
    throw badFile(`is not an STL file, or is cut off. ${describeContent(bytes)}`);
  return new Uint8Array(bytes.subarray(0, binarySize(bytes))).buffer;
}

/** STLLoader knows only lower case and decimal points, and passes over a facet that it cannot match. */
function tidyText(bytes: Bytes): ArrayBuffer {
  const text = decodeText(bytes).toLowerCase();
  if (!/endsolid[^\n]*$/.test(text.trimEnd().slice(-1024)))
    throw badFile('is an STL file that is cut off: it does not end with "endsolid".');
  const facets = text
    .replace(/^[^\S\n]*(end)?solid(?:(?!facet\s+normal).)*/gm, '')
    .replace(/(\d),(\d)/g, '$1.$2')
    .replace(NO_NORMAL, 'facet normal 0 0 0 ');
  const count = (pattern: RegExp): number => facets.match(pattern)?.length ?? 0;
  if (count(VERTEX) !== count(/endfacet/g) * 3) {
    throw badFile('is an STL file with a facet that does not have three vertices of three numbers.');
  }
  return encodeText(`solid ${' '.repeat(HEADER_BYTES)}\n${facets}\nendsolid`).buffer;
}

export const reader: DataReader = { parse: parseStl };
