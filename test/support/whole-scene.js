import { GREEN, solid } from './png.js';
import { bytesOf, dataUrl } from './samples.js';

const COMPONENT_TYPES = { Uint8Array: 5121, Uint16Array: 5123, Float32Array: 5126 };
const SIZES = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT4: 16 };

/** `describe` gives a glTF document's fields. Its argument stores an array, and gives the number of its accessor. */
export function gltfWith(describe) {
  const [parts, bufferViews, accessors] = [[], [], []];
  let byteOffset = 0;
  const store = (type, values) => {
    const array = ArrayBuffer.isView(values) ? values : Float32Array.from(values.flat());
    const columns = Array.from({ length: SIZES[type] }, (_, axis) =>
      array.filter((_, at) => at % SIZES[type] === axis),
    );
    const bounds = {
      min: columns.map((column) => Math.min(...column)),
      max: columns.map((column) => Math.max(...column)),
    };
    const padding = new Uint8Array(-array.byteLength & 3);
    bufferViews.push({ buffer: 0, byteOffset, byteLength: array.byteLength });
    parts.push(array, padding);
    byteOffset += array.byteLength + padding.length;
    const componentType = COMPONENT_TYPES[array.constructor.name];
    return (
      accessors.push({
        bufferView: accessors.length,
        componentType,
        count: columns[0].length,
        type,
        ...bounds,
      }) - 1
    );
  };
  const fields = describe(store);
  const buffers = [{ byteLength: byteOffset, uri: dataUrl('application/octet-stream', bytesOf(...parts)) }];
  return { asset: { version: '2.0' }, buffers, bufferViews, accessors, ...fields };
}

const count = (length, make) => Array.from({ length }, (_, at) => make(at));

/** A glTF file with one of everything that is not a static shape: a bending ribbon, and what stands around it. */
export const wholeScene = () =>
  gltfWith((store) => {
    const heights = count(18, (at) => (at >> 1) / 4);
    const attributes = {
      POSITION: store(
        'VEC3',
        heights.map((y, at) => [(at % 2) - 0.5, y, 0]),
      ),
      TEXCOORD_0: store(
        'VEC2',
        heights.map((y, at) => [at % 2, y / 2]),
      ),
    };
    const indices = store(
      'SCALAR',
      Uint16Array.from(count(8, (row) => [0, 1, 2, 2, 1, 3].map((corner) => 2 * row + corner)).flat()),
    );
    const skinned = {
      JOINTS_0: store('VEC4', Uint8Array.from(heights.flatMap(() => [0, 1, 0, 0]))),
      WEIGHTS_0: store(
        'VEC4',
        heights.map((y) => [1 - y / 2, y / 2, 0, 0]),
      ),
    };
    const times = count(31, (at) => at / 30);
    const input = store('SCALAR', times);
    const ends = store('SCALAR', [0, 1]);
    const clip = (name, node, path, sampler) => ({
      name,
      channels: [{ sampler: 0, target: { node, path } }],
      samplers: [sampler],
    });
    const lowered = (y) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -y, 0, 1];
    return {
      extensionsUsed: ['KHR_lights_punctual', 'KHR_materials_variants', 'EXT_mesh_gpu_instancing'],
      extensions: {
        KHR_lights_punctual: {
          lights: [{ type: 'spot', color: [1, 0.5, 0.25], intensity: 3, spot: { outerConeAngle: 0.5 } }],
        },
        KHR_materials_variants: { variants: [{ name: 'summer' }] },
      },
      scenes: [{ nodes: [0, 1, 3, 4, 5, 6], extras: { level: 7 } }],
      nodes: [
        { name: 'ribbon', mesh: 0, skin: 0 },
        { name: 'hip', children: [2] },
        { name: 'knee.l', translation: [0, 1, 0] },
        { name: 'flag', mesh: 1, translation: [2, 0, 0] },
        {
          name: 'fence',
          mesh: 2,
          extensions: {
            EXT_mesh_gpu_instancing: {
              attributes: {
                TRANSLATION: store('VEC3', [
                  [-2, 0, 0],
                  [-3, 0, 0],
                ]),
              },
            },
          },
        },
        { name: 'lamp', translation: [0, 3, 1], extensions: { KHR_lights_punctual: { light: 0 } } },
        { camera: 0, translation: [0, 1, 5] },
      ],
      cameras: [{ type: 'perspective', perspective: { yfov: 0.7, znear: 0.5, zfar: 40 } }],
      skins: [{ joints: [1, 2], inverseBindMatrices: store('MAT4', [lowered(0), lowered(1)]) }],
      meshes: [
        {
          primitives: [
            {
              attributes: { ...attributes, ...skinned },
              indices,
              material: 0,
              extensions: { KHR_materials_variants: { mappings: [{ material: 1, variants: [0] }] } },
            },
          ],
        },
        {
          primitives: [
            {
              attributes,
              indices,
              targets: [
                {
                  POSITION: store(
                    'VEC3',
                    heights.map((y) => [0, 0, y * y]),
                  ),
                },
              ],
            },
          ],
          weights: [0.25],
          extras: { targetNames: ['gust'] },
        },
        { primitives: [{ attributes, indices, material: 0 }] },
      ],
      materials: [
        { name: 'winter', pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1], metallicFactor: 0 } },
        { name: 'leaves', pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicFactor: 0 } },
      ],
      textures: [{ source: 0 }],
      images: [{ uri: dataUrl('image/png', solid(GREEN)) }],
      animations: [
        clip('Walking_A', 2, 'rotation', {
          input,
          output: store(
            'VEC4',
            times.map((t) => [Math.sin(t / 2), 0, 0, Math.cos(t / 2)]),
          ),
        }),
        clip('Wave', 3, 'weights', { input: ends, output: store('SCALAR', [0, 1]), interpolation: 'STEP' }),
        clip('Dolly', 6, 'translation', {
          input: ends,
          output: store(
            'VEC3',
            count(6, (at) => [at, 1, 5 - at]),
          ),
          interpolation: 'CUBICSPLINE',
        }),
      ],
    };
  });
