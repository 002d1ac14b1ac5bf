import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { encodeBlock, encodeModel } from '../../lib/formats/baked/encode.js';
import { instance as bakedScript } from '../../lib/formats/baked/kernel/script.js';
import { parseIndexObject, readIndex } from '../../lib/formats/bundle-index.js';
import { decodeClips } from '../../lib/formats/clips/decode.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { tidyDds } from '../../lib/formats/dds.js';
import { readGltf } from '../../lib/formats/gltf.js';
import { readImageSize } from '../../lib/formats/image-header.js';
import { parseJson } from '../../lib/formats/json.js';
import { parseLegacyModel } from '../../lib/formats/legacy/legacy-model.js';
import { decodeMesh, decodeWith } from '../../lib/formats/mesh/decode.js';
import { encodeMesh } from '../../lib/formats/mesh/encode.js';
import { instantiate as meshScript } from '../../lib/formats/mesh/script.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { PART_TYPES } from '../../lib/formats/pack/entries.js';
import { writePack } from '../../lib/formats/pack/prwb-writer.js';
import { DictionaryReader, readHeader } from '../../lib/formats/pack/prwb.js';
import { decodeInMemory } from '../../lib/formats/stored/decoders.js';
import { decodeText } from '../../lib/formats/text.js';
import { reader as colladaReader } from '../../lib/kinds/model/collada/collada.js';
import { reader as fbxReader } from '../../lib/kinds/model/fbx/fbx.js';
import { readBinary as readFbxBinary } from '../../lib/kinds/model/fbx/read-binary.js';
import { readText as readFbxText } from '../../lib/kinds/model/fbx/read-text.js';
import { writeBinary } from '../../lib/kinds/model/fbx/write-binary.js';
import { geometryFromData } from '../../lib/kinds/model/geometry.js';
import { STATIC_CLASSES, createNodes } from '../../lib/kinds/model/model.js';
import { readSvg } from '../../lib/kinds/texture/svg.js';
import { decodeImage as decodeTga } from '../../lib/kinds/texture/tga.js';
import { PackStream } from '../../lib/sources/pack-stream.js';
import { findMentions } from '../../tools/disk/mentions.js';
import { readSettingsFile } from '../../tools/settings/settings-file.js';
import { NODE_PLATFORM as platform } from '../../tools/system/node-platform.js';
import { UsageError } from '../../tools/system/terminal.js';
import { sourceClips } from '../formats/stored/source-clips.js';
import { SKINNED, VARIED } from '../support/collada.js';
import { CUBIC, animatedFbx, fbx, twoSetFbx } from '../support/fbx.js';
import { sampleMeshes } from '../support/meshes.js';
import { parseObj, parsePly, parsePrwm, parseStl } from '../support/parse-model.js';
import { quadrants } from '../support/png.js';
import * as samples from '../support/samples.js';

// These targets run from source, where FBXLoader still asks a window for a camera's shape.
globalThis.window ??= { innerWidth: 320, innerHeight: 200 };

const { SQUARE, bytesOf, dds, fixture, glb, gltfSquare, prwm } = samples;
/** Low enough that a file which keeps to them also keeps to the bound on memory. */
const limits = { ...DEFAULT_LIMITS, unpackedBytes: 2 ** 26, imageSize: 2048 };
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
  ...['twotex', 'texcolor', 'splat'].map((name) => fixture(`../scans/p-${name}.ply`)),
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

const BLOCK = encodeBlock(MODELS.map((model) => encodeModel(model)));
const MESHES = Object.values(sampleMeshes()).map((sample) => encodeMesh(...sample).bytes);
const PARTS = new Map(
  Object.entries({ mesh: MESHES[0], geometries: BLOCK, clips: CLIP_TABLE, tracks: TRACK_POOL }),
);
const SCENE = json({
  nodes: [
    { type: 'Group', name: 'a', userData: { a: 1 } },
    { type: 'Mesh', parent: 0, geometry: 1, materials: [0], transform: [1, 2, 3, 0, 0, 0, 1, 1, 1, 1] },
  ],
  geometries: [
    ['mesh', 0],
    ['geometries', 0],
    ['mesh', 0],
  ],
  materials: ['a'],
  clips: ['clips', 'tracks'],
});

