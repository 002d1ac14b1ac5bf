import { expect } from 'chai';
import { BufferAttribute, BufferGeometry } from 'three';
import { BundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS as limits } from '../../lib/base/limits.js';
import { decodeMesh, decodeWith } from '../../lib/formats/mesh/decode.js';
import { encodeMesh } from '../../lib/formats/mesh/encode.js';
import * as floats from '../../lib/formats/mesh/kernel/floats.js';
import { MODELS_END } from '../../lib/formats/mesh/kernel/memory.js';
import * as values from '../../lib/formats/mesh/kernel/values.js';
import * as layout from '../../lib/formats/mesh/layout.js';
import { instantiate } from '../../lib/formats/mesh/script.js';
import { computeNormals } from '../../lib/formats/normals.js';
import { planRounding, withPins } from '../../tools/steps/geometry/rounding.js';
import { corpusFile, describeWithCorpus } from '../support/corpus.js';
import { mutate, randomFrom } from '../fuzz/mutate.js';
import { ROUNDING, attribute, character, faceted, ring, sampleMeshes, tangle } from '../support/meshes.js';
import { hashOf, storedEntries } from './stored/pins.js';
import { parseObj } from '../support/parse-model.js';

const MOVED = { rounding: ROUNDING, reorder: true };
const bytesOf = (geometry, options) => encodeMesh(geometry, options).bytes;
const roundTrip = (geometry, options) => decodeMesh(bytesOf(geometry, options), limits);
const arrayOf = ({ attributes }, wanted) => attributes.find(({ name }) => name === wanted).array;
const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

const numbered = (geometry) => {
  const ids = attribute('id', new Array(geometry.attributes[0].array.length / 3).keys(), 1, Uint32Array);
  return { ...geometry, attributes: [...geometry.attributes, ids] };
};

/** Each triangle by its vertices' ids, whichever corner is first, and with the groups that it is in. */
function trianglesOf(geometry) {
  const ids = arrayOf(geometry, 'id');
  const corners = [...(geometry.index ?? ids.keys())].map((vertex) => ids[vertex]);
  return Array.from({ length: corners.length / 3 }, (_, at) => {
    const [a, b, c] = corners.slice(at * 3, at * 3 + 3);
    const groups = geometry.groups?.map(([start, count]) => at * 3 >= start && at * 3 < start + count);
    return `${[`${a} ${b} ${c}`, `${b} ${c} ${a}`, `${c} ${a} ${b}`].sort()[0]} in ${groups}`;
  }).sort();
}

/** The geometry's arrays, bit for bit, with the vertices in the order of their ids. */
function arraysById(geometry) {
  const ids = arrayOf(geometry, 'id');
  return [...geometry.attributes, ...Object.values(geometry.morphs ?? {}).flat()].map(
    ({ array, itemSize }) => {
      const sorted = new array.constructor(array.length);
      ids.forEach((id, vertex) =>
        sorted.set(array.subarray(vertex * itemSize, (vertex + 1) * itemSize), id * itemSize),
      );
      return sorted;
    },
  );
}

