import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { encodeBlock, encodeModel } from '../../lib/formats/baked/encode.js';
import { parseIndexObject, readIndex } from '../../lib/formats/bundle-index.js';
import { decodeClips } from '../../lib/formats/clips/decode.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { tidyDds } from '../../lib/formats/dds.js';
import { readGltf } from '../../lib/formats/gltf.js';
import { readImageSize } from '../../lib/formats/image-header.js';
import { parseJson } from '../../lib/formats/json.js';
import { parseLegacyModel } from '../../lib/formats/legacy-model.js';
import { decodeMesh } from '../../lib/formats/mesh/decode.js';
import { encodeMesh } from '../../lib/formats/mesh/encode.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { parseObj } from '../../lib/formats/obj/obj.js';
import { parsePly } from '../../lib/formats/ply/ply.js';
import { writePack } from '../../lib/formats/pack/prwb-writer.js';
import { DictionaryReader, readHeader } from '../../lib/formats/pack/prwb.js';
import { parsePrwm } from '../../lib/formats/prwm.js';
import { findMentions } from '../../tools/bundle/mentions.js';
import { decodeText } from '../../lib/formats/text.js';
import { parseStl } from '../../lib/formats/stl.js';
import { DEFAULT_LIMITS as limits } from '../../lib/base/limits.js';
import { sourceClips } from '../formats/stored/source-clips.js';
import { sampleMeshes } from '../support/meshes.js';
import { quadrants } from '../support/png.js';
import * as samples from '../support/samples.js';

const { SQUARE, bytesOf, dds, fixture, glb, gltfSquare, prwm } = samples;
const json = (value) => bytesOf(JSON.stringify(value));
const readJson = (bytes) => parseJson(decodeText(bytes), limits.jsonDepth);

const OBJ = bytesOf(
  samples.SQUARE_OBJ,
  'v 0 0.5 0 1 0 0\nvn 0 0 1\no a\ns 1\ng b # c\nf 1 2 3 -1 \\\n4\nf 1//1 2//1 3//1\nl 1 2 3\np 4\n',
);
const MTL = bytesOf(
  'newmtl a\nKd 1 0.5 0\nd 0.5\nNs 9\nmap_Kd -s 1 2 3 -clamp on a b.png\nbump n.png -bm 2\nnewmtl b\nPr 1\ndisp -mm 0 1 d.png\n',
);
const PLY = [
  bytesOf(samples.SQUARE_PLY),
  bytesOf(samples.SQUARE_PLY.replace('face', 'tristrips')),
  samples.binaryPly({ comment: 'TextureFile a.png' }),
  samples.binaryPly({ big: true }),
];
const LEGACY = json(
  samples.legacySquare({
    name: 'a',
    scale: 2,
    faces: [255, 0, 1, 2, 3, 0, 0, 0, 1, 2, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2],
    normals: [0, 0, 1],
    colors: [255],
    influencesPerVertex: 1,
    skinIndices: [0, 0, 0, 0],
    skinWeights: [1, 1, 1, 1],
    morphTargets: [{ name: 'a', vertices: SQUARE }],
    materials: [
      {
        DbgName: 'a',
        shading: 'phong',
        colorDiffuse: [1, 1, 1],
        mapDiffuse: 'a.png',
        mapDiffuseRepeat: [1, 2],
      },
    ],
  }),
);
const GLTF = gltfSquare({ buffers: [{ uri: 'a%20b.bin' }], images: [{ uri: 'a.png' }] });
const LOOSE_JSON = bytesOf(
  `{ // note\n color: 0xff, 'map': "texture!./a.png", list: [1, { "url": "b.png" },], }`,
);
const INDEX = {
  format: 1,
  name: 'a',
  bundle: ['b'],
  mesh: ['a.obj'],
  files: { 'mesh/a.obj': { size: 1, hash: 'f', refs: ['a.mtl'] } },
};
const PACKED = ['a.obj', 'b/c.mtl'].map((id) => ({ id, type: 'raw', content: bytesOf(id) }));
const MODELS = [parseObj(OBJ), parseObj(OBJ), parsePly(PLY[2]), parseStl(samples.binaryStl())];
const CLIPS = encodeClips(new Map([['a', [...sourceClips().values()].flat()]]));
const [{ table: CLIP_TABLE }] = CLIPS.tables.values();
const [TRACK_POOL] = CLIPS.pools.values();
const IMAGES = [
  'quadrants.jpg',
  'quadrants.gif',
  'quadrants.bmp',
  'quadrants.avif',
  'quadrants.webp',
  'lossy.webp',
  'alpha.webp',
];

const MENTIONING = {
  json: LOOSE_JSON,
  js: bytesOf(`/* a */ define('a', ['mesh!./a.obj', "./b"], function () { require('c'); }); // d`),
  obj: OBJ,
  mtl: MTL,
  ply: PLY[2],
  dae: bytesOf('<COLLADA><image id="a"><init_from>a%20&amp;&#x41;.png</init_from></image><image/></COLLADA>'),
  glsl: bytesOf('/* a */\n#include "./a.glsl" // b\n#include <common>\nvoid main() {}\n'),
  gltf: json(GLTF),
};

/** Each parser of our own, with sound files to mutate. */
export const TARGETS = {
  obj: [parseObj, OBJ],
  mtl: [parseMtl, MTL],
  ply: [parsePly, ...PLY],
  prwm: [parsePrwm, prwm(), prwm({ big: true, index: Uint32Array.of(0, 1, 2) })],
  stl: [parseStl, bytesOf(samples.SQUARE_STL), samples.binaryStl('COLOR=abcd')],
  'format-3': [async (bytes) => parseLegacyModel(await readJson(bytes)), LEGACY],
  dds: [
    (bytes) => tidyDds(bytes, limits),
    dds({ code: 'DXT1', width: 4, levels: 3, cube: true }, new Uint8Array(144)),
    dds({ code: 28, width: 2 }, new Uint8Array(16)),
    dds({ masks: [24, 0xff0000, 0xff00, 0xff], width: 2 }, new Uint8Array(12)),
  ],
  glb: [
    (bytes) => readGltf(bytes, limits),
    glb({ asset: GLTF.asset }, new Uint8Array(8)),
    json({ asset: GLTF.asset }),
  ],
  'image-header': [readImageSize, bytesOf(quadrants()), ...IMAGES.map(fixture)],
  json: [readJson, LOOSE_JSON, samples.SAVED_AS['UTF-16']('{ "a": [1] }')],
  index: [
    async (bytes) => readIndex(await parseIndexObject(bytes, limits), limits),
    bytesOf('/* a */ // b\ndefine([], ', json(INDEX), ');\n'),
  ],
  prwb: [
    (bytes) => new DictionaryReader(readHeader(bytes, limits), limits).read(bytes),
    writePack(PACKED),
    writePack(PACKED, 'BNDL'),
  ],
  baked: [(bytes) => decodeBlock(bytes, limits), encodeBlock(MODELS.map((model) => encodeModel(model)))],
  clips: [(bytes) => decodeClips(bytes, [TRACK_POOL], limits), CLIP_TABLE],
  tracks: [(bytes) => decodeClips(CLIP_TABLE, [bytes], limits), TRACK_POOL],
  mesh: [
    (bytes) => decodeMesh(bytes, limits),
    ...Object.values(sampleMeshes()).map((sample) => encodeMesh(...sample)),
  ],
  ...Object.fromEntries(
    Object.entries(MENTIONING).map(([extension, sample]) => [
      `references-${extension}`,
      [(bytes) => findMentions(`a.${extension}`, bytes), sample],
    ]),
  ),
};
