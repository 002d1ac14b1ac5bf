// Geometries of our own for `mesh1`, made with arithmetic that gives the same bits everywhere.
import { computeNormals } from '../../lib/formats/normals.js';
import { randomFrom } from '../fuzz/mutate.js';

export const ROUNDING = new Map([
  ['position', 1024],
  ['normal', 127],
  ['tangent', 127],
  ['uv', 4096],
  ['skinWeight', 1024],
]);

export const attribute = (name, values, itemSize, Type = Float32Array) => ({
  name,
  array: Type.from(values),
  itemSize,
});

function circle(turn) {
  const [x, y] = [Math.abs((turn % 1) * 4 - 2) - 1, Math.abs(((turn + 0.75) % 1) * 4 - 2) - 1];
  return [x, y].map((value) => value / Math.sqrt(x * x + y * y));
}

/** A bumpy ring with a hole in its skin, diagonals both ways, and two seams in its UVs. */
export function ring(side = 12) {
  const random = randomFrom(side);
  const bumps = Array.from({ length: side * side }, () => 1 + random(100) / 200 / side);
  const [positions, uvs, shared, index] = [[], [], [], []];
  for (let row = 0; row <= side; row++) {
    for (let column = 0; column <= side; column++) {
      const [[x, y], [out, z]] = [circle(row / side), circle(column / side)];
      const point = (row % side) * side + (column % side);
      positions.push(x * (3 + out * bumps[point]), y * (3 + out * bumps[point]), z);
      uvs.push(row / side, column / side);
      shared.push(point);
      const [a, b, c, d] = [0, side + 1, side + 2, 1].map((step) => row * (side + 1) + column + step);
      if (row < side && column < side && point !== side + 2)
        index.push(...(random(3) ? [a, b, c, a, c, d] : [a, b, d, b, c, d]));
    }
  }
  const normals = computeNormals(positions, index, shared);
  return {
    attributes: [
      attribute('position', positions, 3),
      attribute('normal', normals, 3),
      attribute('uv', uvs, 2),
    ],
    index: (shared.length > 65535 ? Uint32Array : Uint16Array).from(index),
  };
}

/** The same triangles with no index, and with their own flat normals. */
export function faceted({ attributes, index }) {
  const spread = attributes.map(({ name, array, itemSize }) =>
    attribute(
      name,
      [...index].flatMap((vertex) => [...array.subarray(vertex * itemSize, (vertex + 1) * itemSize)]),
      itemSize,
    ),
  );
  spread[1].array = computeNormals(spread[0].array, [...index.keys()]);
  return { attributes: spread };
}

/** A ring with hand-made normals, a skin, morph targets and groups. */
export function character() {
  const geometry = ring(10);
  const random = randomFrom(1);
  const normals = geometry.attributes[1].array;
  const each = (make) => Array.from({ length: normals.length / 3 }, (_, vertex) => make(vertex)).flat();
  const unit = (vector) =>
    vector.map((value) => value / Math.sqrt(vector.reduce((sum, part) => sum + part * part, 0)));
  normals.set(each((vertex) => unit([0, 1, 2].map((axis) => normals[vertex * 3 + axis] + random(20) / 100))));
  const weights = () => {
    const parts = [1 + random(9), random(9), random(3), 0];
    return parts.map((part) => part / (parts[0] + parts[1] + parts[2]));
  };
  geometry.attributes.push(
    attribute(
      'tangent',
      each((vertex) => [...unit([normals[vertex * 3 + 1], -normals[vertex * 3], 0.1]), vertex < 60 ? 1 : -1]),
      4,
    ),
    attribute(
      'skinIndex',
      each((vertex) => [vertex >> 4, 1 + (vertex >> 4), 0, 0]),
      4,
      Uint16Array,
    ),
    attribute('skinWeight', each(weights), 4),
    {
      ...attribute(
        'color',
        each((vertex) => [vertex, 255 - vertex, random(256)]),
        3,
        Uint8Array,
      ),
      normalized: true,
    },
  );
  const target = (name, moved) =>
    attribute(
      name,
      each((vertex) => (vertex >> 2 === moved ? [0.1, vertex / 100, 0] : [0, 0, 0])),
      3,
    );
  return {
    ...geometry,
    name: 'knight',
    userData: { side: 'left' },
    groups: [
      [0, 300, 0],
      [300, geometry.index.length - 300, 1],
    ],
    morphs: { position: [target('smile', 3), target('', 9)], normal: [target('smile', 3), target('', 9)] },
    morphsAreRelative: true,
  };
}