describe('mesh1', () => {
  it('keeps every bit and all order, unless asked to round or reorder', async () => {
    const odd = [
      { attributes: [] },
      { attributes: [attribute('position', [], 3)], index: new Uint16Array(0) },
      { attributes: [attribute('position', [0, -0, NaN, 1, 2, Infinity], 3)], index: Uint32Array.of(1, 0) },
      {
        attributes: [attribute('uv', [1, 2, 3], 2), attribute('position', [1, 2, 3, 4, 5, 6], 3, Int16Array)],
      },
      sampleMeshes().instances[0],
    ];
    for (const [at, geometry] of [
      ...odd,
      character(),
      ...Array.from({ length: 80 }, (_, seed) => tangle(seed)),
    ].entries())
      expect(hashOf({ ...(await roundTrip(geometry)), bounds: undefined }), `case ${at}`).to.equal(
        hashOf(geometry),
      );
  });

  it('keeps each triangle, its winding, its groups and every vertex when it reorders', async () => {
    const tangles = Array.from({ length: 200 }, (_, seed) => tangle(seed));
    for (const [at, geometry] of [numbered(character()), numbered(faceted(ring())), ...tangles].entries()) {
      const decoded = await roundTrip(geometry, { reorder: true });
      expect(decoded.index?.constructor, `case ${at}`).to.equal(geometry.index?.constructor);
      expect(trianglesOf(decoded), `case ${at}`).to.deep.equal(trianglesOf(geometry));
      expect(hashOf(arraysById(decoded)), `case ${at}`).to.equal(hashOf(arraysById(geometry)));
    }
  });

  it('gives faceted triangles their own normals, where those are the last attribute', async () => {
    const decoded = await roundTrip(...sampleMeshes()['faceted-bare']);
    const positions = arrayOf(decoded, 'position');
    const expected = computeNormals(positions, [...new Array(positions.length / 3).keys()]);
    arrayOf(decoded, 'normal').forEach((value, at) => expect(value).to.be.closeTo(expected[at], 1e-6));
  });

  it('keeps the order where a group ends inside a triangle', async () => {
    const geometry = { ...ring(), groups: [[0, 4, 0]] };
    expect((await roundTrip(geometry, { reorder: true })).index).to.deep.equal(geometry.index);
  });

  for (const name of [
    'torn',
    'dented',
    'creased',
    'faceted',
    'tangents',
    'smooth-in-order',
    'character',
    'character-in-order',
  ]) {
    it(`rounds the ${name} sample by half a step at most, and its directions and weights by two`, async () => {
      const [sample, options] = sampleMeshes()[name];
      const geometry = numbered(sample);
      const decoded = arraysById(await roundTrip(geometry, options));
      const morphed = Object.entries(geometry.morphs ?? {}).flatMap(([base, targets]) =>
        targets.map(() => base),
      );
      const names = [...geometry.attributes.map(({ name }) => name), ...morphed];
      arraysById(geometry).forEach((source, at) => {
        const error = Math.max(...[...source].map((value, place) => Math.abs(value - decoded[at][place])));
        const steps = /normal|tangent|skinWeight/.test(names[at]) ? 2 : 0.501;
        expect(error, names[at]).to.be.at.most(steps / (ROUNDING.get(names[at]) ?? Infinity));
      });
    });
  }

  it('gives rounded weights a sum of 1, and rounded directions a length of 1', async () => {
    const decoded = await roundTrip(character(), MOVED);
    const [weights, tangents] = [arrayOf(decoded, 'skinWeight'), arrayOf(decoded, 'tangent')];
    for (let at = 0; at < weights.length; at += 4) {
      expect(weights.subarray(at, at + 4).reduce((sum, weight) => sum + weight)).to.equal(1);
      expect(Math.hypot(...tangents.subarray(at, at + 3))).to.be.closeTo(1, 1e-6);
      expect(Math.abs(tangents[at + 3])).to.equal(1);
    }
  });

  it('leaves exact an attribute that the steps cannot hold', async () => {
    for (const value of [NaN, 1e20]) {
      const geometry = { attributes: [attribute('position', [0.1234567, value, 0], 3)] };
      expect((await roundTrip(geometry, MOVED)).attributes).to.deep.equal(geometry.attributes);
    }
  });

  it('stores the bounds that three computes, unless there are morph targets', async () => {
    const decoded = await roundTrip(ring(), MOVED);
    const geometry = new BufferGeometry().setAttribute(
      'position',
      new BufferAttribute(arrayOf(decoded, 'position'), 3),
    );
    geometry.computeBoundingBox();
    geometry.computeBoundingSphere();
    const {
      boundingBox: { min, max },
      boundingSphere: { radius },
    } = geometry;
    expect(decoded.bounds).to.deep.equal({ min: min.toArray(), max: max.toArray(), radius });
    expect(await roundTrip(character(), MOVED)).not.to.have.property('bounds');
  });

  it('takes a few bytes for a morph target that moves little, and for normals that the triangles give', async () => {
    const geometry = ring(60);
    const [position, , uv] = geometry.attributes;
    const still = attribute(
      '',
      position.array.map((_, at) => (at < 6 ? 0.5 : 0)),
      3,
    );
    const fine = { rounding: new Map([...ROUNDING, ['position', 16384]]), reorder: true };
    const sizeOf = (changes) => bytesOf({ ...geometry, ...changes }, fine).length;
    expect(
      sizeOf({ morphs: { position: Array(11).fill(still) } }) - sizeOf({ morphs: { position: [still] } }),
    ).to.be.below(10 * 60);
    expect(sizeOf({}) - sizeOf({ attributes: [position, uv] })).to.be.below(60);
  });

  it('decodes several large meshes at once, in slices, as it does each alone', async () => {
    const stored = [ring(90), ring(70)].map((geometry) => bytesOf(geometry, MOVED));
    const alone = [await decodeMesh(stored[0], limits), await decodeMesh(stored[1], limits)];
    expect(hashOf(await Promise.all(stored.map((bytes) => decodeMesh(bytes, limits))))).to.equal(
      hashOf(alone),
    );
  });

  it('gives equal values from WebAssembly and from JavaScript', async () => {
    const script = instantiate();
    const tangles = Array.from({ length: 60 }, (_, seed) => [
      seed,
      [tangle(seed), { reorder: seed % 4 > 0 }],
    ]);
    for (const [name, [geometry, options]] of [...Object.entries(sampleMeshes()), ...tangles]) {
      const bytes = bytesOf(geometry, options);
      expect(hashOf(await decodeWith(script, bytes, limits)), name).to.equal(
        hashOf(await decodeMesh(bytes, limits)),
      );
    }
  });

  it('decodes where WebAssembly is forbidden', async () => {
    const bytes = bytesOf(character(), MOVED);
    const expected = hashOf(await decodeMesh(bytes, limits));
    const fresh = await import('../../lib/formats/mesh/decode.js?forbidden');
    const { compile } = WebAssembly;
    let refusals = 0;
    WebAssembly.compile = () => Promise.reject(new WebAssembly.CompileError(`refusal ${++refusals}`));
    try {
      expect(hashOf(await fresh.decodeMesh(bytes, limits))).to.equal(expected);
    } finally {
      WebAssembly.compile = compile;
    }
    expect(refusals).to.equal(1);
  });

  it('decodes the stored meshes as it did when they were written', async () => {
    const entries = storedEntries('stored-mesh1/meshes.prwb');
    expect(hashOf(await Promise.all(entries.map(({ content }) => decodeMesh(content, limits))))).to.equal(
      '69b4367c6d034a91',
    );
  });

  describeWithCorpus('with real files', () => {
    it("stores the dense meshes in no more than Draco's 98 kB", () => {
      const [spot, bunny] = ['spot', 'stanford-bunny'].map((name) => {
        const shapes = parseObj(corpusFile(`dense/${name}.obj`));
        const [plan] = planRounding({ shapes, uses: [{ roughness: 1, texels: new Map() }], optimize: true });
        return bytesOf(withPins(shapes.geometries[0], plan), { rounding: plan.rounding, reorder: true });
      });
      expect(spot.length + bunny.length).to.be.at.most(98_000);
    });
  });

  it("repeats the kernel's constants rightly", () => {
    const { OWN, SHARED, FLAT, UNIT_LENGTH, UNIT_SUM } = { ...floats, ...values };
    expect(layout).to.include({ MODELS_END, OWN, SHARED, FLAT, UNIT_LENGTH, UNIT_SUM });
  });

  describe('when damaged', () => {
    it('fails wherever it is cut off', async () => {
      const bytes = bytesOf(ring(4), MOVED);
      for (let length = 0; length < bytes.length; length++)
        expect(
          (await failureOf(decodeMesh(bytes.subarray(0, length), limits)))?.message,
          `${length}`,
        ).to.include('damaged');
    });

    it('gives an error of ours, or a geometry whose index is in range', async () => {
      const random = randomFrom(7);
      const script = instantiate();
      const samples = Object.values(sampleMeshes()).map((sample) => bytesOf(...sample));
      for (let turn = 0; turn < 1500; turn++) {
        const bytes = mutate(samples[turn % samples.length], random);
        const result = await (turn % 5 ? decodeMesh(bytes, limits) : decodeWith(script, bytes, limits)).catch(
          (error) => error,
        );
        if (result instanceof Error) expect(result, result.stack).to.be.instanceOf(BundleError);
        else {
          const { array, itemSize } = result.attributes[0];
          expect(Math.max(-1, ...(result.index ?? [])), `turn ${turn}`).to.be.below(array.length / itemSize);
        }
      }
    });

    it('refuses counts that its bytes cannot hold, and more than the limit', async () => {
      const huge = Buffer.from(`${JSON.stringify([1e7, 0, 0, 0, 0, [], null, {}])}\0\0\0\0`);
      expect((await failureOf(decodeMesh(huge, limits)))?.message).to.include('damaged');
      const failure = await failureOf(decodeMesh(bytesOf(ring()), { ...limits, unpackedBytes: 1000 }));
      expect(failure?.code).to.equal('LIMIT');
    });
  });
});
