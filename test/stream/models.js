import { shade } from '../support/photo.js';
import { png } from '../support/png.js';

/** Its channels move together, or a build would find KTX2 too poor for it. */
const image = (seed) =>
  png(256, 256, (x, y) => [
    ...[1, 0.8, 0.6].map((tint) => Math.round(tint * shade(x + 40 * seed, y, 0) + (x + y) / 64)),
    255,
  ]);

/** A glTF file of wavy squares from -1 to 1 that face +z. `extend` may add to each, and to the file. */
function tiles(name, seeds, side, extend = () => {}) {
  const gltf = { asset: { version: '2.0' }, scenes: [{ nodes: [] }], nodes: [] };
  const add = (list, item) => (gltf[list] ??= []).push(item) - 1;
  const accessor = (Type, type, rows) => {
    const array = Type.from(rows.flat());
    const uri = `data:application/octet-stream;base64,${Buffer.from(array.buffer).toString('base64')}`;
    const { byteLength } = array;
    const bufferView = add('bufferViews', { buffer: add('buffers', { uri, byteLength }), byteLength });
    const componentType = Type === Float32Array ? 5126 : 5123;
    const [min, max] = [Math.min, Math.max].map((pick) =>
      type === 'VEC3'
        ? [0, 1, 2].map((axis) => Math.fround(pick(...rows.map((row) => row[axis]))))
        : undefined,
    );
    return add('accessors', { bufferView, componentType, type, count: rows.length, min, max });
  };
  const uvs = Array.from({ length: (side + 1) ** 2 }, (_, at) => [
    (at % (side + 1)) / side,
    Math.floor(at / (side + 1)) / side,
  ]);
  const corners = uvs.flatMap(([u, v], at) =>
    u < 1 && v < 1 ? [0, 1, side + 2, 0, side + 2, side + 1].map((step) => at + step) : [],
  );
  const files = {};
  seeds.forEach((seed, at) => {
    const points = uvs.map(([u, v]) => [
      2 * u - 1,
      2 * v - 1,
      (Math.sin(19 * u + seed) * Math.cos(17 * v)) / 12,
    ]);
    const uri = `${name}${at}.png`;
    files[uri] = image(seed);
    const index = add('textures', { source: add('images', { uri }) });
    const primitive = {
      attributes: {
        POSITION: accessor(Float32Array, 'VEC3', points),
        NORMAL: accessor(Float32Array, 'VEC3', Array(points.length).fill([0, 0, 1])),
        TEXCOORD_0: accessor(Float32Array, 'VEC2', uvs),
      },
      indices: accessor(Uint16Array, 'SCALAR', corners),
      material: add('materials', {
        pbrMetallicRoughness: { baseColorTexture: { index } },
        // Software WebGL takes long to compile a lit material.
        extensions: { KHR_materials_unlit: {} },
      }),
    };
    const node = { mesh: add('meshes', { primitives: [primitive] }), translation: [10 * at, 0, 0] };
    gltf.scenes[0].nodes.push(add('nodes', node));
    gltf.extensionsUsed = ['KHR_materials_unlit'];
    extend({ gltf, add, accessor, node, primitive, points });
  });
  return { ...files, [`${name}.gltf`]: gltf };
}

function skin({ gltf, add, accessor, node, primitive, points }) {
  const joints = ['hip', 'arm'].map((name) => add('nodes', { name }));
  gltf.scenes[0].nodes.push(...joints);
  node.skin = add('skins', { joints });
  const weights = points.map(([x]) => [(1 - x) / 2, (1 + x) / 2, 0, 0]);
  primitive.attributes.JOINTS_0 = accessor(Uint16Array, 'VEC4', Array(points.length).fill([0, 1, 0, 0]));
  primitive.attributes.WEIGHTS_0 = accessor(Float32Array, 'VEC4', weights);
}

function morph({ accessor, primitive, points }) {
  const moves = points.map(([x, y]) => [y / 3, (x * x) / 3, 0]);
  primitive.targets = [{ POSITION: accessor(Float32Array, 'VEC3', moves) }];
}

/** Only the last instance is at the origin. */
function instance({ gltf, accessor, node }) {
  const places = [50, 40, 30, 20, 10, 0].map((far) => [0, 0, -10 * far]);
  gltf.extensionsUsed.push('EXT_mesh_gpu_instancing');
  node.extensions = {
    EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: accessor(Float32Array, 'VEC3', places) } },
  };
}

/** Each model has a tile at the origin. `row.gltf` has more at x = 10, 20 and 30. */
export const models = () => ({
  ...tiles('row', [0, 1, 2, 3], 56),
  ...tiles('tile', [4], 40),
  ...tiles('skinned', [5], 40, skin),
  ...tiles('morphed', [6], 40, morph),
  ...tiles('instanced', [7], 40, instance),
  ...tiles('whole', [8], 40),
  ...tiles('avif', [9], 1),
  ...tiles('ktx2', [10], 1),
});

export const SETTINGS = {
  files: {
    'a.bundle/whole.gltf': { stream: false },
    'a.bundle/avif0.png': { textures: 'avif' },
    'a.bundle/ktx20.png': { textures: 'ktx2' },
  },
};
