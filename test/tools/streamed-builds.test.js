import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { geometryGpuBytes } from '../../lib/formats/gpu-bytes.js';
import { readPieces } from '../../lib/formats/pack/pieces.js';
import { writePack } from '../../lib/formats/pack/prwb-writer.js';
import { decodeEntry } from '../../lib/formats/stored/decoders.js';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { photo } from '../support/photo.js';
import { ROOT, Site } from '../support/site.js';
import { SplitSite, bumpyObj } from '../support/split-site.js';
import { runTool } from '../support/tools.js';

const FLAGS = ['--stream', '--gzip', '--textures', 'webp'];

const textured = (name, side) => ({
  [`${name}.obj`]: bumpyObj(side, name, 40),
  [`${name}.mtl`]: `newmtl ${name}\nmap_Kd ${name}.png`,
  [`${name}.png`]: photo(side),
});

const TWO = { ...textured('one', 136), ...textured('two', 140) };

const indexOf = (root) => JSON.parse(/\{.*\}/.exec(Buffer.from(storedEntriesOf(root)[0].content))[0]);

async function run(site, ...args) {
  const { code, output } = await runTool(site.root, args);
  expect(code, output).to.equal(0);
  return output;
}

/** How many levels `inspect` finds, for each file that has any. */
async function levelsIn(site, build = 'out') {
  const [{ files }] = JSON.parse(await run(site, 'inspect', build, '--json')).bundles;
  return Object.fromEntries(files.filter(({ levels }) => levels).map(({ path, levels }) => [path, levels]));
}

/** A copy of the stored build, in `out/`. */
const stored = () => new SplitSite().copy(join(ROOT, 'test/fixtures/stored-builds/streamed'), 'out');

describe('three-bundles build --stream', () => {
  it("rounds a border's points alike at every level, and states each level's bytes on the GPU", async () => {
    const site = await SplitSite.of(TWO, FLAGS);
    const { listed } = readPieces(indexOf(site.rootPack));
    const geometries = listed.filter(({ bounds }) => bounds);
    expect(geometries).to.have.length(2);
    for (const { levels, bounds } of geometries) {
      const borders = new Set();
      for (const {
        stored: { id, type, pieces },
        gpuBytes,
      } of levels) {
        const { content } = storedEntriesOf(site.piece(pieces[0].name)).find((entry) => entry.id === id);
        const [geometry] = await decodeEntry(
          'geometries',
          { id, type, sharers: [id], read: async () => content, decode: (decode) => decode(content) },
          { limits: DEFAULT_LIMITS },
        );
        expect(gpuBytes).to.equal(geometryGpuBytes(geometry));
        const { array } = geometry.attributes[0];
        const points = Array.from({ length: array.length / 3 }, (_, at) =>
          array.subarray(3 * at, 3 * at + 3),
        );
        const border = points.filter((point) =>
          [0, 1].some((axis) => [bounds.min[axis], bounds.max[axis]].includes(point[axis])),
        );
        const distinct = [...new Set(border.map(String))];
        expect(distinct).to.have.length(4 * 39);
        borders.add(distinct.sort().join(' '));
      }
      expect(borders.size).to.equal(1);
    }
  });

  it('leaves without levels what the settings keep whole, and all that it uses', async () => {
    const site = new SplitSite({ 'three-bundles.json': { files: { 'two.obj': { stream: false } } } });
    await site.write(TWO, 'bundles/a.bundle').build(FLAGS);
    expect(await levelsIn(site)).to.have.all.keys('one.obj', 'one.png');
    expect(site.output).to.include('levels for 1 image and 1 shape').and.not.include('comes whole');
  });

  it('says why something large comes whole, and nothing of what is small', async () => {
    const points = Array.from(
      { length: 3000 },
      (_, at) => `v ${at % 50} ${Math.floor(at / 50)} ${at % 7}\n`,
    ).join('');
    const apart = Array.from(
      { length: 1000 },
      (_, at) => `v ${at} 0 0\nv ${at} 90 0\nv ${at} 0 90\nf -3 -2 -1\n`,
    );
    const { output } = await SplitSite.of(
      { 'cloud.obj': points, 'cards.obj': apart.join(''), 'loose.png': photo(136), 'icon.png': photo(32) },
      FLAGS,
    );
    const lines = output.match(/comes whole: .*/g).join('\n');
    expect(lines)
      .to.match(/cloud\.obj is lines or points/)
      .and.match(/cards\.obj has so many borders/);
    expect(lines)
      .to.match(/loose\.png has a use that no material shows/)
      .and.not.include('icon.png');
  });

  it('after one image changes, works only on that image, and writes only its pieces', async () => {
    // A project with a node_modules has a cache of its own.
    const site = new SplitSite({ 'node_modules/.keep': '' }).write(TWO, 'bundles/a.bundle');
    const build = async () => {
      await site.build(FLAGS);
      return ['node_modules/.cache/three-bundles', 'out/pieces'].map((folder) =>
        readdirSync(site.path(folder)),
      );
    };
    const before = await build();
    site.write({ 'one.png': photo(136, (x) => 255 - x) }, 'bundles/a.bundle');
    const [steps, pieces] = (await build()).map((names, at) =>
      names.filter((name) => !before[at].includes(name)),
    );
    // Optimising it, and making its levels.
    expect(steps).to.have.length(2);
    const ids = pieces.flatMap((name) => storedEntriesOf(site.piece(name))).map(({ id }) => id);
    expect(ids).to.include.members(['one.png', '.levels/0/one.png', '.levels/1/one.png']);
    // A model's coarsest levels share a piece.
    expect(ids.filter((id) => !/one\.png$|^\.levels\/0\/\.parts/.test(id))).to.deep.equal([]);
  });

  it("keeps an earlier deployment's levels for as long as its root, and then deletes them", async () => {
    const site = await SplitSite.of(TWO, FLAGS);
    const [root, level] = [site.options.bundles['a.bundle'], `pieces/${site.pieceOf('.levels/1/two.png')}`];
    for (const name of Object.keys(TWO)) rmSync(site.path(`bundles/a.bundle/${name}`));
    const kept = [];
    for (let count = 1; count <= 6; count++) {
      await site.write({ 'a.glsl': `// ${count}` }, 'bundles/a.bundle').build(FLAGS);
      kept.push([root, level].filter((path) => existsSync(site.path(`out/${path}`))).length);
    }
    expect(kept).to.deep.equal([2, 2, 2, 2, 2, 0]);
  });

  it('with --site, gives levels to what the app names, and says so if the app does not ask for them', async () => {
    const site = new Site({ 'app/index.html': "<script>library.load('object!a.bundle/one.obj')</script>" });
    const build = () => run(site, 'build', 'app', '--site', ...FLAGS);
    site.write(TWO, 'app/a.bundle');
    expect(await build()).to.include('add `stream: true`');
    site.write({ 'app/start.js': 'createLibrary({ stream: true });' });
    expect(await build()).not.to.include('add `stream: true`');
    expect(await levelsIn(site, 'dist')).to.have.all.keys('one.obj', 'one.png');
  });

  it('refuses the flags that it cannot keep', async () => {
    const site = new Site().write(TWO, 'a.bundle');
    for (const flag of ['--raw', '--quantize', '--no-split']) {
      const { code, output } = await runTool(site.root, ['build', 'a.bundle', '--stream', flag]);
      expect(output).to.include(flag).and.include('--stream');
      expect(code).to.equal(1);
    }
  });
});

