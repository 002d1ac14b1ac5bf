import { expect } from 'chai';
import { simplify } from '../../tools/steps/geometry/simplify.js';

const SIDE = 48;
const LEAST = 50;

const hills = (x, y) => (Math.sin(5 * x) * Math.cos(4 * y)) / 20;
const flat = () => 0;

const attribute = (name, rows, Type = Float32Array) => ({
  name,
  itemSize: rows[0].length,
  array: Type.from(rows.flat()),
});

/** A sheet over the unit square, moved `left` along x. `more` gives the values of other attributes at each x and y. */
function sheet({ left = 0, height = hills, ...more } = {}) {
  const points = [];
  const index = [];
  for (let row = 0; row <= SIDE; row++) {
    for (let column = 0; column <= SIDE; column++) {
      const at = points.push([left + column / SIDE, row / SIDE]) - 1;
      if (column < SIDE && row < SIDE)
        index.push(at, at + 1, at + SIDE + 2, at, at + SIDE + 2, at + SIDE + 1);
    }
  }
  const values = { position: (x, y) => [x, y, height(x, y)], ...more };
  const attributes = Object.entries(values).map(([name, valueAt]) =>
    attribute(
      name,
      points.map((point) => valueAt(...point)),
      name === 'skinIndex' ? Uint16Array : undefined,
    ),
  );
  return { attributes, index: Uint16Array.from(index) };
}

const valueOf = ({ array, itemSize }, vertex) => [
  ...array.subarray(itemSize * vertex, itemSize * (vertex + 1)),
];

const withoutIndex = ({ attributes, index }) => ({
  attributes: attributes.map((one) =>
    attribute(
      one.name,
      Array.from(index, (vertex) => valueOf(one, vertex)),
    ),
  ),
});

/** Each is three corners, and a corner has its value of each attribute, and of the first morph target. */
function trianglesOf(
  { attributes, index, morphs },
  [start, count] = [0, index?.length ?? attributes[0].array.length / 3],
) {
  const all = [...attributes, ...(morphs ? [{ ...morphs.position[0], name: 'morph' }] : [])];
  const corner = (at) => Object.fromEntries(all.map((one) => [one.name, valueOf(one, index?.[at] ?? at)]));
  return Array.from({ length: count / 3 }, (_, at) =>
    [0, 1, 2].map((place) => corner(start + 3 * at + place)),
  );
}

/** The edges that no triangle runs back along. Two surfaces meet without a crack where they have the same ones. */
function openEdges(triangles) {
  const edges = triangles.flatMap((corners) =>
    corners.map(({ position }, at) => [position, corners[(at + 1) % 3].position]),
  );
  const all = new Set(edges.map(String));
  return edges
    .filter(([from, to]) => !all.has(String([to, from])))
    .map(String)
    .sort();
}

/** The source's levels, and then the source. */
async function levelsOf(source) {
  const levels = await simplify(source, LEAST);
  expect(levels).not.to.have.length(0);
  return [...levels.map(({ geometry }) => geometry), source];
}

/** How far `read` is from `truth` at worst, in the middle of a triangle. */
function worstMiss(geometry, read, truth) {
  const misses = trianglesOf(geometry).map((corners) => {
    const mean = (value) => corners.reduce((sum, corner) => sum + value(corner) / 3, 0);
    return Math.abs(mean(read) - truth(...[0, 1].map((axis) => mean(({ position }) => position[axis]))));
  });
  return Math.max(...misses);
}

describe('The levels of a geometry', () => {
  it('have more triangles and less error with each step, and the error is about their distance from the source', async () => {
    const levels = await simplify(sheet(), LEAST);
    expect(levels.length).to.be.above(1);
    levels.forEach(({ geometry, error }, at) => {
      const finer = levels[at + 1] ?? { geometry: sheet(), error: 0 };
      expect(geometry.index.length).to.be.below(finer.geometry.index.length);
      expect(error).to.be.above(finer.error);
      expect(worstMiss(geometry, ({ position }) => position[2], hills)).to.be.within(error / 10, 10 * error);
    });
  });

  it("keep every edge of the border, so that they meet a neighbour's at any of its levels", async () => {
    for (const source of [sheet(), sheet({ left: 1 })])
      for (const level of await levelsOf(source))
        expect(openEdges(trianglesOf(level))).to.deep.equal(openEdges(trianglesOf(source)));
  });

  it('keep each group, with its material and its own border', async () => {
    const third = 2 * SIDE * SIDE;
    const source = {
      ...sheet(),
      groups: [
        [0, third, 1],
        [third, 2 * third, 0],
      ],
    };
    const outline = (geometry) =>
      geometry.groups.map((group) => [group[2], openEdges(trianglesOf(geometry, group))]);
    for (const level of await levelsOf(source)) {
      expect(outline(level)).to.deep.equal(outline(source));
      expect(level.groups[0][1] + level.groups[1][1]).to.equal(level.index.length);
    }
  });

  it('have no triangle across a UV seam, and no crack along it', async () => {
    // The right half is an island of its own, only a little way off, so that crossing over would cost little.
    const source = withoutIndex(sheet({ uv: (x, y) => [x, y] }));
    const isRight = (corners) => corners.some(({ position: [x] }) => x > 0.5);
    trianglesOf(source).forEach((corners, at) => {
      if (isRight(corners))
        for (const place of [0, 2, 4]) source.attributes[1].array[6 * at + place] += 1 / 4096;
    });
    for (const level of await levelsOf(source)) {
      const triangles = trianglesOf(level);
      const islands = triangles.map(
        (corners) => new Set(corners.map(({ position, uv }) => uv[0] > position[0])).size,
      );
      expect(new Set(islands)).to.deep.equal(new Set([1]));
      expect(openEdges(triangles)).to.have.length(4 * SIDE);
    }
  });

  it('share vertices and stay closed, though the source has no index', async () => {
    const [[indexed], [loose]] = [await levelsOf(sheet()), await levelsOf(withoutIndex(sheet()))];
    const points = new Set(
      trianglesOf(loose).flatMap((corners) => corners.map(({ position }) => String(position))),
    );
    expect(loose.attributes[0].array).to.have.length(3 * points.size);
    expect(openEdges(trianglesOf(loose))).to.deep.equal(openEdges(trianglesOf(indexed)));
  });

  /** Rises from 0 to 1 over the middle sixth. */
  const joint = (x) => Math.min(1, Math.max(0, 6 * (x - 0.5) + 0.5));

  it('keep the vertices at which a flat skin bends', async () => {
    const skin = { skinIndex: () => [3, 7, 0, 0], skinWeight: (x) => [1 - joint(x), joint(x), 0, 0] };
    for (const level of await levelsOf(sheet({ height: flat, ...skin }))) {
      expect(valueOf(level.attributes[1], 0)).to.deep.equal([3, 7, 0, 0]);
      expect(worstMiss(level, ({ skinWeight }) => skinWeight[1], joint)).to.be.below(0.1);
    }
  });

  it('keep the shape of a morph target, relative or not, though the geometry is flat at rest', async () => {
    for (const morphsAreRelative of [true, false]) {
      const [target] = sheet({
        position: (x, y) => (morphsAreRelative ? [0, 0, joint(x) / 4] : [x, y, joint(x) / 4]),
      }).attributes;
      const source = { ...sheet({ height: flat }), morphs: { position: [target] }, morphsAreRelative };
      for (const level of await levelsOf(source)) {
        expect(level.morphsAreRelative).to.equal(morphsAreRelative);
        expect(worstMiss(level, ({ morph }) => 4 * morph[2], joint)).to.be.below(0.1);
      }
    }
  });
});
