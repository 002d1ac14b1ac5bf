import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { splitPack } from '../../tools/pack/pieces.js';
import { seededRandom } from '../support/faults.js';
import { photo } from '../support/photo.js';
import { SQUARES, SplitSite } from '../support/split-site.js';
import { wholeScene } from '../support/whole-scene.js';

const MIB = 2 ** 20;

/** The pieces of files that are stored as they are, and name no others. */
function piecesOf(files) {
  const entries = [...files.keys()]
    .sort()
    .map((id) => ({ id, type: id.split('.').pop(), content: files.get(id) }));
  const draft = { units: [], models: new Map(), refs: new Map(entries.map(({ id }) => [id, []])) };
  return splitPack(draft, entries, {}).pieces;
}

describe('Cutting a pack into pieces', () => {
  it('puts each file in one piece, and an edit, an addition or a removal changes few', () => {
    const random = seededRandom(20);
    const below = (count) => Math.floor(random() * count);
    let serial = 0;
    // Sizes are from 100 bytes to 50 kB, and so lie on both sides of every bound for small things.
    const content = () => Buffer.alloc(Math.round(100 * 500 ** random()), `${serial++} `);
    const name = () =>
      `${['a/wall', 'a/floor', 'b/wall'][below(3)]}_${below(100_000)}.${['png', 'json', 'glsl'][below(3)]}`;
    const files = new Map(Array.from({ length: 300 }, () => [name(), content()]));
    const anyOld = () => [...files.keys()][below(files.size)];
    const changes = [
      () => files.set(anyOld(), content()),
      () => files.set(name(), content()),
      () => files.delete(anyOld()),
    ];

    let before = piecesOf(files);
    const counts = Array.from({ length: 45 }, (_, step) => {
      changes[step % 3]();
      const [old, after] = [new Set(before.map((piece) => piece.name)), piecesOf(files)];
      expect(after.flatMap(({ ids }) => ids).sort()).to.deep.equal([...files.keys()].sort());
      before = after;
      return after.filter((piece) => !old.has(piece.name)).length;
    });
    expect(before.length).to.be.within(40, 150);
    expect(Math.max(...counts)).to.be.at.most(4);
    expect(counts.reduce((a, b) => a + b) / counts.length).to.be.within(0.9, 1.5);
  });
});

describe('build --split', () => {
  const outputOf = (site) =>
    Object.fromEntries(
      readdirSync(site.path('out'), { recursive: true })
        .filter((path) => /\.prwb|^bundles\.js/.test(path))
        .map((path) => [path, readFileSync(site.path(`out/${path}`), 'base64')]),
    );

  it('writes the same files with no cache, a cold one and a warm one', async () => {
    const files = { ...SQUARES, 'both.png': photo(48), 'c.png': photo(32), 'scene.gltf': wholeScene() };
    const site = new SplitSite({ 'node_modules/.keep': '' }).write(files, 'bundles/a.bundle');
    const flags = ['--split', '--optimize'];
    const uncached = outputOf(await site.build([...flags, '--no-cache']));
    expect(Object.keys(uncached).filter((path) => /^pieces.*prwb$/.test(path))).to.have.length.above(2);
    for (const cache of ['cold', 'warm']) {
      rmSync(site.path('out'), { recursive: true });
      expect(outputOf(await site.build(flags)), cache).to.deep.equal(uncached);
      expect(readdirSync(site.path('node_modules/.cache/three-bundles'))).not.to.have.length(0);
    }
  });

  it('writes no file of over 25 MiB unless one entry is that large, and then warns', async () => {
    const sizes = { 'a.mp4': 26, 'b.mp4': 13, 'c.mp4': 13 };
    const videos = Object.entries(sizes).map(([name, size]) => [name, Buffer.alloc(size * MIB, name)]);
    const site = await SplitSite.of(Object.fromEntries(videos));
    const lengths = readdirSync(site.path('out/pieces')).map((name) => site.piece(name).length / MIB);
    expect(lengths).to.have.members(Object.values(sizes));
    expect(site.output.match(/\S+(?= takes .* over 25 MiB)/g)).to.deep.equal(['a.bundle/a.mp4']);
  });

  it("cuts one model's own files too, so that their sum may be past 25 MiB", () => {
    const images = [1, 2, 3].map((at) => ({
      id: `${at}.png`,
      type: 'png',
      content: Buffer.alloc(9 * MIB, at),
    }));
    const buffers = [4, 5, 6].map((at) => ({
      id: `${at}.bin`,
      type: 'bin',
      content: Buffer.alloc(9 * MIB, at),
    }));
    const needed = [...images, ...buffers];
    const draft = { units: [], models: new Map(), refs: new Map([['a.gltf', needed.map(({ id }) => id)]]) };
    const { pieces } = splitPack(
      draft,
      [{ id: 'a.gltf', type: 'gltf', content: Buffer.from('{}') }, ...needed],
      {},
    );
    expect(Math.max(...pieces.map(({ bytes }) => bytes.length))).to.be.within(9 * MIB, 25 * MIB);
  });
});