/** Decodes a description, and builds its geometries and its tree. */
async function buildScene(bytes) {
  const parts = [...PARTS].map(([name, content]) => ({
    id: `.parts/${name}`,
    type: [PART_TYPES[name]].flat()[0],
    content,
  }));
  const { nodes, geometries } = await decodeInMemory(
    'model',
    [{ id: 'a', type: 'baked2', content: bytes }, ...parts],
    limits,
  )('a');
  geometries.forEach(geometryFromData);
  createNodes(nodes, () => new STATIC_CLASSES.Group());
}

function streamPack(bytes) {
  const size = Math.max(Math.ceil(bytes.length / 4), 1);
  let at = 0;
  const stream = new PackStream('a.prwb', limits, {
    dictionary() {},
    entry: (entry) => stream.content(entry),
  });
  return stream.consume(async () => (at < bytes.length ? bytes.subarray(at, (at += size)) : undefined));
}

async function readSettings(bytes) {
  const folder = mkdtempSync(join(tmpdir(), 'three-bundles-settings-'));
  try {
    writeFileSync(join(folder, 'a.json'), bytes);
    await readSettingsFile(join(folder, 'a.json'));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Builds a model's hierarchy, as if each image that it names were missing. */
const readScene = (reader) => (bytes) =>
  reader.readScene(bytes, {
    limits,
    platform,
    warn() {},
    own: (resource) => resource,
    texture: async () => null,
  });

const tga = (type, ...pixels) => bytesOf([0, 0, type, ...Array(9).fill(0), 2, 0, 1, 0, 24, 0, ...pixels]);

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
  'pack-stream': [streamPack, writePack(PACKED), bytesOf(gzipSync(writePack(PACKED)))],
  settings: [
    readSettings,
    json({
      exclude: ['*.psd'],
      files: { 'a.png': { role: 'data', maxTexture: 4 } },
      variants: { low: { textures: 'webp' } },
    }),
  ],
  tga: [
    (bytes) => decodeTga({ limits, warn() {}, bytes: async () => bytes }, true),
    tga(2, 1, 2, 3, 4, 5, 6),
    tga(10, 0x81, 1, 2, 3),
  ],
  collada: [readScene(colladaReader), bytesOf(VARIED), bytesOf(SKINNED)],
  'fbx-text': [
    readScene(fbxReader),
    bytesOf(twoSetFbx(0, 1)),
    bytesOf(
      animatedFbx([
        [0, 0, CUBIC],
        [1, 5],
      ]),
    ),
  ],
  'fbx-binary': [
    (bytes) => readFbxBinary(bytes, limits),
    new Uint8Array(writeBinary(readFbxText(fbx()).children)),
  ],
  svg: [
    (bytes) => readSvg(bytes, { platform }),
    bytesOf('<svg xmlns="http://www.w3.org/2000/svg" width="2cm" viewBox="0 0 4 3"><rect/></svg>'),
  ],
  baked: [(bytes) => decodeBlock(bytes, limits), BLOCK],
  'baked-script': [(bytes) => decodeBlock(bytes, limits, async (job) => job(bakedScript)), BLOCK],
  baked2: [buildScene, SCENE],
  clips: [(bytes) => decodeClips(bytes, [TRACK_POOL], limits), CLIP_TABLE],
  tracks: [(bytes) => decodeClips(CLIP_TABLE, [bytes], limits), TRACK_POOL],
  mesh: [(bytes) => decodeMesh(bytes, limits), ...MESHES],
  'mesh-script': [(bytes) => decodeWith(meshScript(), bytes, limits), ...MESHES],
  ...Object.fromEntries(
    Object.entries(MENTIONING).map(([extension, sample]) => [
      `references-${extension}`,
      [(bytes) => findMentions(`a.${extension}`, bytes), sample],
    ]),
  ),
};
