import { expect } from 'chai';
import { Vector3 } from 'three';
import { singleShape } from '../../lib/formats/model-data.js';
import { roundedUp } from '../../tools/pack/report.js';
import { encoded } from '../support/encode-models.js';
import { seededRandom } from '../support/faults.js';
import { attribute, character, faceted, ring, withTangents } from '../support/meshes.js';

const SHAPES = [ring, (side) => withTangents(ring(side)), (side) => faceted(ring(side)), character];

/** A shape at any scale, with normals near its triangles' or far from them, and a number for each vertex. */
function randomGeometry(random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const geometry = pick(SHAPES)(pick([3, 6, 14]));
  const [scale, tilt, uvDigits] = [10 ** (4 * random() - 2), pick([0, 0.016, 0.03, 0.3]), pick([2, 7])];
  const vertices = geometry.attributes[0].array.length / 3;
  const change = {
    position: (array) => array.map((value) => value * scale),
    uv: (array) => array.map((value) => value.toFixed(uvDigits)),
    normal(array) {
      const tilted = array.map((value) => value + tilt * (random() - 0.5));
      return tilted.map((value, at) => value / new Vector3().fromArray(tilted, at - (at % 3)).length());
    },
  };
  const attributes = geometry.attributes
    .filter(({ name }) => name !== 'color')
    .map((one) => ({ ...one, array: change[one.name]?.(one.array) ?? one.array }));
  attributes.push(
    attribute('color', Array.from({ length: 3 * vertices }, random), 3),
    attribute('id', Array(vertices).keys(), 1, Uint16Array),
  );
  return { ...geometry, attributes };
}

/** The largest error of each attribute that has changed: in degrees for directions, and otherwise as a distance. */
function errorsBetween(source, decoded) {
  const ids = decoded.attributes.at(-1).array;
  const labelled = ({ attributes, morphs = {} }) => [
    ...attributes.map((one) => [one.name, one]),
    ...Object.entries(morphs).flatMap(([name, targets]) => targets.map((one) => [`morphed ${name}`, one])),
  ];
  const errors = {};
  const results = labelled(decoded);
  labelled(source).forEach(([label, { array, itemSize }], at) => {
    ids.forEach((id, vertex) => {
      const from = [...array.subarray(id * itemSize, (id + 1) * itemSize)];
      const to = results[at][1].array.subarray(vertex * itemSize, (vertex + 1) * itemSize);
      const [one, other] = [from, to].map((values) => new Vector3(...values));
      const error = /^(normal|tangent)$/.test(label)
        ? (Math.atan2(one.clone().cross(other).length(), one.dot(other)) * 180) / Math.PI
        : Math.hypot(...from.map((value, axis) => value - to[axis]));
      if (error > 0) errors[label] = Math.max(errors[label] ?? 0, error);
    });
  });
  return errors;
}

const figuresIn = (lines) =>
  Object.fromEntries(lines.map((line) => line.split(': ')).map(([label, text]) => [label, parseFloat(text)]));

describe('The report of rounding', () => {
  it('gives, for each attribute, the largest error in what a page decodes, in every encoding', async () => {
    const types = new Set();
    let worstNormal = 0;
    for (let seed = 1; seed <= 90; seed++) {
      const geometry = randomGeometry(seededRandom(seed));
      // A light makes it a whole scene, whose geometries each get the smaller encoding.
      const model = singleShape(geometry);
      if (seed % 3 > 0) model.nodes.push({ type: 'PointLight', parent: 0 });
      const {
        errors: lines,
        decoded,
        ...stored
      } = await encoded(model, seed % 4 ? { optimize: true } : { quantize: true });
      const [reported, actual] = [figuresIn(lines), errorsBetween(geometry, decoded.geometries[0])];
      expect(reported, `seed ${seed}`).to.have.all.keys(Object.keys(actual));
      for (const [label, error] of Object.entries(actual))
        expect(reported[label], `${label}, seed ${seed}`).to.be.within(error * (1 - 1e-6), error * 1.11);
      for (const type of stored.types) types.add(type);
      worstNormal = Math.max(worstNormal, actual.normal ?? 0);
    }
    expect([...types]).to.include.members(['baked3', 'geometries2', 'mesh2']);
    // Rounding alone gives 0.39°. A normal that is taken from the triangles may be two steps of 1/127 away.
    expect(worstNormal).to.be.within(0.6, 0.91);
  });

  it("gives a position's error as a share of the model, or of its part where parts have transforms of their own", async () => {
    const diamond = {
      attributes: [
        attribute('position', [1, 0, 0, 0, 0, 1, -1, 0, 0, 0, 0, -1, 0, -0.5, 0, 0, 1 + 3 / 2 ** 16, 0], 3),
      ],
      index: Uint16Array.from([0, 1, 2, 3].flatMap((at) => [at, (at + 1) % 4, 4, (at + 1) % 4, at, 5])),
    };
    const model = singleShape(diamond);
    // The step is 2⁻¹², so the last vertex moves by 3 × 2⁻¹⁶, which is 0.0000458.
    expect((await encoded(model, { quantize: true })).errors).to.deep.equal([
      "position: 0.000046 (0.0023% of the model's size), in a",
    ]);
    model.geometries.push(diamond);
    model.nodes.push({ type: 'Mesh', parent: 0, geometry: 1, transform: [9, 0, 0, 0, 0, 0, 1, 5, 5, 5] });
    expect((await encoded(model, { quantize: true })).errors[0]).to.include("0.0023% of its part's size");
  });

  it('leaves exact, and out of the report, an attribute with a value that is not finite', async () => {
    for (const [odd, flags] of [
      [NaN, { quantize: true }],
      [Infinity, { quantize: true }],
      [NaN, { optimize: true }],
    ]) {
      const uv = attribute('uv', [odd, 0.123456789, 0, 0, 1, 1], 2);
      const model = singleShape({ attributes: [attribute('position', [0, 0, 0, 1, 0, 0, 0, 1, 0], 3), uv] });
      const { errors: lines, decoded } = await encoded(model, flags);
      expect([...decoded.geometries[0].attributes[1].array]).to.deep.equal([...uv.array]);
      expect(lines).to.deep.equal([]);
    }
  });

  it('rounds its figures up', () => {
    expect([0.381, 0.38, 0.995, 0.0000123, 12.01].map(roundedUp)).to.deep.equal([
      '0.39',
      '0.38',
      '1.0',
      '0.000013',
      '13',
    ]);
  });
});
