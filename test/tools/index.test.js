import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { eventually, startCommand } from '../support/command.js';
import { RED, solid } from '../support/png.js';
import { QUAD_OBJ, SHIP } from '../support/ship.js';
import { Site } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';
const textOf = (site) => readFileSync(site.path(`${FOLDER}/index.js`), 'utf8');
const indexOf = (site) => JSON.parse(/^define\(\[\], ([^]*)\);\n$/.exec(textOf(site))[1]);

describe('three-bundles index', () => {
  it('writes strict JSON with the lists, and each file with its size, hash and refs', async () => {
    const site = await new Site().bundle('a.bundle', {
      ...SHIP,
      'mesh/q.obj': `mtllib Q.mtl\nusemtl hull\n${QUAD_OBJ}usemtl wood\nf 1 2 3`,
      'mesh/q.mtl': 'newmtl wood\nmap_Kd tex\\wood.png\nnewmtl other\nmap_Kd hull.png',
      'mesh/wood.png': solid(RED),
      'shader/a.frag': '#include "./b.glsl"\n#include "common.bundle/c.glsl"',
      'shader/b.glsl': 'b',
      'main.js': "define(['./js/a', 'mesh!./ship.json'], () => {});",
      'js/a.js': '',
    });
    const { files, ...lists } = indexOf(site);
    expect(lists).to.deep.equal({
      format: 1,
      name: 'a.bundle',
      revision: 1,
      geometry: ['ship.json'],
      material: ['hull.json'],
      mesh: ['q.obj', 'ship.json'],
      shader: ['a.frag', 'b.glsl'],
      texture: ['mesh/wood.png', 'hull.png'],
    });
    expect(files['shader/b.glsl']).to.deep.equal({ size: 1, hash: '3e23e81600' });
    expect(
      Object.fromEntries(Object.entries(files).flatMap(([path, { refs }]) => (refs ? [[path, refs]] : []))),
    ).to.deep.equal({
      'main.js': ['js/a.js', 'mesh/ship.json'],
      'material/hull.json': ['texture/hull.png'],
      'mesh/q.mtl': ['mesh/wood.png', 'texture/hull.png'],
      'mesh/q.obj': ['material/hull.json', 'mesh/q.mtl', 'mesh/wood.png'],
      'mesh/ship.json': ['geometry/ship.json', 'material/hull.json'],
      'shader/a.frag': ['shader!common.bundle/c.glsl', 'shader/b.glsl'],
    });
  });

  it('takes a folder that holds bundles for those bundles', async () => {
    const site = new Site().write(SHIP, FOLDER);
    await site.run('index', 'bundles');
    expect([readdirSync(site.path('bundles')), indexOf(site).name]).to.deep.equal([['a.bundle'], 'a.bundle']);
  });

  it('leaves clutter out', async () => {
    const clutter = [
      '.DS_Store',
      'mesh/Thumbs.db',
      'mesh/a.blend',
      'mesh/a.blend1',
      'texture/a.PSD',
      'a.json~',
      'a.json.bak',
      '#a.json#',
      '.git/config',
      '__MACOSX/a.png',
      'texture/._a.png',
    ];
    const site = await new Site().bundle(
      'a.bundle',
      Object.fromEntries([...clutter, 'LICENSE'].map((path) => [path, 'x'])),
    );
    expect(Object.keys(indexOf(site).files)).to.deep.equal(['LICENSE']);
  });

  it("gives the same bytes for the same folder, raises the revision only for new content, and keeps a user's keys", async () => {
    const site = await new Site().bundle('a.bundle', {
      ...SHIP,
      'index.js': '// Mine.\ndefine([], { "bundle": ["b.bundle"], author: { "name": "x" } });',
    });
    const first = textOf(site);
    await site.bundle('a.bundle', SHIP);
    expect(textOf(site)).to.equal(first);
    rmSync(site.path(`${FOLDER}/texture/hull.png`));
    await site.bundle('a.bundle');
    expect(indexOf(site))
      .to.deep.include({ revision: 2, bundle: ['b.bundle'], author: { name: 'x' } })
      .and.not.have.property('texture');
  });

  it('brings an index of 2015 up to date, scenes included', async () => {
    const site = await new Site().bundle('a.bundle', {
      'scene/s.json': { children: [] },
      'index.js':
        '/* 2015 */\ndefine([],{"name":"a.bundle","revision":7,"scene":["s.json"],"js":["gone.js"]});\n',
    });
    expect(indexOf(site))
      .to.deep.include({ format: 1, revision: 8, scene: ['s.json'] })
      .and.not.have.property('js');
  });

  it('never overwrites an index that it cannot read, and goes on to the next folder', async () => {
    for (const index of [
      'module.exports = 1;',
      'define([], { "a": });',
      'define([], { "format": 2 });',
      'define([], { "bundle": "b" });',
    ]) {
      const site = new Site({ [`${FOLDER}/index.js`]: index, 'b.bundle/x.glsl': 'x' });
      const { code, stderr } = await site.cli('index', FOLDER, 'b.bundle');
      expect([code, textOf(site)]).to.deep.equal([1, index]);
      expect(stderr).to.include('index.js cannot be read');
      expect(readdirSync(site.path('b.bundle'))).to.deep.equal(['index.js', 'x.glsl']);
    }
  });

  it('--check exits with 1 for a stale index, and writes nothing', async () => {
    const site = await new Site().bundle('a.bundle', { 'shader/x.glsl': 'one' });
    const before = textOf(site);
    await site.run('index', '--check', FOLDER);
    const { code, stderr } = await site
      .write({ 'shader/x.glsl': 'two' }, FOLDER)
      .cli('index', '--check', FOLDER);
    expect([code, textOf(site)]).to.deep.equal([1, before]);
    expect(stderr).to.include('shader/x.glsl changed');
  });

  it('--watch keeps it fresh', async () => {
    const site = new Site().write(SHIP, FOLDER);
    await startCommand(site.root, ['index', '--watch', FOLDER], /Watching/);
    site.write({ 'shader/new/x.glsl': 'x' }, FOLDER);
    await eventually(() => indexOf(site).shader?.[0] === 'new/x.glsl');
    rmSync(site.path(`${FOLDER}/shader`), { recursive: true });
    await eventually(() => !indexOf(site).shader);
    expect(indexOf(site).revision).to.equal(3);
  });
});
