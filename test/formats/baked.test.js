import { expect } from 'chai';
import fc from 'fast-check';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { encodeBlock, encodeModel } from '../../lib/formats/baked/encode.js';
import { checksum } from '../../lib/formats/checksum.js';
import { singleShape } from '../../lib/formats/model-data.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { parseObj } from '../support/parse-model.js';

/** Every attribute's values at each corner, in order. */
function cornersOf({ attributes, index }) {
  const count = attributes[0].array.length / 3;
  return Array.from(index ?? { length: count }, (vertex = undefined, at) =>
    attributes.map(({ name, array, itemSize, normalized }) => [
      name,
      array.constructor.name,
      Boolean(normalized),
      ...array.subarray((vertex ?? at) * itemSize, ((vertex ?? at) + 1) * itemSize),
    ]),
  );
}

const roundTrip = (models, roundings = () => undefined) =>
  decodeBlock(encodeBlock(models.map((model, at) => encodeModel(model, roundings(at)))), DEFAULT_LIMITS);

const VALUES = [
  [Float32Array, fc.float({ noNaN: true })],
  [Float32Array, fc.integer({ min: -3, max: 3 }).map((value) => value / 4)],
  [Float32Array, fc.integer({ min: -2e6, max: 2e6 }).map((value) => value / 1e6)],
  ...[Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array].map((Type) => [
    Type,
    fc.integer(),
  ]),
];

const attribute = (name, count, sizes) =>
  fc
    .tuple(fc.constantFrom(...VALUES), sizes, fc.boolean())
    .chain(([[Type, value], itemSize, normalized]) =>
      fc
        .array(value, { minLength: count * itemSize, maxLength: count * itemSize })
        .map((values) => ({ name, array: new Type(values), itemSize, normalized })),
    );

const geometry = fc.integer({ min: 1, max: 14 }).chain((count) =>
  fc.record({
    attributes: fc
      .subarray(['normal', 'uv', 'color'])
      .chain((names) =>
        fc.tuple(
          attribute('position', count, fc.constant(3)),
          ...names.map((name) => attribute(name, count, fc.integer({ min: 1, max: 4 }))),
        ),
      ),
    index: fc.option(
      fc
        .array(fc.nat(count - 1), { minLength: 1, maxLength: 60, size: 'max' })
        .map((list) => Uint16Array.from(list)),
      { nil: undefined },
    ),
  }),
);

const obj = (text) => parseObj(new TextEncoder().encode(text));

describe('The baked encoding', () => {
  it('gives back the same triangles and values, bit for bit', async () => {
    const property = fc.asyncProperty(
      fc.array(geometry, { minLength: 1, maxLength: 3 }),
      async (geometries) => {
        const models = [...geometries, geometries[0]].map((one) => singleShape(one));
        const decoded = (await roundTrip(models)).map(({ geometries: [one] }) => one);
        expect(decoded.map(cornersOf)).to.deep.equal(models.map(({ geometries: [one] }) => cornersOf(one)));
        expect(decoded[0].attributes[0].array).to.have.length(geometries[0].attributes[0].array.length);
        expect(decoded.at(-1).attributes[0].array).not.to.equal(decoded[0].attributes[0].array);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it('stores no normals that it can work out exactly, flat or smooth', async () => {
    const tetrahedron =
      'v 0 0 0\nv 1.1 0 0\nv 0 1.2 0\nv 0 0 1.3\nvt 0 0\nvt 1 1\nf 1/1 3/1 2/1\nf 1/2 2/2 4/2\nf 1/1 4/1 3/1\nf 2/1 3/1 4/1';
    for (const model of [obj(tetrahedron), obj(`s 1\n${tetrahedron}`)]) {
      expect(
        encodeModel(model)
          .geometries[0].streams.slice(12, 18)
          .every(({ length }) => length === 0),
      ).to.equal(true);
      expect(cornersOf((await roundTrip([model]))[0].geometries[0])).to.deep.equal(
        cornersOf(model.geometries[0]),
      );
    }
  });

  it('has a checksum that any one changed bit changes in its stored half', async () => {
    const property = fc.property(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.nat(), (bytes, bit) => {
      const changed = bytes.slice();
      changed[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
      expect(checksum(changed).slice(0, 8)).not.to.equal(checksum(bytes).slice(0, 8));
    });
    fc.assert(property, { seed: 4, numRuns: 2000 });
  });
});
