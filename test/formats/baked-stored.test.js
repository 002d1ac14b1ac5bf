import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { instance } from '../../lib/formats/baked/kernel/script.js';
import { decodeStored, hashOf, pinStored } from './stored/pins.js';
import { largeMeshes, roundedMeshes, smallMeshes } from './stored/source-meshes.js';

/** What release 1.0.0 decodes from each pack. When one differs, the decoder is wrong: never change a hash. */
const BAKED1_HASHES = {
  'stored-v1/baked.prwb': '50412d82d3a75a04',
  'stored-v1/gzipped.prwb': '50412d82d3a75a04',
  'stored-v1/quantized.prwb': 'e17a80e0f30681ec',
  'stored-v1/branches.prwb': '964357392ab4b755',
  'stored-v1/branches-rounded.prwb': '9497f5d923cded3c',
  'stored-v1/branches-large.prwb': '9eb57adb89a2b5c4',
  'stored-v1/companions.prwb': '96c75f1a086c9679',
};

/** Bounds are worked out from the positions, and are no part of what is stored. */
async function decode(bytes, kernel) {
  const models = await decodeBlock(bytes, DEFAULT_LIMITS, kernel);
  for (const geometry of models.flatMap(({ geometries }) => geometries)) delete geometry.bounds;
  return models;
}

/** A source mesh with its vertices numbered as the format says: as they come in, and then the unused ones. */
function renumbered({ attributes, index }) {
  const count = attributes.position.array.length / 3;
  const order = index && [...new Set([...index, ...Array(count).keys()])];
  const numbers = new Map(order?.map((vertex, number) => [vertex, number]));
  const inOrder = (array, size) =>
    order ? array.map((_, at) => array[order[Math.floor(at / size)] * size + (at % size)]) : array;
  return {
    attributes: Object.entries(attributes).map(([name, { array, itemSize, normalized }]) => ({
      name,
      array: inOrder(array, itemSize),
      itemSize,
      normalized,
    })),
    index: index && (count > 65_535 ? Uint32Array : Uint16Array).from(index, (vertex) => numbers.get(vertex)),
  };
}

/** Each mesh's name, its decoded geometry and its source. */
async function besideSources(fixture, meshes) {
  const models = await decodeStored(fixture, 'baked1', decode);
  expect(Object.keys(models)).to.have.members(Object.keys(meshes).map((name) => `geometry/${name}.json`));
  return Object.entries(meshes).map(([name, mesh]) => [
    name,
    models[`geometry/${name}.json`].geometries[0],
    renumbered(mesh),
  ]);
}

describe('Stored baked models', () => {
  describe('in WebAssembly', () => pinStored('baked1', decode, BAKED1_HASHES));
  describe('in JavaScript', () =>
    pinStored('baked1', (bytes) => decode(bytes, (job) => job(instance)), BAKED1_HASHES));

  for (const [fixture, meshes] of [
    ['stored-v1/branches.prwb', smallMeshes],
    ['stored-v1/branches-large.prwb', largeMeshes],
  ]) {
    it(`${fixture} gives the meshes that it was written from, bit for bit`, async () => {
      for (const [name, { attributes, index }, source] of await besideSources(fixture, meshes()))
        expect(hashOf({ attributes, index }), name).to.equal(hashOf(source));
    });
  }

  it('stored-v1/branches-rounded.prwb gives the meshes that it was written from, within a step', async () => {
    const steps = { position: 2.6 / 8192, normal: 1 / 127, tangent: 1 / 127, uv: 1 / 4096, uv1: 1 / 4096 };
    for (const [name, decoded, source] of await besideSources(
      'stored-v1/branches-rounded.prwb',
      roundedMeshes(),
    )) {
      expect(decoded.index, name).to.deep.equal(source.index);
      source.attributes.forEach((attribute, at) => {
        const errors = attribute.array.map((value, axis) => value - decoded.attributes[at].array[axis]);
        expect(Math.max(...errors.map(Math.abs)), `${name} ${attribute.name}`).to.be.below(
          steps[attribute.name],
        );
      });
    }
  });
});
