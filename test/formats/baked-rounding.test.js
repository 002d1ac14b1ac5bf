import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { encodeBlock, encodeModel } from '../../lib/formats/baked/encode.js';
import { floats, singleShape } from '../../lib/formats/model-data.js';
import { chooseRoundings } from '../../tools/bake/quantize.js';
import { seededRandom } from '../support/faults.js';

// The figures here are those of "Rounding" in docs/pack-format.md.

const VERTICES = 300;

/** Loose triangles in a cube with sides of `size`, whose lowest corner is at `start` on each axis. */
function cloud(size, start = 0, seed = 1) {
  const random = seededRandom(seed);
  const values = (itemSize, make) => Array.from({ length: VERTICES * itemSize }, make);
  const directions = (...more) =>
    values(1, () => {
      const direction = [random() - 0.5, random() - 0.5, random() - 0.5];
      return [...direction.map((value) => value / Math.hypot(...direction)), ...more];
    }).flat();
  const positions = values(3, (_, at) => start + size * (at < 6 ? Math.floor(at / 3) : random()));
  return {
    attributes: [
      floats('position', positions, 3),
      floats('normal', directions(), 3),
      floats('tangent', directions(-1), 4),
      floats('uv', values(2, random), 2),
      floats('uv1', values(2, random), 2),
      floats('color', values(3, random), 3),
    ],
  };
}

/** The models as a reader gets them from one bundle that was packed with `--quantize`. */
function rounded(...models) {
  const roundings = chooseRoundings(new Map(models.map((model, at) => [`${at}`, model])));
  const encoded = models.map((model, at) => encodeModel(model, roundings.get(`${at}`)));
  return decodeBlock(encodeBlock(encoded), DEFAULT_LIMITS);
}

const valuesOf = (model, name, part = 0) =>
  model.geometries[part].attributes.find((one) => one.name === name).array;

const largestError = (before, after) => Math.max(...before.map((value, at) => Math.abs(value - after[at])));

/** The largest power of two of which all values are whole multiples. */
function stepOf(values) {
  let step = 2 ** 30;
  while (!values.every((value) => Number.isInteger(value / step))) step /= 2;
  return step;
}

/** Asserts that each value went to the nearest point of a grid from the origin, and gives the grid's step. */
function gridOf(source, result, name, part) {
  const after = valuesOf(result, name, part);
  const step = stepOf(after);
  expect(largestError(valuesOf(source, name, part), after), name).to.be.within(step / 4, step / 2);
  return step;
}