describe('The commands, given a streamed build', () => {
  it('list, check and unpack its files, of which a level is none', async () => {
    const site = stored();
    const table = await run(site, 'inspect', 'out');
    expect(table)
      .to.match(/hill\.obj .* 3,042 .* baked, \d levels\n/)
      .and.match(/hill\.png .* 136 × 136 .* webp, 3 levels\n/);
    expect(JSON.parse(await run(site, 'check', 'out', '--json')).findings).to.deep.equal([]);
    expect(table + (await run(site, 'unpack', 'out', 'restored'))).not.to.include('.levels');
    expect(readdirSync(site.path('restored/a.bundle'))).to.have.members(['hill.mtl', 'index.js']);
  });

  it('name a level that is missing, or is not where the root says', async () => {
    const site = stored();
    const index = indexOf(site.rootPack);
    const record = index.files['hill.png'];
    record.levels[1][3] = record.in[0];
    const content = Buffer.from(`define([], ${JSON.stringify(index)});\n`);
    site.write({ 'out/other.bundle.prwb': writePack([{ id: 'index.js', type: 'js', content }]) });
    expect((await runTool(site.root, ['check', 'out/other.bundle.prwb'])).output).to.include(
      'lacks .levels/1/hill.png',
    );
    const piece = site.pieceOf('.levels/1/hill.png');
    rmSync(site.path(`out/pieces/${piece}`));
    expect((await runTool(site.root, ['check', 'out'])).output).to.include(`${piece}, which is missing`);
  });
});

describe('A root', () => {
  it('is refused if a field of its levels is malformed', () => {
    const [coarse, full] = [
      [0.5, 100, 'as-webp', 0],
      [0.25, 400],
    ];
    const read = (fields) =>
      readPieces({
        pieces: [['0123456789ab.prwb', 10, '00000000']],
        files: { 'a.png': { type: 'png', in: [0], coarse: [0], levels: [coarse, full], ...fields } },
      });
    expect(read().listed[0].levels.map(({ stored: { id } }) => id)).to.deep.equal([
      '.levels/0/a.png',
      'a.png',
    ]);
    const wrongAt = [
      [-1, null, '1'],
      [0, -4, '100', Infinity],
      [null, 7],
      [1, -1, 0.5, null, '0'],
    ];
    for (const fields of [
      ...[null, 2, {}, [], [full], [full, full], [coarse, 4], [coarse, []]].map((levels) => ({ levels })),
      ...wrongAt.flatMap((values, at) => values.map((value) => ({ levels: [coarse.with(at, value), full] }))),
      ...[0, [1], ['length']].map((numbers) => ({ coarse: numbers })),
      ...[[0, 0, 0, 1, 1, 1], 'box'].map((bounds) => ({ bounds })),
    ])
      expect(() => read(fields), JSON.stringify(fields)).to.throw('damaged');
  });
});
