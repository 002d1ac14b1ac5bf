const POINTS = [0, 0, 0, 1, 0, 0, 0, 1, 0];
const arrays = [
  new Float32Array(POINTS),
  new Uint8Array(12),
  new Float32Array([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]),
  new Float32Array([0, 1]),
];

/**
 * A glTF of a triangle that is skinned to the bone `hand.r`, and of a `Sword`, which has a `Gem`. In one second,
 * the clip `Walk` moves the bone from 0 to `stride` along x. `Idle` holds it at y = 1.
 */
export function puppet(stride = 2) {
  const data = [...arrays, new Float32Array([0, 0, 0, stride, 0, 0]), new Float32Array([0, 1, 0, 0, 1, 0])];
  const clip = (name, output) => ({
    name,
    samplers: [{ input: 3, output }],
    channels: [{ sampler: 0, target: { node: 1, path: 'translation' } }],
  });
  return {
    asset: { version: '2.0' },
    scene: 0,
    scenes: [{ nodes: [0, 1, 2] }],
    nodes: [
      { name: 'Body', mesh: 0, skin: 0 },
      { name: 'hand.r', extras: { grip: 1 } },
      { name: 'Sword', mesh: 1, children: [3] },
      { name: 'Gem', mesh: 1 },
    ],
    skins: [{ joints: [1] }],
    meshes: [{ POSITION: 0, JOINTS_0: 1, WEIGHTS_0: 2 }, { POSITION: 0 }].map((attributes) => ({
      primitives: [{ attributes }],
    })),
    animations: [clip('Walk', 4), clip('Idle', 5)],
    accessors: [
      { type: 'VEC3', count: 3, min: [0, 0, 0], max: [1, 1, 0] },
      { type: 'VEC4', count: 3, componentType: 5121 },
      { type: 'VEC4', count: 3 },
      { type: 'SCALAR', count: 2, min: [0], max: [1] },
      { type: 'VEC3', count: 2 },
      { type: 'VEC3', count: 2 },
    ].map((accessor, bufferView) => ({ bufferView, componentType: 5126, ...accessor })),
    bufferViews: data.map(({ byteLength }, buffer) => ({ buffer, byteLength })),
    buffers: data.map(({ buffer, byteLength }) => ({
      byteLength,
      uri: `data:application/octet-stream;base64,${Buffer.from(buffer).toString('base64')}`,
    })),
  };
}
