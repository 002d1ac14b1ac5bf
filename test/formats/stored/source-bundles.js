import { BLUE, GREEN, quadrants, solid } from '../../support/png.js';
import { SQUARE_BIN, dataUrl, gltfSquare } from '../../support/samples.js';
import { largeMeshes, roundedMeshes, smallMeshes } from './source-meshes.js';

/** JSON.stringify would lose -0 and the infinities. As a 32-bit float, 1e39 is infinite. */
const spell = (value) => (Object.is(value, -0) ? '-0' : String(value).replace('Infinity', '1e39'));

function geometryJson({ attributes, index }) {
  const members = Object.entries(attributes).map(
    ([name, { array, itemSize, normalized }]) =>
      `"${name}":{"type":"${array.constructor.name}","itemSize":${itemSize},"normalized":${normalized},` +
      `"array":[${Array.from(array, spell)}]}`,
  );
  const indexMember = index ? `,"index":{"array":[${index}]}` : '';
  return `{"type":"BufferGeometry","data":{"attributes":{${members}}${indexMember}}}`;
}

const geometryFiles = (meshes) =>
  Object.fromEntries(
    Object.entries(meshes).map(([name, mesh]) => [`geometry/${name}.json`, geometryJson(mesh)]),
  );

const picturedSquare = (image, fields) =>
  gltfSquare({
    images: [{ uri: dataUrl('image/png', image) }],
    textures: [{ source: 0, sampler: 0 }],
    samplers: [{ magFilter: 9728, wrapS: 33648 }],
    materials: [
      { name: 'picture', pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicFactor: 0 } },
    ],
    ...fields,
  });

const companionFiles = () => ({
  'mesh/halves.obj': `mtllib halves.mtl
v -1 -1 0\nv 0 -1 0\nv 1 -1 0\nv -1 1 0\nv 0 1 0\nv 1 1 0\nvt 0.5 0.5
usemtl painted\nf 1/1 2/1 5/1 4/1\nusemtl papered\nf 2/1 3/1 6/1 5/1\n`,
  'mesh/halves.mtl': 'newmtl painted\nKd 1 0 0\nNs 12\nnewmtl papered\nPr 0.25\nmap_Kd -s 2 3 1 paper.png\n',
  'mesh/paper.png': solid(GREEN),
  'mesh/outside.bin': SQUARE_BIN,
  'mesh/outside.gltf': picturedSquare(quadrants(), {
    buffers: [{ byteLength: SQUARE_BIN.length, uri: 'outside.bin' }],
  }),
  'mesh/deep/placed.gltf': picturedSquare(solid(BLUE), {
    nodes: [
      { name: 'arm', translation: [1, 2, 3], children: [1], extras: { joint: 7 } },
      { name: 'hand', mesh: 0, rotation: [0, 0, 1, 0], scale: [2, 3, 4] },
    ],
  }),
});

/** For each pack, its bundle's files and the flags of `three-bundles pack`. */
export const SOURCE_BUNDLES = {
  'branches.prwb': { files: () => geometryFiles(smallMeshes()), flags: [] },
  'branches-rounded.prwb': { files: () => geometryFiles(roundedMeshes()), flags: ['--quantize'] },
  'branches-large.prwb': { files: () => geometryFiles(largeMeshes()), flags: ['--gzip'] },
  'companions.prwb': { files: companionFiles, flags: [] },
};
