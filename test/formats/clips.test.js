import { expect } from 'chai';
import { BundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeClips } from '../../lib/formats/clips/decode.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { mutate, randomFrom } from '../fuzz/mutate.js';
import { hashOf, storedEntries } from './stored/pins.js';
import { sourceClips, track } from './stored/source-clips.js';
import { propClips, rigClips, sourceRigs } from './stored/source-rigs.js';

const partsOf = ({ tables, pools }, path) => [
  tables.get(path).table,
  ...tables.get(path).pools.map((name) => pools.get(name)),
];
const decode = ([table, ...pools], limits = DEFAULT_LIMITS, nodes) =>
  decodeClips(table, pools, limits, nodes);
const clipOf = (...tracks) => ({ name: 'clip', duration: 1, tracks });
const encodeOne = (...clips) => partsOf(encodeClips(new Map([['a', clips]])), 'a');
const lengthOf = (parts) => [...parts].reduce((sum, { length }) => sum + length, 0);
const list = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));

function expectRoundTrip(models, label) {
  const encoded = encodeClips(models);
  for (const [path, clips] of models)
    expect(hashOf(decode(partsOf(encoded, path))), `${label} ${path}`).to.equal(hashOf(clips));
}

function randomTrack(random) {
  const keys = [0, 1, 2, 3, 40][random(5)];
  const width = [1, 3, 4, 12][random(4)];
  const step = 2 ** (10 - random(50));
  const anyBits = (length) => new Float32Array(Uint32Array.from(list(length, () => random(2 ** 32))).buffer);
  const numbers = (length) =>
    [
      () => anyBits(length),
      () => Float32Array.from(list(length, (at) => at / 30)),
      () => Float32Array.from(list(length, (at) => (at % width) - 0.3)),
      () => Float32Array.from(list(length, () => (random(2 ** 25) - 2 ** 24) * step)),
      () => Float32Array.from(list(length, () => [0, -0, 1, -1, 0.5, NaN, Infinity][random(2 + random(6))])),
      () => Float32Array.from(list(length, () => random(2) - 0.5)),
    ][random(6)]();
  return {
    ...track(random(500), ['position', 'quaternion', 'morphTargetInfluences'][random(3)], [], []),
    ...(random(2) && { nodeName: `node ${random(3)}` }),
    interpolation: ['linear', 'step', 'cubic'][random(3)],
    times: numbers(keys),
    values: numbers(keys * width + (random(10) === 0 ? 1 : 0)),
  };
}

