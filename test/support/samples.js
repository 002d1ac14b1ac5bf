// Small files of each format, written from the formats' specifications.
import { readFileSync } from 'node:fs';

export const fixture = (name) =>
  new Uint8Array(readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url)));

/** Joins text, lists of bytes and typed arrays. */
export const bytesOf = (...parts) =>
  new Uint8Array(
    Buffer.concat(
      parts.map((part) =>
        ArrayBuffer.isView(part)
          ? Buffer.from(part.buffer, part.byteOffset, part.byteLength)
          : Buffer.from(part),
      ),
    ),
  );

/** A typed array's bytes, with the highest of each value first. */
export function bigEndian(array) {
  const bytes = bytesOf(array);
  for (let at = 0; at < bytes.length; at += array.BYTES_PER_ELEMENT)
    bytes.subarray(at, at + array.BYTES_PER_ELEMENT).reverse();
  return bytes;
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** The ways in which editors and exporters save one text. */
export const SAVED_AS = {
  'a byte-order mark': (text) => bytesOf(`\ufeff${text}`),
  'UTF-16': (text) => bytesOf(utf16(`\ufeff${text}`)),
  'big-endian UTF-16': (text) => bytesOf(utf16(`\ufeff${text}`).swap16()),
  'UTF-16 with no mark': (text) => bytesOf(utf16(text)),
  'Windows-1252': (text) => bytesOf(Buffer.from(text, 'latin1')),
  CRLF: (text) => bytesOf(text.replaceAll('\n', '\r\n')),
  CR: (text) => bytesOf(text.replaceAll('\n', '\r')),
  'CRLF converted twice': (text) => bytesOf(text.replaceAll('\n', '\r\r\n')),
  'no final newline': (text) => bytesOf(text.trimEnd()),
  'blank lines and indents': (text) => bytesOf(`\n${text.replaceAll('\n', ' \t\n\n\t ')}`),
  'an end-of-file mark': (text) => bytesOf(`${text}\x1a`),
};

/** The square that `probe.draw` shows, anticlockwise from its bottom left. */
export const SQUARE = [-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0];
export const SQUARE_INDEX = [0, 1, 2, 0, 2, 3];

export const SQUARE_OBJ = `mtllib square.mtl
v -1 -1 0
v 1 -1 0
v 1 1 0
v -1 1 0
vt 0 0
vt 1 0
vt 1 1
vt 0 1
usemtl décor
f 1/1 2/2 3/3 4/4
`;

export const SQUARE_PLY = `ply
format ascii 1.0
comment décor
element vertex 4
property float x
property float y
property float z
property float s
property float t
element face 1
property list uchar int vertex_indices
end_header
-1 -1 0 0 0
1 -1 0 1 0
1 1 0 1 1
-1 1 0 0 1
4 0 1 2 3
`;

export const SQUARE_STL = `solid décor
facet normal 0 0 1
outer loop
vertex -1.0 -1.0 0
vertex 1.0 -1.0 0
vertex 1.0 1.0 0
endloop
endfacet
facet normal 0 0 1
outer loop
vertex -1.0 -1.0 0
vertex 1.0 1.0 0
vertex -1.0 1.0 0
endloop
endfacet
endsolid décor
`;

/** The square with zero normals. `color` is each face's 16 spare bits. */
export const binaryStl = (header = '', color = 0) =>
  bytesOf(
    Buffer.from(header.padEnd(80), 'latin1'),
    Uint32Array.of(2),
    ...[SQUARE_INDEX.slice(0, 3), SQUARE_INDEX.slice(3)].flatMap((face) => [
      Float32Array.of(0, 0, 0, ...face.flatMap((vertex) => SQUARE.slice(vertex * 3, vertex * 3 + 3))),
      Uint16Array.of(color),
    ]),
  );

/** The square with a red, a green, a blue and a grey corner. */
export function binaryPly({ big = false, comment = 'none', newline = '\n' } = {}) {
  const ordered = big ? bigEndian : bytesOf;
  const header = [
    'ply',
    `format binary_${big ? 'big' : 'little'}_endian 1.0`,
    `comment ${comment}`,
    'element vertex 4',
    ...['float x', 'float y', 'float32 z', 'uchar red', 'uchar green', 'uint8 blue'].map(
      (one) => `property ${one}`,
    ),
    'element face 1',
    'property list uchar int vertex_index',
    'end_header',
    '',
  ];
  const colors = [255, 0, 0, 0, 255, 0, 0, 0, 255, 128, 128, 128];
  return bytesOf(
    header.join(newline),
    ...[0, 3, 6, 9].flatMap((at) => [
      ordered(new Float32Array(SQUARE.slice(at, at + 3))),
      colors.slice(at, at + 3),
    ]),
    [4],
    ordered(Int32Array.of(0, 1, 2, 3)),
  );
}

const padded = (bytes, filler = 0) => bytesOf(bytes, Array(-bytes.length & 3).fill(filler));

/** Each attribute is its name, its layout byte and its values. */
export function prwm({
  big = false,
  count = 4,
  attributes = [['position', 0x21, new Float32Array(SQUARE)]],
  index = new Uint16Array(SQUARE_INDEX),
} = {}) {
  const ordered = big ? bigEndian : bytesOf;
  const uint24 = (value) => ordered(Uint32Array.of(value)).subarray(big ? 1 : 0, big ? 4 : 3);
  const flags = (index ? 0x80 : 0) | (index instanceof Uint32Array ? 0x40 : 0) | (big ? 0x20 : 0);
  let bytes = bytesOf([1, flags | attributes.length], uint24(count), uint24(index ? index.length : 0));
  for (const [name, layout, values] of attributes)
    bytes = bytesOf(padded(bytesOf(bytes, name, [0, layout])), ordered(values));
  return index ? bytesOf(padded(bytes), ordered(index)) : bytes;
}

/** Each entry is its id, its type and its bytes. */
export function bndl(entries) {
  const head = (starts) =>
    bytesOf(
      'BNDL',
      Uint32Array.of(1 + entries.length * 256),
      ...entries.flatMap(([id, type, bytes], at) => [
        `${id}\0${type}\0`,
        Uint32Array.of(starts[at], bytes.length),
      ]),
    );
  let pack = head([]);
  const starts = entries.map(([, , bytes]) => (pack = bytesOf(padded(pack), bytes)).length - bytes.length);
  pack.set(head(starts));
  return pack;
}

/** The square in JSON model format 3.1, as one quad with a material and corner UVs. */
export const legacySquare = (fields) => ({
  metadata: { formatVersion: 3.1 },
  vertices: SQUARE,
  uvs: [[0, 0, 1, 0, 1, 1, 0, 1]],
  faces: [11, 0, 1, 2, 3, 0, 0, 1, 2, 3],
  ...fields,
});

/** `code` is a FourCC or a DXGI number. Without one, `masks` is the bit count and then red, green, blue and alpha. */
export function dds({ code, masks = [], width = 16, height = width, levels = 1, cube = false }, ...data) {
  const isDx10 = typeof code === 'number';
  const header = new Uint32Array(isDx10 ? 37 : 32);
  header.set([0x20534444, 124, levels > 1 ? 0x21007 : 0x1007, height, width, 0, 0, levels]);
  header.set(
    [32, code ? 4 : 0x41, code ? Buffer.from(isDx10 ? 'DX10' : code).readUInt32LE() : 0, ...masks],
    19,
  );
  if (isDx10) header.set([code, 3, cube ? 4 : 0, 1], 32);
  else if (cube) header[28] = 0xfe00;
  return bytesOf(header, ...data);
}

const fourRows = (byte) => [byte, byte, byte, byte];
const rgb565 = ([red, green, blue]) =>
  Uint16Array.of(((red >> 3) << 11) | ((green >> 2) << 5) | (blue >> 3), 0);

function bc7Block(color) {
  // Mode 6 has seven bits for each channel of two end colours, and then one low bit for each end.
  let bits = 64n;
  color.forEach((value, channel) => (bits |= BigInt((value >> 1) * 129) << BigInt(7 + 14 * channel)));
  if (color[3] > 0) bits |= 3n << 63n;
  return bytesOf(BigUint64Array.of(bits, bits >> 64n));
}

/** A 4 × 4 block of one RGBA colour, in each encoding. */
export const BLOCKS = {
  BC1: (color) => bytesOf(rgb565(color), fourRows(color[3] ? 0 : 255)),
  BC2: (color) => bytesOf(fourRows(color[3]), fourRows(color[3]), rgb565(color), fourRows(0)),
  BC3: (color) => bytesOf([color[3], 0, 0, 0], fourRows(0), rgb565(color), fourRows(0)),
  BC7: bc7Block,
};

/** `cell(x, y)` for each cell of a square, from its top left. */
export const grid = (size, cell) =>
  bytesOf(...Array.from({ length: size * size }, (_, at) => cell(at % size, Math.floor(at / size))));

export function glb(json, body) {
  const chunk = (type, bytes) => bytesOf(Uint32Array.of(bytes.length), type, bytes);
  const chunks = bytesOf(
    chunk('JSON', padded(bytesOf(JSON.stringify(json)), 32)),
    body ? chunk('BIN\0', padded(body)) : [],
  );
  return bytesOf('glTF', Uint32Array.of(2, 12 + chunks.length), chunks);
}

export const dataUrl = (type, bytes) => `data:${type};base64,${Buffer.from(bytes).toString('base64')}`;

/** Positions, normals, UVs and indices of the square. glTF's v runs downwards. */
export const SQUARE_BIN = bytesOf(
  Float32Array.of(...SQUARE, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1, 1, 1, 1, 0, 0, 0),
  new Uint16Array(SQUARE_INDEX),
);

export const SQUARE_PRIMITIVE = { attributes: { POSITION: 0, NORMAL: 1, TEXCOORD_0: 2 }, indices: 3 };

export const gltfSquare = (fields) => ({
  asset: { version: '2.0' },
  scenes: [{ nodes: [0] }],
  nodes: [{ mesh: 0 }],
  meshes: [{ primitives: [{ ...SQUARE_PRIMITIVE, material: 0 }] }],
  materials: [{ pbrMetallicRoughness: { metallicFactor: 0 } }],
  buffers: [{ byteLength: SQUARE_BIN.length, uri: dataUrl('application/octet-stream', SQUARE_BIN) }],
  bufferViews: [0, 48, 96, 128].map((byteOffset, at) => ({
    buffer: 0,
    byteOffset,
    byteLength: [48, 48, 32, 12][at],
  })),
  accessors: [
    { bufferView: 0, componentType: 5126, count: 4, type: 'VEC3', min: [-1, -1, 0], max: [1, 1, 0] },
    { bufferView: 1, componentType: 5126, count: 4, type: 'VEC3' },
    { bufferView: 2, componentType: 5126, count: 4, type: 'VEC2' },
    { bufferView: 3, componentType: 5123, count: 6, type: 'SCALAR' },
  ],
  ...fields,
});

export const colladaSource = (id, values, stride, type = 'float') => `<source id="${id}">
<${type}_array id="${id}-values">${[values].flat().join(' ')}</${type}_array>
<technique_common><accessor source="#${id}-values" stride="${stride}"/></technique_common>
</source>`;

export const VERTEX_INPUT = '<input semantic="VERTEX" source="#points" offset="0"/>';

export const PLACED_SHAPE = `<instance_geometry url="#shape"><bind_material><technique_common>
<instance_material symbol="surface" target="#paint"/>
</technique_common></bind_material></instance_geometry>`;

/** A Collada file that is the square, but for the parts that are given. */
export const collada = ({
  asset = '',
  positions = SQUARE,
  primitives = `${colladaSource('uvs', [0, 0, 1, 0, 1, 1, 0, 1], 2)}
<polylist material="surface" count="1">${VERTEX_INPUT}<input semantic="TEXCOORD" source="#uvs" offset="0" set="1"/>
<vcount>4</vcount><p>0 1 2 3</p></polylist>`,
  parameters = '',
  shading = '<diffuse><color>1 0 0 1</color></diffuse>',
  libraries = '',
  nodes = `<node id="square" name="décor">${PLACED_SHAPE}</node>`,
} = {}) => `<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset>${asset}</asset>
<library_effects><effect id="look"><profile_COMMON>${parameters}
<technique sid="common"><lambert>${shading}</lambert></technique>
</profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="paint"><instance_effect url="#look"/></material></library_materials>
<library_geometries><geometry id="shape"><mesh>
${colladaSource('positions', positions, 3)}
<vertices id="points"><input semantic="POSITION" source="#positions"/></vertices>
${primitives}
</mesh></geometry></library_geometries>
${libraries}
<library_visual_scenes><visual_scene id="stage">${nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#stage"/></scene>
</COLLADA>
`;
