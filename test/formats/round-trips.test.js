// Each stored type, past the sizes and values at which its encoding changes. Clips are in clips.test.js.
import { expect } from 'chai';
import fc from 'fast-check';
import { DEFAULT_LIMITS as limits } from '../../lib/base/limits.js';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import { encodeBlock, encodeModel, geometryStreams } from '../../lib/formats/baked/encode.js';
import { PINS } from '../../lib/formats/baked/pins.js';
import { parseIndexObject, readIndex } from '../../lib/formats/bundle-index.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { decodeMesh } from '../../lib/formats/mesh/decode.js';
import { encodeMesh } from '../../lib/formats/mesh/encode.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { writePack } from '../../lib/formats/pack/prwb-writer.js';
import { DictionaryReader, checksumFault, readHeader } from '../../lib/formats/pack/prwb.js';
import { decodeInMemory } from '../../lib/formats/stored/decoders.js';
import { bitsOf } from '../../lib/formats/text.js';
import { indexText } from '../../tools/disk/index-text.js';
import { parseMaterials } from '../../tools/pack/material-files.js';
import { roundedPositions } from '../../tools/steps/geometry/positions.js';
import { blockUnit, sceneUnit } from '../../tools/steps/models/model-entries.js';
import { randomFrom } from '../fuzz/mutate.js';
import { hashOf } from './stored/pins.js';
import { rigClips } from './stored/source-rigs.js';

const list = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));
const oneOf = (random, choices) => choices[random(choices.length)];

const ODD_NAMES = [
  '\ufeffa',
  'é',
  'e\u0301',
  '🙂',
  '__proto__',
  'a;0123abcd',
  '");',
  '</script>',
  '\u2028',
  '*/a',
  '1',
];
const nameAt = (at) => ODD_NAMES[at] ?? `file ${at}`;

const SPECIAL = [
  0,
  -0,
  1,
  -1,
  Infinity,
  -Infinity,
  2 ** -149,
  -(2 ** -126),
  2 ** 24,
  3.4028234e38,
  -3.4028234e38,
];
/** Next to a power of two, where an integer takes one more bit or byte. */
const edge = (random) => oneOf(random, [1, -1]) * (2 ** random(33) + random(3) - 1);

const VALUES = {
  'small steps': (random) => [Float32Array, () => random(64) / 8 - 4],
  decimals: (random) => [Float32Array, () => (random(2e6) - 1e6) / 1000],
  'special floats': (random) => [Float32Array, () => oneOf(random, SPECIAL)],
  'floats of every size': (random) => [
    Float32Array,
    () => (random(2 ** 24) - 2 ** 23) * 2 ** (random(250) - 149),
  ],
  'whole floats at the edges': (random) => [Float32Array, () => edge(random)],
  'integers at the edges': (random) => [
    oneOf(random, [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array]),
    () => edge(random),
  ],
  'one value': (random) => [
    Float32Array,
    (
      (value) => () =>
        value
    )(oneOf(random, SPECIAL)),
  ],
};

const INDICES = {
  none: () => undefined,
  'a strip': (random, count) =>
    list(3 * Math.max(1, count - 2), (at) => (Math.floor(at / 3) + (at % 3)) % count),
  'a fan': (random, count) =>
    list(3 * Math.max(1, count - 2), (at) => (at % 3 && Math.floor(at / 3) + (at % 3)) % count),
  'far jumps': (random, count) => list(3 * count, () => random(count)),
  'the last vertex alone': (random, count) => [count - 1, count - 1, count - 1],
};

/** Its last attribute numbers the vertices, by which they can be found again in any order. */
function geometryOf(
  random,
  count,
  values = oneOf(random, Object.keys(VALUES)),
  indices = oneOf(random, Object.keys(INDICES)),
) {
  const attribute = (name, itemSize, kind) => {
    const [Type, next] = VALUES[kind](random);
    return { name, itemSize, array: new Type(count * itemSize).map(next) };
  };
  const index = count > 0 ? INDICES[indices](random, count) : undefined;
  return {
    attributes: [
      attribute('position', 3, values),
      attribute(oneOf(random, ['normal', 'uv', 'color']), 1 + random(4), oneOf(random, Object.keys(VALUES))),
      { name: 'id', itemSize: 1, array: new Uint32Array(count).map((_, at) => at) },
    ],
    index: index && (count > 65_535 ? Uint32Array : Uint16Array).from(index),
  };
}