describe('Rounding', () => {
  it("puts positions on a grid from the origin, whose step is a power of two and at most 1/8,192 of the model's size", async () => {
    for (const size of [0.0123, 1, 1.999, 2.001, 777.7]) {
      const model = singleShape(cloud(size, -size / 3));
      expect(gridOf(model, (await rounded(model))[0], 'position')).to.be.within(size / 32_768, size / 8192);
    }
  });

  it('keeps that bound for a model that is far smaller or larger than the rest of its bundle', async () => {
    const sizes = [0.001, 0.26, 0.49, 1, 1, 1, 70, 5000];
    const models = sizes.map((size) => singleShape(cloud(size)));
    (await rounded(...models)).forEach((result, at) =>
      expect(stepOf(valuesOf(result, 'position')), `size ${sizes[at]}`).to.be.at.most(sizes[at] / 8192),
    );
  });

  it("gives one step to models from half to 32 times the bundle's median size", async () => {
    for (const median of [1, 1.9, 37]) {
      const models = [0.5, 0.7, 1, 1, 1, 9, 32].map((factor) => singleShape(cloud(median * factor)));
      const steps = (await rounded(...models)).map((result) => stepOf(valuesOf(result, 'position')));
      const alone = gridOf(models[2], (await rounded(models[2]))[0], 'position');
      expect(steps).to.deep.equal(models.map(() => alone));
    }
  });

  it('gives one step to the parts of a model, so that equal coordinates stay equal', async () => {
    const nodes = [
      { type: 'Mesh', geometry: 0 },
      { type: 'Mesh', parent: 0, geometry: 1 },
    ];
    const model = { nodes, materials: [], geometries: [cloud(0.01, 0.123456), cloud(3, 0.123456)] };
    const [result] = await rounded(model);
    expect(gridOf(model, result, 'position', 0)).to.equal(gridOf(model, result, 'position', 1));
  });

  it('keeps short decimals exact, unless they have to meet a part that is rounded', async () => {
    const part = (last) => ({ attributes: [floats('position', [0.1, 0.2, 0.3, 1, 0, 0, 0, 1, last], 3)] });
    const nodes = [0, 1].map((geometry) => ({ type: 'Mesh', geometry }));
    const [short, mixed] = [0.75, 0.7654321].map((last) => ({
      nodes,
      materials: [],
      geometries: [part(0.5), part(last)],
    }));
    const [exact, joined] = await rounded(short, mixed);
    for (const at of [0, 1])
      expect(valuesOf(exact, 'position', at)).to.deep.equal(valuesOf(short, 'position', at));
    const [first, second] = [0, 1].map((at) => valuesOf(joined, 'position', at).subarray(0, 3));
    expect(first).to.deep.equal(second);
  });

  for (const [name, itemSize] of [
    ['normal', 3],
    ['tangent', 4],
  ]) {
    it(`rounds a ${name} to steps of 1/127, and makes it unit again`, async () => {
      const model = singleShape(cloud(1));
      const before = valuesOf(model, name);
      const expected = before.map((value, at) => {
        const start = at - (at % itemSize);
        const steps = Array.from(before.subarray(start, start + 3), (axis) => Math.round(axis * 127));
        return at - start < 3 ? steps[at - start] / Math.hypot(...steps) : value;
      });
      expect(largestError(expected, valuesOf((await rounded(model))[0], name))).to.be.below(1e-6);
    });
  }

  it('rounds UVs to steps of 1/4,096', async () => {
    const model = singleShape(cloud(1));
    for (const name of ['uv', 'uv1'])
      expect(gridOf(model, (await rounded(model))[0], name)).to.equal(1 / 4096);
  });

  it('rounds UVs finer under a texture that repeats, so that a step stays within 1/4,096 of its image', async () => {
    for (const repeat of [
      [2, 1],
      [1, 5],
      [-20, 3],
      [0.1, 0.1],
    ]) {
      const maps = { map: { path: 'a.png' }, normalMap: { path: 'b.png', settings: { repeat } } };
      const model = {
        ...singleShape(cloud(1)),
        materials: ['named', { type: 'MeshStandardMaterial', values: {}, maps }],
      };
      const most = Math.max(1, ...repeat.map(Math.abs));
      for (const name of ['uv', 'uv1'])
        expect(gridOf(model, (await rounded(model))[0], name) * most, `${repeat}`).to.be.within(
          1 / 8191,
          1 / 4096,
        );
    }
  });

  it('leaves exact the other attributes, and normals that are not of unit length', async () => {
    const model = singleShape(cloud(1));
    valuesOf(model, 'normal').set([0, 0.9, 0]);
    for (const name of ['color', 'normal'])
      expect(valuesOf((await rounded(model))[0], name)).to.deep.equal(valuesOf(model, name));
  });

  it('leaves exact the positions of a model whose parts touch under different transforms, and only those', async () => {
    const moved = (by) => [by, by, by, 0, 0, 0, 1, 1, 1, 1];
    const half = Math.SQRT1_2;
    // Each placing but the last puts a corner of the second part on a corner of the first.
    for (const [touches, outer, inner, start] of [
      [true, moved(0), moved(1), 0],
      [true, moved(3), moved(-2), 0],
      [true, moved(0), [0, 0, 0, 0, 0, 0, 1, 0.25, 0.25, 0.25], 4],
      [true, moved(0), [2, 0, 0, 0, 0, half, half, 1, 1, 1], 1],
      [false, moved(0), moved(1.001), 0],
    ]) {
      const nodes = [
        { type: 'Mesh', geometry: 0 },
        { type: 'Group', parent: 0, transform: outer },
        { type: 'Mesh', parent: 1, geometry: 1, transform: inner },
      ];
      const model = { nodes, materials: [], geometries: [cloud(1), cloud(1, start, 2)] };
      const [result] = await rounded(model);
      for (const part of [0, 1]) {
        const error = largestError(valuesOf(model, 'position', part), valuesOf(result, 'position', part));
        expect(error === 0, `${outer} and ${inner}`).to.equal(touches);
        expect(gridOf(model, result, 'uv', part)).to.equal(1 / 4096);
      }
    }
  });
});
