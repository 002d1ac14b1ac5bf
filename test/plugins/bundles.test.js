import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { RED, solid } from '../support/png.js';
import { ALL_RED, COMMON, QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS, Site, expectColors } from '../support/site.js';

const WITH_MODULES = {
  ...SHIP,
  'main.js':
    "const own = 1; define(['./js/name', 'mesh!./ship.json', 'three', 'outside'], (name, ship, three, outside) => ({ name, ship, isMesh: ship instanceof three.Mesh, outside }));",
  'js/name.js':
    "const own = 2; define(function (require, exports) { exports.text = require('./deep/word') + '!'; });",
  'js/deep/word.js': "define(['shader!./word.txt'], (word) => word);",
  'shader/word.txt': 'hello',
};

describe('bundle!', () => {
  for (const form of FORMS) {
    describe(form.title, () => {
      it('gives what main.js exports, after its modules and resources', async () => {
        const site = await new Site({ 'app/outside.js': 'define(() => 42);' }).bundle(
          'a.bundle',
          WITH_MODULES,
          form,
        );
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => {
          const { name, ship, isMesh, outside, RESOURCES } = await probe.require('bundle!a.bundle');
          return {
            name,
            isMesh,
            outside,
            same: ship === RESOURCES.mesh['ship.json'],
            drawn: probe.draw(ship),
          };
        });
        expect(result).to.deep.include({ name: { text: 'hello!' }, isMesh: true, outside: 42, same: true });
        expectColors(result.drawn, ALL_RED);
        expect([...new Set(site.server.requested())]).to.have.length(
          form.pack ? 1 : 1 + Object.keys(WITH_MODULES).length,
        );
      });

      it('nests resources by folder, and leaves companions alone', async () => {
        const files = {
          'mesh/ships/frigate.obj': QUAD_OBJ,
          'mesh/a.png': solid(RED),
          'texture/a.png': solid(RED),
          'a.png': solid(RED),
          'LICENSE.txt': 'x',
          'js/unused.js': 'throw 1',
          'main.js': '',
        };
        const site = await new Site().bundle('a.bundle', files, form);
        const page = await site.open(form.options);
        const tree = await page.evaluate(async () =>
          JSON.parse(
            JSON.stringify(await lib.load('bundle!a.bundle'), (_, value) => value.metadata?.type ?? value),
          ),
        );
        expect(tree).to.deep.equal({
          RESOURCES: {
            mesh: { ships: { 'frigate.obj': 'Object' } },
            texture: { '..': { 'a.png': 'Texture' }, mesh: { 'a.png': 'Texture' }, 'a.png': 'Texture' },
            geometry: {},
            material: {},
            object: {},
            script: {},
            shader: {},
            sound: {},
          },
        });
        expect(site.server.requested().join()).not.to.match(/LICENSE|unused/);
      });

      it('loads the bundles that its index lists before its own main.js', async () => {
        const site = new Site({
          'bundles/a.bundle/index.js': 'define([], { "bundle": ["common.bundle"] });',
        });
        await site.bundle(
          'common.bundle',
          { ...COMMON, 'main.js': "define(() => { window.order = ['common']; });" },
          form,
        );
        await site.bundle('a.bundle', { 'main.js': "define(() => { window.order.push('a'); });" }, form);
        expect(
          await (
            await site.open(form.options)
          ).evaluate(() => lib.load('bundle!a.bundle').then(() => window.order)),
        ).to.deep.equal(['common', 'a']);
      });

      it('lets two modules need each other, as RequireJS does', async () => {
        const site = await new Site().bundle(
          'a.bundle',
          {
            'main.js': "define(['./js/a'], (a) => ({ answer: a.viaB() }));",
            'js/a.js': "define(['exports', './b'], (exports, b) => { exports.own = 7; exports.viaB = b; });",
            'js/b.js': "define(['./a'], (a) => () => a.own);",
          },
          form,
        );
        expect(
          await (
            await site.open(form.options)
          ).evaluate(async () => (await lib.load('bundle!a.bundle')).answer),
        ).to.equal(7);
      });

      it('reports a module that does not parse, throws, or needs one that is not there', async () => {
        const mains = {
          syntax: '\ndefine(() => { oops( });',
          throws: "define(() => { throw new Error('boom'); });",
          lacks: "define(['./js/gone'], () => {});",
        };
        const site = new Site();
        for (const [name, code] of Object.entries(mains))
          await site.bundle(`${name}.bundle`, { 'main.js': code }, form);
        const page = await site.open(form.options);
        const [syntax, throws, lacks] = await page.evaluate(
          (names) => Promise.all(names.map((name) => probe.failure(probe.require(`bundle!${name}.bundle`)))),
          Object.keys(mains),
        );
        expect(syntax.message).to.match(/syntax\.bundle\/main\.js failed at line 2: SyntaxError/);
        expect(throws.message).to.match(/main\.js threw an error as it ran: boom/);
        expect(lacks).to.include({ code: 'NOT_FOUND', ref: './js/gone' });
      });

      it('reads an index of 2015, with its scenes as objects, and skips a format that is not read', async () => {
        const index =
          '/* Generated */\ndefine([],{\n "name": "old.bundle", "revision": 2, "mesh": ["ship.json", "x.utf8_js"], "scene": ["s.json"], "js": ["x.js"]\n});\n';
        const site = new Site().write(
          {
            ...SHIP,
            'index.js': index,
            'scene/s.json': { children: ['mesh!./ship.json'] },
            'mesh/x.utf8_js': 'x',
          },
          'bundles/old.bundle',
        );
        if (form.pack) await site.run('pack', 'bundles/old.bundle');
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => {
          const { mesh, object } = (await lib.load('bundle!old.bundle')).RESOURCES;
          return {
            meshes: Object.keys(mesh),
            drawn: probe.draw(object['s.json']),
            warnings: warnings.map(({ code, ref }) => [code, ref]),
          };
        });
        expect(result).to.deep.include({
          meshes: ['ship.json'],
          warnings: [['SKIPPED', 'mesh!old.bundle/x.utf8_js']],
        });
        expectColors(result.drawn, ALL_RED);
      });

      it('changes no prototype for a key or a file called __proto__ or constructor', async () => {
        const polluting = '"__proto__": { "polluted": 1 }, "constructor": { "prototype": { "polluted": 1 } }';
        const site = await new Site().bundle(
          'a.bundle',
          {
            'shader/__proto__/polluted.glsl': 'x',
            'shader/constructor/prototype/polluted.glsl': 'x',
            'material/m.json': `{ "type": "MeshBasicMaterial", ${polluting}, "userData": { ${polluting} } }`,
            'mesh/m.json': `{ /* JSON5 */ "geometry": ${JSON.stringify(QUAD_JSON)}, ${polluting} }`,
            'mesh/q.obj': `mtllib q.mtl\nusemtl __proto__\no constructor\n${QUAD_OBJ}`,
            'mesh/q.mtl': 'newmtl __proto__\nKd 1 0 0',
          },
          form,
        );
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => {
          const { shader, material, mesh } = (await lib.load('bundle!a.bundle')).RESOURCES;
          const objects = [{}, shader, material['m.json'], material['m.json'].userData, mesh['m.json']];
          return {
            polluted: objects.some((one) => 'polluted' in one || 'polluted.glsl' in one),
            folders: Object.keys(shader),
            name: mesh['q.obj'].material.name,
          };
        });
        expect(result).to.deep.equal({
          polluted: false,
          folders: ['__proto__', 'constructor'],
          name: '__proto__',
        });
      });
    });
  }

  for (const [out, flags] of [
    ['a.bundle.prwb', []],
    ['a.bundle.bin', ['--gzip']],
    ['a.bundle.bndl', ['--format', 'bndl']],
    ['renamed.prwb', ['--raw']],
  ]) {
    it(`bundle!${out} is one request, and answers for the bundle's name`, async () => {
      const site = await new Site().bundle('a.bundle', SHIP, { pack: [...flags, '--out', `bundles/${out}`] });
      const page = await site.open();
      const same = await page.evaluate(
        async (id) =>
          (await probe.require(id)).RESOURCES.mesh['ship.json'] ===
          (await probe.require('mesh!a.bundle/ship.json')),
        `bundle!${out}`,
      );
      expect(same).to.equal(true);
      expect(site.server.requested()).to.deep.equal([out]);
    });
  }

  it('packs only the bundles that `packed` lists', async () => {
    const site = await new Site().bundle('a.bundle', COMMON, { pack: [] });
    await site.bundle('b.bundle', COMMON);
    await (
      await site.open({ packed: ['a.bundle'] })
    ).evaluate(() => probe.require('bundle!a.bundle', 'bundle!b.bundle').then(() => {}));
    expect(site.server.requested()).to.have.members([
      'a.bundle.prwb',
      'b.bundle/index.js',
      'b.bundle/texture/panels.png',
    ]);
  });

  it('asks for files by their hash, and for a whole tree at once', async () => {
    const site = await new Site().bundle('a.bundle', SHIP);
    const page = await site.open();
    // No file is answered until all four have been asked for.
    const waiting = [];
    site.server.intercept = ({ path }) =>
      /\/(mesh|geometry|material|texture)\//.test(path) &&
      new Promise((go) => waiting.push(go) === 4 && waiting.forEach((one) => one(false)));
    await page.evaluate(() => lib.load('mesh!a.bundle/ship.json').then(() => {}));
    const queries = site.server.requests
      .filter(({ path }) => path.startsWith('/bundles/'))
      .map(({ query }) => /^\?v=[\da-f]+$/.test(query));
    expect(queries).to.deep.equal([false, true, true, true, true]);
  });

  it('loads a file that a stale index lacks or has the wrong size for, with a warning', async () => {
    const site = await new Site().bundle('a.bundle', { 'shader/old.glsl': 'short', 'shader/gone.glsl': 'x' });
    site.write({ 'shader/old.glsl': 'much longer', 'shader/new.glsl': 'new' }, 'bundles/a.bundle');
    rmSync(site.path('bundles/a.bundle/shader/gone.glsl'));
    const page = await site.open();
    expect(
      await page.evaluate(() => probe.require('shader!a.bundle/old.glsl', 'shader!a.bundle/new.glsl')),
    ).to.deep.equal(['much longer', 'new']);
    const warned = await page.evaluate(() => warnings);
    expect(warned.map(({ code }) => code)).to.deep.equal(['STALE_INDEX', 'STALE_INDEX']);
    expect(warned[0].message).to.include('three-bundles index');
    expect(await page.evaluate(() => probe.failure(lib.load('shader!a.bundle/gone.glsl')))).to.include({
      code: 'NOT_FOUND',
    });
  });

  it('runs a main.js that was empty when it was indexed, and finds a new model from object!', async () => {
    const site = await new Site().bundle('a.bundle', { 'main.js': '' });
    site.write({ 'main.js': 'define({ ran: true });', 'mesh/new.obj': QUAD_OBJ }, 'bundles/a.bundle');
    const result = await (
      await site.open()
    ).evaluate(async () => [
      (await lib.load('bundle!a.bundle')).ran,
      (await lib.load('object!a.bundle/new.obj')).isObject3D,
      warnings.length,
    ]);
    expect(result).to.deep.equal([true, true, 2]);
  });

  it("a cycle through one of the app's modules is an error, and not a wait", async () => {
    const site = await new Site({ 'app/game.js': "define(['bundle!a.bundle'], () => {});" }).bundle(
      'a.bundle',
      { 'main.js': "define(['game'], () => {});" },
    );
    expect(await (await site.open()).evaluate(() => probe.failure(probe.require('game')))).to.include({
      code: 'CYCLE',
      ref: 'game',
    });
  });

  it("a pack's module reads text!, and passing on another bundle leaves that one's resources alone", async () => {
    const site = await new Site().bundle('common.bundle', COMMON, { pack: [] });
    await site.bundle(
      'a.bundle',
      {
        'ui.css': 'b {}',
        'main.js':
          "define(['text!./ui.css', 'bundle!common.bundle'], (css, common) => { window.css = css; return common; });",
      },
      { pack: [] },
    );
    const result = await (
      await site.open({ packed: true })
    ).evaluate(async () => [
      ...(await probe.require('bundle!a.bundle', 'bundle!common.bundle')).map(({ RESOURCES }) =>
        Object.keys(RESOURCES.texture),
      ),
      window.css,
    ]);
    expect(result).to.deep.equal([[], ['panels.png'], 'b {}']);
  });

  it('never runs the index', async () => {
    const site = new Site({ 'bundles/a.bundle/index.js': 'window.ran = true; define([], {});' });
    const page = await site.open();
    expect(
      await page.evaluate(async () => [(await probe.failure(lib.load('bundle!a.bundle'))).code, window.ran]),
    ).to.deep.equal(['BAD_FILE', undefined]);
  });
});