/** Every bit of every vertex, and the corners, whichever way the vertices are numbered. */
function contentOf({ attributes, index }) {
  const ids = attributes.at(-1).array;
  const arrays = attributes.map(({ name, array, itemSize }) => {
    const sorted = new array.constructor(array.length);
    ids.forEach((id, at) => sorted.set(array.subarray(at * itemSize, (at + 1) * itemSize), id * itemSize));
    return [name, itemSize, sorted];
  });
  return hashOf([arrays, index ? Uint32Array.from(index, (vertex) => ids[vertex]) : ids]);
}

const LARGE = [
  [65_538, 'small steps', 'a strip'],
  [65_536, 'decimals', 'far jumps'],
  [65_535, 'special floats', 'the last vertex alone'],
];

function* geometries(large = LARGE) {
  const random = randomFrom(1);
  for (const values of Object.keys(VALUES))
    for (const indices of Object.keys(INDICES))
      for (const count of [0, 1, 2, 3, 65, 255, 256, 257])
        yield [`${count} vertices, ${values}, ${indices}`, geometryOf(random, count, values, indices)];
  for (const [count, values, indices] of large)
    yield [`${count} vertices`, geometryOf(random, count, values, indices)];
}

const nodesOf = (random, count, geometryCount) =>
  list(count, (at) => ({
    type: geometryCount ? 'Mesh' : 'Group',
    name: nameAt(at),
    parent: at ? random(at) : undefined,
    geometry: geometryCount ? at % geometryCount : undefined,
    transform: list(10, () => Math.fround(edge(random) / 7) + 0),
  }));

const summaryOf = ({ geometries: all, ...rest }) => [hashOf(rest), ...all.map(contentOf)];

