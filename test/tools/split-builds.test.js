import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { snapshot } from '../support/command.js';
import { photo } from '../support/photo.js';
import { SplitSite, bumpyObj } from '../support/split-site.js';
import { runTool } from '../support/tools.js';

const FILES = {
  'one.obj': bumpyObj(1, 'one'),
  'two.obj': bumpyObj(2, 'two'),
  'one.mtl': 'newmtl one\nmap_Kd one.png',
  'two.mtl': 'newmtl two',
  'one.png': photo(64),
  'intro.mp4': 'frame '.repeat(10_000),
};

async function run(site, ...args) {
  const { code, output } = await runTool(site.root, args);
  expect(code, output).to.equal(0);
  return output;
}

describe('The commands, given a split build', () => {
  it("list and check the newest deployment's files, from its root or its folder", async () => {
    const site = await SplitSite.of({ ...FILES, 'old.glsl': 'old' });
    rmSync(site.path('bundles/a.bundle/old.glsl'));
    await site.build(['--split']);
    for (const target of ['out', `out/${site.options.bundles['a.bundle']}`]) {
      const { bundles } = JSON.parse(await run(site, 'inspect', target, '--json'));
      const files = bundles.flatMap((bundle) => bundle.files);
      expect(files.map(({ path }) => path)).to.have.members(Object.keys(FILES));
      expect(files.find(({ path }) => path === 'one.obj').triangles).to.equal(2 * 59 * 59);
      expect(JSON.parse(await run(site, 'check', target, '--json')).errors).to.equal(0);
    }
  });

  it('unpack a raw one to the folder that it was built from, index and all', async () => {
    const site = await SplitSite.of(FILES, ['--split', '--raw', '--gzip']);
    await run(site, 'index', 'bundles');
    await run(site, 'unpack', 'out', 'restored');
    expect(snapshot(site.path('restored'))).to.deep.equal(snapshot(site.path('bundles')));
  });

  it('name a piece that is missing, cut short, damaged or another', async () => {
    const site = await SplitSite.of(FILES, ['--split', '--raw', '--gzip']);
    const paths = readdirSync(site.path('out/pieces')).map((name) => `pieces/${name}`);
    const [piece, other] = paths.filter((path) => path.endsWith('.prwb'));
    const read = (path) => readFileSync(site.path(`out/${path}`));
    for (const [path, content, command, problem] of [
      [piece, undefined, ['inspect', 'out'], 'missing'],
      [piece, read(piece).subarray(0, 40), ['check', 'out'], 'cut off'],
      [piece, read(other), ['unpack', 'out', 'restored'], 'not the piece'],
      [paths.find((one) => one.endsWith('.mp4')), '<html>', ['check', 'out'], 'damaged'],
    ]) {
      const sound = read(path);
      if (content) site.write({ [path]: content }, 'out');
      else rmSync(site.path(`out/${path}`));
      const { code, output } = await runTool(site.root, command);
      expect(output).to.include(`needs ${path}, which`).and.include(problem);
      expect(code).to.equal(1);
      site.write({ [path]: sound }, 'out');
    }
  });
});