describe('Stored clips', () => {
  it('give back every bit of any keyframes', () => {
    expectRoundTrip(sourceClips(), 'source');
    for (let seed = 0; seed < 60; seed++) {
      const random = randomFrom(seed);
      const stock = list(20, () => randomTrack(random));
      const randomClip = () => clipOf(...list(random(12), () => stock[random(stock.length)]));
      expectRoundTrip(new Map(list(4, (at) => [`${at}.glb`, list(random(4), randomClip)])), `seed ${seed}`);
    }
  });

  it('give back the tracks of a rig of any size, in any order', () => {
    for (const count of [1, 63, 64, 65, 129, 257, 300])
      for (let seed = 0; seed < 4; seed++)
        expectRoundTrip(new Map([['a', rigClips(count, seed)]]), `${count} nodes, seed ${seed}`);
  });

  it('give back numbers on both sides of each width, in a table and in a pool', () => {
    const edges = [7, 13, 21, 29, 31].flatMap((bits) => [2 ** (bits - 1) - 1, 2 ** (bits - 1)]);
    const tracks = edges.flatMap((edge) => [
      track(edge, 'position', [0, edge], [0, 0, 0, edge, -edge, 1]),
      track(0, 'morphTargetInfluences', [edge], [-edge - 1]),
    ]);
    expectRoundTrip(new Map([['a', [clipOf(...tracks), clipOf(...tracks.toReversed())]]]), 'edges');
  });

  it('give back thousands of tracks, keys and morph weights, and the keyframes of over 64 pools', () => {
    const random = randomFrom(5);
    const noise = (node, keys, width) =>
      track(
        node,
        'morphTargetInfluences',
        list(keys, (key) => key / 7),
        list(keys * width, () => random(1e6) / 3),
      );
    const many = list(4200, (node) => noise(node, 1 + random(3), 1));
    const shared = list(70, (node) => noise(70 * node, 70, 1));
    const models = new Map([
      ['many', [clipOf(...many), clipOf(...list(500, () => many[random(many.length)]))]],
      ['long', [clipOf(noise(0, 70_000, 1), noise(300, 3, 4200))]],
      ['takes', list(140, (at) => clipOf(shared[at % 70], { ...many[at % 130], node: 1 }))],
      ...shared.map((one, at) => [`user ${at}`, [clipOf(one)]]),
    ]);
    expectRoundTrip(models, 'large');
  });

  it('keep a duration that JSON cannot write', () => {
    const durations = [Infinity, NaN, -0, 0.1];
    const clips = decode(encodeOne(...durations.map((duration) => ({ ...clipOf(), duration }))));
    expect(clips.map(({ duration }) => duration)).to.deep.equal(durations);
  });

  it('store equal keyframes once, and a model needs no pool of keyframes that it does not use', () => {
    const random = randomFrom(3);
    const noise = (node) =>
      track(
        node,
        'position',
        list(500, (at) => at),
        list(1500, () => random(1e9) / 7),
      );
    const [common, pair, own] = [0, 1, 2].map(noise);
    const copy = (data, node) => ({ ...structuredClone(data), node });
    const encoded = encodeClips(
      new Map([
        ['a', [clipOf(common, pair), clipOf(copy(pair, 9))]],
        ['b', [clipOf(copy(pair, 5), copy(common, 6))]],
        ['c', [clipOf(copy(common, 7), own)]],
      ]),
    );
    const one = lengthOf(encodeOne(clipOf(common)).slice(1));
    expect(lengthOf(encoded.pools.values()) / one).to.be.closeTo(3, 0.1);
    for (const path of 'abc') expect(lengthOf(partsOf(encoded, path).slice(1)) / one).to.be.closeTo(2, 0.1);
  });

  it('take about a byte for a value that moves smoothly on a grid', () => {
    const wave = list(3000, (at) => Math.round(4096 * Math.sin(at / 300)) / 4096 + 0);
    const times = list(1000, (at) => at);
    const bytesFor = (values) => lengthOf(encodeOne(clipOf(track(0, 'position', times, values))));
    expect(bytesFor(wave) - bytesFor(wave.map(() => 0))).to.be.below(3100);
  });

  it('give each track numbers of its own, so that changing one clip changes no other', () => {
    const parts = partsOf(encodeClips(sourceClips()), 'a.glb');
    const arrays = decode(parts).flatMap(({ tracks }) =>
      tracks.flatMap(({ times, values }) => [times, values]),
    );
    arrays.forEach((array, at) => array.fill(at));
    arrays.forEach((array, at) => expect([...new Set(array)]).to.deep.equal([at]));
    expect(hashOf(decode(parts))).to.equal(hashOf(sourceClips().get('a.glb')));
  });

  it('count every use of a track against limits.unpackedBytes', () => {
    const long = track(
      0,
      'position',
      list(1000, (at) => at),
      list(3000, (at) => at),
    );
    const limits = { ...DEFAULT_LIMITS, unpackedBytes: 1_000_000 };
    expect(decode(encodeOne(...list(50, () => clipOf(long))), limits)).to.have.length(50);
    expect(() => decode(encodeOne(...list(70, () => clipOf(long))), limits))
      .to.throw(BundleError, 'limits.unpackedBytes')
      .with.property('code', 'LIMIT');
  });

  it('are refused when a part is cut off, too long or missing', () => {
    const parts = partsOf(encodeClips(sourceClips()), 'b.glb');
    parts.forEach((part, at) => {
      for (const wrong of [part.slice(0, 5), part.slice(0, -1), Uint8Array.of(...part, 0)])
        expect(() => decode(parts.with(at, wrong))).to.throw(BundleError, 'damaged pack');
    });
    expect(() => decode(parts.slice(0, -1))).to.throw(BundleError, 'damaged pack');
  });

  it('give only our own errors when damaged', () => {
    const parts = partsOf(encodeClips(sourceClips()), 'b.glb');
    const random = randomFrom(7);
    let refused = 0;
    for (let round = 0; round < 3000; round++) {
      const at = random(parts.length);
      const wrong =
        round % 4 ? parts[at].with(random(parts[at].length), random(256)) : mutate(parts[at], random);
      try {
        decode(parts.with(at, wrong), { ...DEFAULT_LIMITS, unpackedBytes: 1_000_000 });
      } catch (error) {
        expect(error, `round ${round}: ${error.stack}`).to.be.instanceOf(BundleError);
        expect(error.message).to.match(/damaged pack|limits\.unpackedBytes/);
        refused++;
      }
    }
    expect(refused).to.be.above(1000);
  });

  it('clips1 and tracks1 in stored-clips1/clips.prwb decode as they did when they were written', () => {
    const entries = storedEntries('stored-clips1/clips.prwb');
    const decoded = [...sourceClips().keys()].map((path) => {
      const parts = entries.filter(({ id }) => id.startsWith(`${path}/`));
      expect(parts.map(({ type }) => type).join()).to.match(/^clips1(,tracks1)+$/);
      return decode(parts.map(({ content }) => content));
    });
    expect(hashOf(decoded)).to.equal(hashOf([...sourceClips().values()]));
    // When this differs, the decoder is wrong: never change the hash.
    expect(hashOf(decoded)).to.equal('e4081ae908e5761b');
  });

  describe('without `nodesFirst`, as in stored-clips1/rigs.prwb,', () => {
    const entries = storedEntries('stored-clips1/rigs.prwb');
    const stored = (path) =>
      entries.filter(({ id }) => id.startsWith(`${path}/`)).map(({ content }) => content);

    it('decode to the clips that were packed, for rigs of over 64 and over 256 nodes', () => {
      for (const [path, clips] of sourceRigs())
        expect(hashOf(decode(stored(path))), path).to.equal(hashOf(clips));
    });

    it("go by the names of the model's nodes where the bytes have two readings", () => {
      const nodes = list(200, (node) => ({ type: 'Bone', name: `node ${node}` }));
      expect(hashOf(decode(stored('prop'), DEFAULT_LIMITS, nodes))).to.equal(hashOf(propClips()));
    });

    it('are refused where nothing tells two readings apart, and packing them again mends that', () => {
      expect(() => decode(stored('prop'))).to.throw(BundleError, 'Pack the bundle again');
      expectRoundTrip(new Map([['prop', propClips()]]), 'prop');
    });
  });
});