/** Adds tangents to a ring, which run around its axis as its u does. */
export function withTangents(geometry) {
  const [{ array: positions }, { array: normals }] = geometry.attributes;
  const tangents = [];
  for (let at = 0; at < positions.length; at += 3) {
    const around = [-positions[at + 1], positions[at], 0];
    const along = around[0] * normals[at] + around[1] * normals[at + 1];
    const [x, y, z] = around.map((value, axis) => value - along * normals[at + axis]);
    tangents.push(...[x, y, z].map((value) => value / Math.sqrt(x * x + y * y + z * z)), 1);
  }
  return { ...geometry, attributes: geometry.attributes.toSpliced(1, 0, attribute('tangent', tangents, 4)) };
}

const TYPES = [Float32Array, Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];

/** Random triangles over few places: edges with many triangles, triangles with no area, and unused vertices. */
export function tangle(seed) {
  const random = randomFrom(seed);
  const count = 3 * (1 + random(30));
  const list = (length, make) => Array.from({ length }, make);
  const bits = () =>
    random(4) ? (random(65536) << 16) | random(65536) : [0, 1 << 31, -1, 0x7f800000][random(4)];
  const [places, reach, size, Type] = [1 + random(4), 1 + random(count), 1 + random(5), TYPES[random(7)]];
  const noise = new Type(Int32Array.from(list(count * size, bits)).buffer, 0, count * size);
  const positions = random(5)
    ? Float32Array.from(list(count * 3, () => random(places)))
    : new Float32Array(Int32Array.from(list(count * 3, bits)).buffer);
  const index = random(4)
    ? (random(2) ? Uint16Array : Uint32Array).from(list(3 * random(120), () => random(reach)))
    : undefined;
  const triangles = (index?.length ?? count) / 3;
  return {
    attributes: [
      { name: 'position', array: positions, itemSize: 3 },
      { name: 'noise', array: noise, itemSize: size },
      attribute(
        'uv',
        list(count * 2, () => random(2)),
        2,
      ),
      attribute(
        'id',
        list(count, (_, vertex) => vertex),
        1,
        Uint16Array,
      ),
    ],
    ...(index && { index }),
    groups: list(random(3), (_, material) => [
      3 * random(triangles + 1),
      3 * random(triangles + 1),
      material,
    ]),
  };
}

/** Geometries with their options, which between them take every path of the decoder. */
export function sampleMeshes() {
  const moved = { rounding: ROUNDING, reorder: true };
  const dented = ring();
  dented.attributes[1].array.set([0, 0, -1, 0.6, 0.8, 0], 60);
  const creased = ring(8);
  creased.attributes[1].array = computeNormals(creased.attributes[0].array, creased.index);
  const torn = ring(7);
  torn.index = torn.index.slice(60);
  return {
    torn: [torn, moved],
    uneven: [
      { attributes: [attribute('position', [0, 1, 2, 3, 4, 5], 3), attribute('uv', [1, 2, 3], 2)] },
      moved,
    ],
    dented: [dented, moved],
    creased: [creased, moved],
    large: [ring(56), moved],
    'faceted-bare': [{ attributes: faceted(ring(4)).attributes.slice(0, 2) }, moved],
    'smooth-in-order': [withTangents(ring(9)), { rounding: ROUNDING }],
    tangents: [withTangents(ring(9)), moved],
    faceted: [faceted(ring(6)), moved],
    character: [character(), moved],
    'character-in-order': [character(), { rounding: ROUNDING }],
    'exact-reordered': [ring(5), { reorder: true }],
    exact: [ring(5), {}],
    instances: [
      {
        attributes: [
          attribute(
            'matrix',
            Array.from({ length: 80 }, (_, at) => ((at % 16) % 5 ? at >> 4 : 1)),
            16,
          ),
        ],
      },
      {},
    ],
    ...Object.fromEntries(
      [1, 2, 3, 4, 5, 6, 7, 8].map((seed) => [`tangle-${seed}`, [tangle(seed), { reorder: seed > 2 }]]),
    ),
  };
}
