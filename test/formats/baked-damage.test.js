import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { bakedKernel, decodeBlock } from '../../lib/formats/baked/decode.js';
import { instance } from '../../lib/formats/baked/kernel/script.js';
import { expectRejection } from '../support/model-data.js';
import { bytesOf } from '../support/samples.js';

const POSITION = ['position', 3, 1, 0, 0];
const UV = ['uv', 1, 1, 0, 0];

/** One triangle, spelled out by the stream numbers of docs/pack-format.md. Each argument changes a part of it. */
function block(changedStreams = {}, changedGeometry = {}, copies = []) {
  const geometry = { attributes: [POSITION, UV], vertices: 3, indices: 3, ...changedGeometry };
  const streams = {
    0: bytesOf(JSON.stringify([{ nodes: [], materials: [], geometries: [geometry, ...copies] }])),
    1: [0b111111],
    2: [0],
    3: [0, 0],
    8: [0, 0, 0, 1, 0, 0, 0, 1, 0],
    10: [4, 6],
    18: [0, 2, 2],
    20: [0],
    ...changedStreams,
  };
  const parts = Array.from({ length: 30 }, (_, stream) => Uint8Array.from(streams[stream] ?? []));
  return bytesOf(
    Uint32Array.from(parts, ({ length }) => length),
    ...parts,
  );
}

const withMoreAttributes = (count) =>
  block(
    { 18: Array(count).fill([0, 2, 2]).flat(), 20: Array(count).fill(0) },
    { attributes: [POSITION, ...Array(count).fill(UV)] },
  );

const DAMAGED = {
  'bytes after its last stream': bytesOf(block(), [0]),
  'a cut-off table of streams': block().slice(0, 50),
  'descriptions that are not JSON': block({ 0: [123] }),
  'a stream with bytes left over': block({ 10: [4, 6, 8] }),
  'a stream that ends early': block({ 10: [4] }),
  'more vertices than corners': block({}, { vertices: 2 ** 28 }),
  'more corners than its triangles have': block({}, { indices: 2 ** 28 }),
  'fewer vertices than it states': block({ 3: [0, 1], 4: [0], 5: [1], 8: [0, 0, 0, 1, 1, 0], 18: [0, 2] }),
  'more vertices than it states': block({ 8: [0, 0, 0, 1, 1, 0], 18: [0, 2] }, { vertices: 2 }),
  'over 32 attributes': withMoreAttributes(32),
  'items of no numbers': block({ 20: [] }, { attributes: [POSITION, ['uv', 0, 1, 0, 0]] }),
  'items of five numbers': block({ 20: [0, 0, 0, 0, 0] }, { attributes: [POSITION, ['uv', 5, 1, 0, 0]] }),
  'a corner from before the first triangle': block(
    { 1: [0b001111], 3: [0], 8: [0, 0, 0, 1, 1, 0], 18: [0, 2] },
    { vertices: 2 },
  ),
  'a position from before the first': block({ 3: [0, 1], 4: [2], 5: [0], 8: [0, 0, 0, 1, 1, 0] }),
  'a value from a vertex that does not exist': block({ 18: [0, 3, 2] }),
};

describe('A block of baked models', () => {
  it('decodes as the format describes it', async () => {
    const [{ attributes, index }] = (await decodeBlock(block(), DEFAULT_LIMITS))[0].geometries;
    expect([...attributes[0].array]).to.deep.equal([0, 0, 0, 2, 0, 0, 2, 3, 0]);
    expect([...index]).to.deep.equal([0, 1, 2]);
    expect(
      (await decodeBlock(withMoreAttributes(31), DEFAULT_LIMITS))[0].geometries[0].attributes,
    ).to.have.length(32);
  });

  for (const [damage, bytes] of Object.entries(DAMAGED))
    it(`is refused with ${damage}`, () =>
      Promise.all(
        [bakedKernel, (job) => job(instance)].map((kernel) =>
          expectRejection(decodeBlock(bytes, DEFAULT_LIMITS, kernel), /damaged pack/),
        ),
      ));

  it('counts each copy of a geometry against the limit on memory', async () => {
    // Twelve floats and three 16-bit indices, twice.
    const size = 2 * (12 * 4 + 3 * 2);
    const decode = (unpackedBytes) => decodeBlock(block({}, {}, [0]), { ...DEFAULT_LIMITS, unpackedBytes });
    expect((await decode(size))[0].geometries).to.have.length(2);
    await expectRejection(decode(size - 1), /unpackedBytes/, 'LIMIT');
  });
});
