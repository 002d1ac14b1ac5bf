import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startServe } from '../support/command.js';
import { puppet } from '../support/puppet.js';
import { QUAD_OBJ } from '../support/ship.js';
import { FORMS, ROOT, Site } from '../support/site.js';
import { runTool } from '../support/tools.js';

const PUPPET = 'object!a.bundle/puppet.gltf';
const AXE = { ref: 'mesh!a.bundle/axe.obj', name: 'axe' };
const HERO = {
  ref: PUPPET,
  nodes: {
    Gem: { material: { type: 'MeshBasicMaterial', name: 'ruby' } },
    Sword: { visible: false, castShadow: true, material: { type: 'MeshBasicMaterial', name: 'steel' } },
    'hand.r': { children: [AXE], userData: { side: 'right' } },
  },
  animation: 'Walk',
};
const FILES = {
  'mesh/puppet.gltf': puppet(),
  'mesh/axe.obj': QUAD_OBJ.replace(/^(mtllib|usemtl).*$/gm, ''),
  'object/hero.json': HERO,
};

async function open(files = {}, form = FORMS[0]) {
  const site = await new Site().bundle('a.bundle', { ...FILES, ...files }, form);
  return { site, page: await site.open(form.options) };
}

describe('A placed model', () => {
  for (const form of FORMS) {
    it(`takes the fields in nodes, and each copy animates by itself, ${form.title}`, async () => {
      const files = {
        'script/mark.js': `define(['three-bundles/scripts'], ({ Script }) =>
          class extends Script { initialize() { this.object.userData.marked = true; } });`,
        'object/idler.json': {
          ref: 'object!./hero.json',
          animation: 'Idle',
          nodes: { handr: { name: 'grip', scripts: ['script!a.bundle/mark.js'] } },
        },
      };
      const { page } = await open(files, form);
      const seen = await page.evaluate(async (plainRef) => {
        const { Animator, ScriptRunner, scriptsOf } = await probe.require('three-bundles/scripts');
        const copies = await Promise.all(
          ['hero', 'hero', 'idler'].map((name) => lib.instantiate(`object!a.bundle/${name}.json`)),
        );
        const [hero, fast, idler] = copies;
        scriptsOf(fast).get(Animator).play('Walk', { speed: 3 });
        new ScriptRunner(new THREE.Scene().add(...copies)).update(0.25);
        const looks = (root) =>
          ['Sword', 'Gem']
            .map((name) => root.getObjectByName(name))
            .map(({ visible, castShadow, material }) => [visible, castShadow, material.name]);
        return {
          skins: copies.map((copy) => {
            copy.updateMatrixWorld(true);
            return probe.measure(copy.getObjectByName('Body')).min;
          }),
          hero: looks(hero),
          plain: looks(await lib.load(plainRef)).map((look) => look.slice(0, 2)),
          holder: hero.getObjectByName('axe').parent.userData,
          marked: idler.getObjectByName('grip').userData.marked,
          warnings,
        };
      }, PUPPET);
      expect(seen).to.deep.equal({
        skins: [
          [0.5, 0, 0],
          [1.5, 0, 0],
          [0, 1, 0],
        ],
        hero: [
          [false, true, 'steel'],
          [true, true, 'ruby'],
        ],
        plain: [
          [true, false],
          [true, false],
        ],
        holder: { name: 'hand.r', grip: 1, side: 'right' },
        marked: true,
        warnings: [],
      });
    });

    it(`is also under RESOURCES.object if it is animated, ${form.title}`, async () => {
      const { site, page } = await open({}, form);
      const seen = await page.evaluate(async (ref) => {
        const { mesh, object } = (await lib.load('bundle!a.bundle')).RESOURCES;
        return [
          Object.keys(mesh).sort(),
          Object.keys(object).sort(),
          object['puppet.gltf'] === (await lib.load(ref)),
        ];
      }, PUPPET);
      expect(seen).to.deep.equal([['axe.obj', 'puppet.gltf'], ['hero.json', 'puppet.gltf'], true]);
      expect(site.server.requested()).to.have.members([...new Set(site.server.requested())]);
    });
  }

  it("is as its file has it, while instantiate copies the app's edits", async () => {
    const { page } = await open();
    const seen = await page.evaluate(async (ref) => {
      const shared = await lib.load(ref);
      shared.position.x = 5;
      shared.getObjectByName('Gem').removeFromParent();
      const copies = [await lib.load('object!a.bundle/hero.json'), await lib.instantiate(ref)];
      const [placed, copy] = copies.map((one) => one.getObjectByName('Sword'));
      return [
        copies.map(({ position }) => position.x),
        placed.children.length,
        copy.children.length,
        placed.geometry === copy.geometry,
      ];
    }, PUPPET);
    expect(seen).to.deep.equal([[0, 5], 1, 0, true]);
  });

  it('fails on a wrong name or value, with a suggestion, in check too', async () => {
    const cases = [
      [
        { nodes: { 'hand.l': {} } },
        'has "hand.l" in "nodes", but the model has no such node. Did you mean hand.r?',
      ],
      [
        { animation: 'walk' },
        'has "walk" for "animation", but the model has no such clip. Did you mean Walk?',
      ],
      [{ animation: 'Somersault' }, 'It has Walk, Idle.'],
      [{ ref: 'mesh!a.bundle/puppet.gltf', animation: 'Walk' }, 'Only object! keeps clips.'],
      [{ nodes: { Sword: false } }, '"nodes.Sword"'],
      [{ nodes: { Sword: { visible: 'no' } } }, '"nodes.Sword.visible"'],
      [{ ref: undefined, type: 'Group', nodes: {} }, 'with no "ref" beside it'],
    ];
    const { site, page } = await open(
      Object.fromEntries(cases.map(([json], at) => [`object/${at}.json`, { ref: PUPPET, ...json }])),
    );
    const { code, output } = await runTool(site.root, ['check', 'bundles']);
    expect(code).to.equal(1);
    expect(output).not.to.include('hero.json');
    for (const [at, [, text]] of cases.entries()) {
      const error = await page.evaluate((n) => probe.failure(lib.load(`object!a.bundle/${n}.json`)), at);
      expect(error.message).to.include(`${at}.json`).and.include(text);
      expect(output).to.include(text);
    }
  });

  it('keeps its nodes and plays on when the model, or the file that places it, is saved', async () => {
    const site = new Site().write(FILES, 'bundles/a.bundle').write({
      'probe.js': readFileSync(join(ROOT, 'test/support/probe.js')),
      'index.html':
        '<body><script src="/__three-bundles/require.js"></script><script src="probe.js"></script>',
    });
    const page = await site.blank(`${await startServe(site.root)}/`);
    await page.evaluate(async () => {
      requirejs.config({
        packages: [{ name: 'three-bundles', location: '/__three-bundles/amd' }],
        paths: { three: '/__three-bundles/amd/three' },
        threeBundles: { baseUrl: 'bundles' },
      });
      const [library, { ScriptRunner }] = await probe.require('three-bundles', 'three-bundles/scripts');
      const hero = await library.instantiate('object!a.bundle/hero.json');
      const runner = new ScriptRunner(hero);
      window.heard = [];
      library.on('reload', ({ url }) => window.heard.push(url));
      window.step = () => {
        runner.update(0.25);
        return [hero.getObjectByName('axe').parent.position.toArray(), hero.getObjectByName('Sword').visible];
      };
    });
    const stepAfter = async (files) => {
      site.write(files, 'bundles/a.bundle');
      // One save may be heard twice, so only this file's own reload counts.
      const [path] = Object.keys(files);
      await page.waitForFunction((end) => window.heard.some((url) => url.endsWith(end)), path);
      return page.evaluate(() => window.step());
    };
    expect(await page.evaluate(() => window.step())).to.deep.equal([[0.5, 0, 0], false]);
    expect(await stepAfter({ 'mesh/puppet.gltf': puppet(8) })).to.deep.equal([[4, 0, 0], false]);
    const idle = { ref: PUPPET, nodes: { 'hand.r': { children: [AXE] } }, animation: 'Idle' };
    expect(await stepAfter({ 'object/hero.json': idle })).to.deep.equal([[0, 1, 0], true]);
  });
});
