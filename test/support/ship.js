import { GREEN, RED, solid } from './png.js';

/** The square from -1 to 1 in x and y, with the image upright on it. */
export const QUAD_OBJ =
  'v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n';

export const QUAD_JSON = {
  type: 'BufferGeometry',
  data: {
    attributes: {
      position: { itemSize: 3, type: 'Float32Array', array: [-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0] },
      normal: { itemSize: 3, type: 'Float32Array', array: [0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1] },
      uv: { itemSize: 2, type: 'Float32Array', array: [0, 0, 1, 0, 1, 1, 0, 1] },
    },
    index: { type: 'Uint16Array', array: [0, 1, 2, 0, 2, 3] },
  },
};

/** A bundle whose `ship.json` is a red square, through a geometry, a material and a texture. */
export const SHIP = {
  'mesh/ship.json': { geometry: 'geometry!./ship.json', material: 'material!./hull.json' },
  'geometry/ship.json': QUAD_JSON,
  'material/hull.json':
    '// As people type it.\n{ type: "MeshBasicMaterial", "color": 0xffffff, "map": "texture!./hull.png", }',
  'texture/hull.png': solid(RED),
};

export const COMMON = { 'texture/panels.png': solid(GREEN) };

export const ALL_RED = Array(4).fill([255, 0, 0]);
export const ALL_GREEN = Array(4).fill([0, 255, 0]);
