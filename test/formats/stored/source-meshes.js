import { Vector3 } from 'three';
import { seededRandom } from '../../support/faults.js';

// The meshes that test/fixtures/stored-v1 was written from, so none of them may change. They use only arithmetic
// that every engine rounds alike, which rules out Math.sin.

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const attribute = (items, Type = Float32Array, normalized = false) => ({
  array: Type.from(items.flat()),
  itemSize: items[0].length ?? 1,
  normalized,
});
const decimals = (items, scale) =>
  items.map((item) => item.map((value) => Math.round(value * scale) / scale + 0));
const unit = (vector) => vector.divideScalar(vector.length()).toArray();

/** Area-weighted normals. Vertices for which `keyOf` gives the same share one. */
function normalsOf(points, index, keyOf = (vertex) => vertex) {
  const sums = new Map(points.map((_, vertex) => [keyOf(vertex), new Vector3()]));
  for (let at = 0; at + 3 <= index.length; at += 3) {
    const corners = index.slice(at, at + 3);
    const [a, b, c] = corners.map((vertex) => new Vector3(...points[vertex].map(Math.fround)));
    const cross = b.sub(a).cross(c.sub(a));
    for (const vertex of corners) sums.get(keyOf(vertex)).add(cross);
  }
  return points.map((_, vertex) => {
    const sum = sums.get(keyOf(vertex));
    return sum.length() > 0 ? unit(sum.clone()) : [0, 1, 0];
  });
}

/** A bumpy ball, from the six faces of a cube. Faces share positions along their seams, but not vertices. */
function ball(side) {
  const [points, uvs, index] = [[], [], []];
  for (let face = 0; face < 6; face++) {
    for (let at = 0; at < (side + 1) ** 2; at++) {
      const [column, row] = [at % (side + 1), Math.floor(at / (side + 1))];
      const sign = face < 3 ? 1 : -1;
      const onCube = [sign * side, sign * (2 * column - side), 2 * row - side];
      const [x, y, z] = unit(new Vector3(...times(3, (axis) => onCube[(axis + face) % 3] + 0)));
      const vertex = points.push([x * 1.3, y * (1 + x / 5), z * 0.9].map((value) => value + 0)) - 1;
      uvs.push([(face + column / side) / 7, row / side / 3]);
      const above = vertex + side + 1;
      if (column < side && row < side) index.push(vertex, vertex + 1, above + 1, vertex, above + 1, above);
    }
  }
  return { points, uvs, index };
}

function balls() {
  const { points, uvs, index } = ball(3);
  const smooth = normalsOf(points, index, (vertex) => points[vertex].join());
  const round = points.map((point) => unit(new Vector3(...point)));
  const shaded = (normals, more) => ({
    attributes: { position: attribute(points), normal: attribute(normals), ...more },
    index,
  });
  return {
    'normals-by-vertex': shaded(normalsOf(points, index)),
    'normals-by-position': shaded(smooth),
    'normals-stored': shaded(round, {
      uv: attribute(uvs),
      uv1: attribute(uvs.map(([u, v]) => [-v, 1 - u])),
      tangent: attribute(
        round.map(([x, y, z], at) => [y, z, x, at % 5 ? 1 : -1]),
        Float32Array,
        true,
      ),
    }),
  };
}

/** Random triangles over few positions: long lists of open edges, many vertices at a position, and slivers. */
function tangle(seed, positions, vertices, corners) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const places = times(positions, () => times(3, () => (below(2001) - 1000) / 100));
  const points = times(vertices, (at) => places[at % positions]);
  const index = [];
  while (index.length < corners)
    index.push(index.length > 3 && random() < 0.3 ? index.at(-1 - below(4)) : below(vertices));
  const uvs = times(12, () => [below(100) / 100, below(100) / 100]);
  return {
    attributes: { position: attribute(points), uv: attribute(times(vertices, () => uvs[below(12)])) },
    index,
  };
}

/** Loose triangles whose normals are 0 to 3 steps from their face's. One in four is upright, so its z is 0. */
function facets(seed, scale) {
  const random = seededRandom(seed);
  const points = times(50, (triangle) => {
    const [a, b, c] = decimals(
      times(3, () => times(3, () => random() * 2 - 1)),
      100,
    );
    return [a, b, triangle % 4 ? c : [a[0], a[1], c[2]]];
  }).flat();
  const normals = normalsOf(points, [...points.keys()]).map((normal) =>
    normal.map((value) => value + (Math.floor(random() * 7) - 3) / scale),
  );
  return { attributes: { position: attribute(points), normal: attribute(decimals(normals, scale)) } };
}