describe('A round trip gives back all that was stored', () => {
  it('in PRWB, with any names and up to 65,537 entries, of which some are empty or equal', () => {
    for (const count of [1, 2, 255, 256, 257, 65_537]) {
      const random = randomFrom(count);
      const lengths = [0, 1, 2, 3, 4, 5, ...(count < 1000 ? [255, 256, 65_536, 65_537] : [])];
      const files = list(count, (at) => ({
        id: nameAt(at),
        type: oneOf(random, ['bin', 'as-avif', 'clips1']),
        content: new Uint8Array(oneOf(random, lengths)).fill(random(3)),
      }));
      const pack = writePack(files);
      const reader = new DictionaryReader(readHeader(pack, limits), limits);
      expect([reader.read(pack), reader.entries.length, reader.size]).to.deep.equal([
        true,
        count,
        pack.length,
      ]);
      const wrong = reader.entries.filter((entry, at) => {
        const content = pack.subarray(entry.start, entry.start + entry.length);
        const { id, type, content: source } = files[at];
        return (
          entry.id !== id ||
          entry.type !== type ||
          Buffer.compare(content, source) ||
          checksumFault(entry, content)
        );
      });
      expect(wrong, `${count} entries`).to.deep.equal([]);
    }
  });

  it('in an index, with any names and sizes', async () => {
    for (const count of [0, 1, 65, 257]) {
      const random = randomFrom(count);
      const files = new Map(
        list(count, (at) => [
          nameAt(at),
          {
            size: Math.abs(edge(random)),
            hash: String(random(1e9)),
            refs: list(random(3), () => nameAt(random(count))),
          },
        ]),
      );
      const json = {
        format: 1,
        name: nameAt(count),
        mesh: [...files.keys()],
        files: Object.fromEntries(files),
      };
      const index = readIndex(await parseIndexObject(Buffer.from(indexText(json)), limits), limits);
      expect(index.name).to.equal(json.name);
      expect(index.files).to.deep.equal(files);
      expect(index.resources.map(({ path }) => path)).to.deep.equal(json.mesh);
    }
  });

  it('in materials1, as the MTL file gives it', () => {
    const number = fc.constantFrom(
      '0',
      '-0',
      '1',
      '0.5',
      '-2',
      '1e-320',
      '1e308',
      '1e999',
      '-1e999',
      'nan',
      '',
    );
    const keyword = fc.constantFrom(
      'Kd',
      'Ks',
      'Ke',
      'Ns',
      'Ni',
      'd',
      'Tr',
      'Pr',
      'Pm',
      'illum',
      'map_Kd -s',
      'map_Kd -o',
      'bump -bm',
    );
    const statement = fc
      .tuple(keyword, fc.array(number, { maxLength: 3 }))
      .map(([word, numbers]) => `${word} ${numbers.join(' ')}${word.includes('-') ? ' é.png' : ''}`);
    const property = fc.property(fc.constantFrom(0, 1, 2, 12, 257), fc.array(statement), (count, lines) => {
      const content = Buffer.from(
        list(count, (at) => [`newmtl ${nameAt(at)}`, ...lines.slice(at % 3)].join('\n')).join('\n'),
      );
      const files = new Map([['a.mtl', { id: 'a.mtl', type: 'mtl', content }]]);
      parseMaterials({ files });
      const stored = [...files.values()].find(({ type }) => type === 'materials1');
      // Left out, the MTL file itself is read. That must not happen to ordinary numbers.
      if (!stored)
        return void expect(count === 0 || /e\d|nan/.test(String(lines)), String(lines)).to.equal(true);
      const withNumbers = (value) =>
        JSON.stringify(value, (_, one) => (typeof one === 'number' ? `number ${one}` : one));
      expect(withNumbers(JSON.parse(Buffer.from(stored.content)))).to.equal(
        withNumbers([...parseMtl(content)]),
      );
    });
    fc.assert(property, { seed: 6, numRuns: 150 });
  });

  it('in baked1, for 0 to 65,538 vertices with values of every sort', async () => {
    for (const [label, geometry] of geometries()) {
      expect(isEncodable(geometry), label).to.equal(true);
      const block = encodeBlock([encodeModel({ nodes: [], materials: [], geometries: [geometry] })]);
      const [{ geometries: decoded }] = await decodeBlock(block, limits);
      expect(decoded.map(contentOf), label).to.deep.equal([contentOf(geometry)]);
    }
  });

  it('in baked1, for up to 257 models in a block, and 257 nodes and geometries in a model', async () => {
    const random = randomFrom(2);
    const stock = list(300, () => geometryOf(random, random(9)));
    const modelOf = (count) => ({
      nodes: nodesOf(random, count + 1, count),
      materials: list(count, nameAt),
      geometries: list(count, () => oneOf(random, stock)),
    });
    for (const models of [[0, 1, 65, 257].map(modelOf), list(257, () => modelOf(random(2)))]) {
      const decoded = await decodeBlock(encodeBlock(models.map((model) => encodeModel(model))), limits);
      expect(decoded.map(summaryOf)).to.deep.equal(models.map(summaryOf));
    }
  });

  it('in mesh1, for 0 to 65,538 vertices with values of every sort', async () => {
    for (const [label, geometry] of geometries()) {
      const decoded = await decodeMesh(encodeMesh(geometry).bytes, limits);
      expect(hashOf({ ...decoded, bounds: undefined }), label).to.equal(hashOf(geometry));
    }
  });

  it('in mesh1 that is free to reorder, with each triangle and its winding', async () => {
    const inOrder = (geometry) => {
      const { attributes, index } = geometry;
      const ids = attributes.at(-1).array;
      const corners = Array.from(index ?? ids.keys(), (vertex) => ids[vertex]);
      const triangles = list(Math.floor(corners.length / 3), (at) => {
        const [a, b, c] = corners.slice(3 * at, 3 * at + 3);
        return [`${a} ${b} ${c}`, `${b} ${c} ${a}`, `${c} ${a} ${b}`].sort()[0];
      });
      return [contentOf({ attributes, index: [] }), hashOf(triangles.sort())];
    };
    for (const [label, geometry] of geometries(LARGE.slice(0, 1))) {
      const decoded = await decodeMesh(encodeMesh(geometry, { reorder: true }).bytes, limits);
      expect(inOrder(decoded), label).to.deep.equal(inOrder(geometry));
    }
  });

  it('in mesh1, for every NaN and up to 257 morph targets', async () => {
    for (const targets of [1, 65, 257]) {
      const random = randomFrom(targets);
      const bits = () => oneOf(random, [0, 0x7fc00000, 0x7f800001, 0xffffffff, random(2 ** 32)]);
      const floats = (name) => ({
        name,
        itemSize: 3,
        array: new Float32Array(new Uint32Array(18).map(bits).buffer),
      });
      const geometry = {
        attributes: [floats('position')],
        morphs: { position: list(targets, (at) => floats(nameAt(at))) },
      };
      expect(hashOf(await decodeMesh(encodeMesh(geometry).bytes, limits))).to.equal(hashOf(geometry));
    }
  });

  it('in baked3, mesh2 and geometries2, with none, some or all of up to 65,538 rounded points pinned', async () => {
    const random = randomFrom(3);
    const sizes = [1, 2, 3, 255, 256, 257].flatMap((count) => [0, 1, 16].map((pinned) => [count, pinned]));
    for (const [count, sixteenthsPinned] of [...sizes, [65_538, 1]]) {
      const steps = 2 ** (random(20) - 4);
      const source = geometryOf(random, count, 'decimals', count > 257 ? 'a strip' : undefined);
      const [position, ...others] = source.attributes;
      // Near zero a pin takes all 32 bits, and may change the sign.
      position.array = position.array.map(() => (random(2 ** 24) - 2 ** 23) / 2 ** (1 + random(40)) / steps);
      const [exact, rounded] = [position.array, roundedPositions(position.array, steps)].map(bitsOf);
      const isPinned = list(exact.length, () => random(16) < sixteenthsPinned);
      const pins = Int32Array.from(exact, (bits, at) => (isPinned[at] ? bits - rounded[at] : 0));
      const array = new Float32Array(exact.map((bits, at) => (isPinned[at] ? bits : rounded[at])).buffer);
      const expected = contentOf({ ...source, attributes: [{ ...position, array }, ...others] });

      const geometry = {
        ...source,
        attributes: [position, ...others, { name: PINS, itemSize: 3, array: pins }],
      };
      const rounding = new Map([['position', steps]]);
      const [model, streams] = [
        { nodes: nodesOf(random, 1, 1), materials: [] },
        geometryStreams(geometry, rounding),
      ];
      const inScene = (encoded) => sceneUnit('a', model, [encoded], encodeClips(new Map()));
      for (const [type, { entries }] of Object.entries({
        baked3: blockUnit(['a'], new Map([['a', { description: model, geometries: [streams] }]])),
        geometries2: inScene(streams),
        mesh2: inScene({ ...encodeMesh(geometry, { rounding }), type: 'mesh2' }),
      })) {
        const { geometries: decoded } = await decodeInMemory('model', entries, limits)('a');
        expect([entries.at(-1).type, ...decoded.map(contentOf)], `${count} in ${type}`).to.deep.equal([
          type,
          expected,
        ]);
      }
    }
  });

  it('in baked2 with geometries1, mesh1 and clips, for up to 300 nodes and geometries', async () => {
    for (const count of [0, 1, 2, 65, 300]) {
      const random = randomFrom(count);
      const stock = list(count, (at) => geometryOf(random, count === 2 && at ? 65_537 : random(9)));
      const model = {
        nodes: nodesOf(random, count + 1, count),
        materials: [],
        geometries: list(count, (at) => (at % 5 === 4 ? oneOf(random, stock) : stock[at])),
        skins: [
          { bones: list(count, (at) => at), inverses: list(count, () => list(16, () => random(1e6) / 3)) },
        ],
        clips: rigClips(count, count),
      };
      const encoded = model.geometries.map((one, at) =>
        at % 2 ? geometryStreams(one) : { ...encodeMesh(one), type: 'mesh1' },
      );
      const { entries } = sceneUnit('a', model, encoded, encodeClips(new Map([['a', model.clips]])));
      expect(summaryOf(await decodeInMemory('model', entries, limits)('a')), `${count}`).to.deep.equal(
        summaryOf(model),
      );
    }
  });
});