/** Every type of array and size of item, to the ends of their ranges. The odd count leaves gaps between arrays. */
function numberTypes() {
  const random = seededRandom(5);
  const items = (size, make) => times(11, () => times(size, make));
  const anyBits = () => Math.floor(random() * 2 ** 32);
  const extremes = [0, -0, 1e-45, -1e-45, 3.4e38, -3.4e38, Infinity, -Infinity, 1 / 3, -1 / 3, 0.1];
  const types = [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];
  return {
    attributes: {
      position: attribute(items(3, anyBits), Int16Array),
      normal: attribute(items(3, anyBits), Int8Array, true),
      ...Object.fromEntries(
        types.map((Type, at) => [Type.name, attribute(items(1 + (at % 4), anyBits), Type, at % 2 === 1)]),
      ),
      extremes: attribute(extremes),
      ...Object.fromEntries(
        times(8, (digits) => [`digits${digits}`, attribute(decimals(items(1, random), 10 ** digits))]),
      ),
    },
    index: [0, 1, 2, 0, 2, 3, 4, 5, 6, 6, 5, 7, 8, 9, 10],
  };
}

/** Faces with no normal of their own: one is a line, and one is cut short by the end of the index. */
function faceless() {
  const random = seededRandom(6);
  const onLine = times(3, (at) => [at, at, at]);
  const points = [...onLine, ...times(5, () => times(3, random))];
  const withUnused = [...points, [7, 7, 7]];
  const index = [0, 1, 2, 3, 4, 5, 6, 7];
  const directions = (size) => attribute(times(points.length, () => times(size, () => random() * 2 - 1)));
  return {
    'faceless-stored': { attributes: { position: attribute(points), normal: directions(3) } },
    'faceless-derived': {
      attributes: { position: attribute(withUnused), normal: attribute(normalsOf(withUnused, index)) },
      index,
    },
    'normals-of-four': { attributes: { position: attribute(points), normal: directions(4) } },
  };
}

/** Short indices, each of which treats vertex 0 or the last corners in a special way. */
function scraps() {
  const random = seededRandom(7);
  const points = times(5, () => times(3, random));
  // Vertex 5 has the position of vertex 1.
  points.push(points[1]);
  const scrap = (index, normal = attribute(normalsOf(points, index), Float32Array, true)) => ({
    attributes: { position: attribute(points), normal },
    index,
  });
  const withZeros = times(6, (at) =>
    unit(new Vector3(at % 2 ? 0 : random(), at % 2 ? random() : 0, random())),
  );
  return {
    'scrap-across-from-0': scrap([0, 1, 2, 2, 1, 3, 3, 4, 5, 0, 2]),
    'scrap-bow-tie': scrap([0, 1, 2, 2, 3, 4], attribute(withZeros)),
    'scrap-one-corner-over': scrap([4, 0, 2, 0, 1, 2, 2, 1, 3, 5]),
  };
}

/** The most attributes that a geometry may have. */
const crowded = () => ({
  attributes: Object.fromEntries(
    times(32, (at) => [at ? `extra${at}` : 'position', attribute([times(3, (axis) => at + axis)])]),
  ),
});

export const roundedMeshes = balls;

export const smallMeshes = () => ({
  ...balls(),
  ...faceless(),
  ...scraps(),
  crowded: crowded(),
  'facets-coarse': facets(1, 100),
  'facets-fine': facets(2, 1e6),
  'number-types': numberTypes(),
  'tangle-dense': tangle(3, 24, 60, 1200),
  'tangle-sparse': tangle(4, 170, 260, 700),
  // It equals another mesh, so it is stored as that one's number.
  'tangle-dense-copy': tangle(3, 24, 60, 1200),
});

/** A ribbon whose last triangle goes back to its start, which is a distance of three bytes. */
function ribbon(vertices) {
  const index = times(vertices - 2, (at) => (at % 2 ? [at + 1, at, at + 2] : [at, at + 1, at + 2])).flat();
  return {
    attributes: { position: attribute(times(vertices, (at) => [at >> 1, at & 1, 0])) },
    index: [...index, 9, 0, vertices - 1],
  };
}

/** Over 2 ** 21 scalars and then the first again, which is a distance of four bytes. */
function counter() {
  const vertices = 2 ** 19 + 2;
  const array = new Int32Array(4 * vertices).map((_, at) => (at >> 2) + (at & 3) * 2 ** 28 + 1);
  array[array.length - 1] = array[0];
  return {
    attributes: {
      position: { array: new Int8Array(3 * vertices), itemSize: 3, normalized: false },
      count: { array, itemSize: 4, normalized: false },
    },
  };
}

/** They are regular, so gzip leaves little of them. The ribbons lie on each side of the limit of 16-bit indices. */
export const largeMeshes = () => ({
  counter: counter(),
  'ribbon-65535': ribbon(65_535),
  'ribbon-65536': ribbon(65_536),
});
