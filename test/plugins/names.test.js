import { expect } from 'chai';
import { BLUE, GREEN, RED, solid } from '../support/png.js';
import { ALL_GREEN, ALL_RED, COMMON, QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS, Site, expectColors } from '../support/site.js';

const shaderOf = (ref) => ({ type: 'ShaderMaterial', vertexShader: ref });

describe('Names', () => {
  it('./x beside an app module needs no bundle and no index', async () => {
    const site = new Site({
      'app/fleet/app.js': "define(['mesh!./ship.json'], (ship) => ship);",
      'app/fleet/ship.json': { geometry: 'geometry!./parts/quad.json', material: 'material!../hull.json' },
      'app/fleet/parts/quad.json': QUAD_JSON,
      'app/hull.json': { type: 'MeshBasicMaterial', map: 'texture!./hull.png' },
      'app/hull.png': solid(RED),
    });
    const page = await site.open();
    expectColors(await page.evaluate(async () => probe.draw(await probe.require('fleet/app'))), ALL_RED);
    expect(site.server.requested('/app/')).to.have.members([
      'fleet/app.js',
      'fleet/ship.json',
      'fleet/parts/quad.json',
      'hull.json',
      'hull.png',
    ]);
  });

  it('a plain path is found as RequireJS finds a module, and a URL is that URL', async () => {
    const site = new Site({
      'app/a/x.glsl': 'under base',
      'cdn/x.glsl': 'by paths',
      'root.glsl': 'at root',
      'app/m.json': shaderOf('shader!art/x.glsl'),
    });
    const page = await site.open({}, { paths: { art: '/cdn' } });
    const values = await page.evaluate(() =>
      probe.require(
        'shader!a/x.glsl',
        'shader!art/x.glsl',
        'shader!/root.glsl',
        `shader!${location.origin}/cdn/x.glsl`,
      ),
    );
    expect(values).to.deep.equal(['under base', 'by paths', 'at root', 'by paths']);
    expect(await page.evaluate(async () => (await lib.load('material!m.json')).vertexShader)).to.equal(
      'by paths',
    );
    expect(site.server.requested('/cdn/')).to.deep.equal(['x.glsl']);
  });

  it("a bundle's module that RequireJS itself loads still resolves ./x in its bundle", async () => {
    const site = await new Site().bundle('a.bundle', {
      ...SHIP,
      'js/get.js': "define(['mesh!./ship.json'], (ship) => ship);",
    });
    const page = await site.open({}, { paths: { 'a.bundle': '/bundles/a.bundle' } });
    expect(
      await page.evaluate(
        async () => (await probe.require('a.bundle/js/get')) === (await lib.load('mesh!a.bundle/ship.json')),
      ),
    ).to.equal(true);
  });

  it('bundle!./x is the bundle beside the module, wherever baseUrl points', async () => {
    const site = new Site({
      'app/fleet/app.js':
        "define(['bundle!./a.bundle', 'shader!./a.bundle/x.glsl'], (a, x) => [a.RESOURCES.shader['x.glsl'], x]);",
      'app/fleet/a.bundle/shader/x.glsl': 'beside',
    });
    await site.run('index', 'app/fleet/a.bundle');
    expect(await (await site.open()).evaluate(() => probe.require('fleet/app'))).to.deep.equal([
      'beside',
      'beside',
    ]);
  });

  it('a folder is a bundle when it is listed, configured, or opened by bundle!', async () => {
    const site = new Site({
      'bundles/a.bundle/index.js': 'define([], { "bundle": ["listed"] });',
      'far/away/shader/x.glsl': 'configured',
    });
    await site.bundle('listed', { 'shader/x.glsl': 'listed' });
    await site.bundle('deep/opened', { 'shader/x.glsl': 'opened' });
    await site.bundle('a.bundle', { 'material/m.json': shaderOf('shader!listed/x.glsl') });
    await site.run('index', 'far/away');
    const page = await site.open({ bundles: { kit: '/far/away' } });
    const values = await page.evaluate(async () => [
      (await lib.load('material!a.bundle/m.json')).vertexShader,
      await probe.require('shader!kit/x.glsl'),
      (await probe.require('shader!opened/x.glsl', 'bundle!deep/opened'))[0],
    ]);
    expect(values).to.deep.equal(['listed', 'configured', 'opened']);
  });

  it("./x is beside an app's module even where its folder has the name of a bundle", async () => {
    const site = await new Site({
      'app/ships/panel.js': "define(['shader!./x.glsl'], (x) => x);",
      'app/ships/x.glsl': 'beside',
    }).bundle('ships', { 'shader/x.glsl': 'bundled' });
    expect(
      await (
        await site.open({ bundles: { ships: 'ships' } })
      ).evaluate(() => probe.require('ships/panel', 'shader!ships/x.glsl')),
    ).to.deep.equal(['beside', 'bundled']);
  });

  it('two bundles of one name in different folders stay apart', async () => {
    const site = await new Site().bundle('one/level.bundle', { 'shader/x.glsl': 'one' });
    await site.bundle('level.bundle', { 'shader/x.glsl': 'top' });
    const page = await site.open();
    const texts = await page.evaluate(async () =>
      [await lib.load('bundle!one/level.bundle'), await lib.load('bundle!level.bundle')].map(
        ({ RESOURCES }) => RESOURCES.shader['x.glsl'],
      ),
    );
    expect(texts).to.deep.equal(['one', 'top']);
  });

  for (const form of FORMS) {
    describe(form.title, () => {
      it("./x is in the kind's folder, else beside the file, else at the root, else under another kind", async () => {
        const uses = Object.fromEntries(
          ['a', 'b', 'c', 'd'].map((name) => [
            `material/sub/${name}.json`,
            shaderOf(`shader!./${name}.glsl`),
          ]),
        );
        const site = await new Site().bundle(
          'a.bundle',
          {
            ...uses,
            ...{ 'shader/a.glsl': 'kind', 'material/sub/a.glsl': 'beside', 'a.glsl': 'root' },
            ...{
              'material/sub/b.glsl': 'beside',
              'b.glsl': 'root',
              'c.glsl': 'root',
              'texture/d.glsl': 'other',
            },
          },
          form,
        );
        const page = await site.open(form.options);
        const found = await page.evaluate(() =>
          Promise.all(
            [...'abcd'].map(
              async (name) => (await lib.load(`material!a.bundle/sub/${name}.json`)).vertexShader,
            ),
          ),
        );
        expect(found).to.deep.equal(['kind', 'beside', 'root', 'other']);
      });

      it("two matches under other kinds are an error, and a .json file is never taken from another kind's folder", async () => {
        const site = await new Site().bundle(
          'a.bundle',
          { ...SHIP, 'mesh/q.obj': QUAD_OBJ, 'geometry/q.obj': QUAD_OBJ },
          form,
        );
        const page = await site.open(form.options);
        const [twice, json] = await page.evaluate(() =>
          Promise.all(
            ['object!a.bundle/q.obj', 'object!a.bundle/ship.json'].map((ref) => probe.failure(lib.load(ref))),
          ),
        );
        expect(twice.message).to.include('geometry/q.obj').and.include('mesh/q.obj');
        expect(json.code).to.equal('NOT_FOUND');
      });

      it('two bundles that each have a ./noise.png get their own', async () => {
        const material = { type: 'MeshBasicMaterial', map: 'texture!./noise.png' };
        const site = await new Site().bundle(
          'a.bundle',
          { 'material/m.json': material, 'texture/noise.png': solid(RED) },
          form,
        );
        await site.bundle(
          'b.bundle',
          { 'material/m.json': material, 'texture/noise.png': solid(GREEN) },
          form,
        );
        const page = await site.open(form.options);
        const [a, b] = await page.evaluate(async () =>
          (await probe.require('material!a.bundle/m.json', 'material!b.bundle/m.json')).map((one) =>
            probe.drawMaterial(one),
          ),
        );
        expectColors(a, ALL_RED);
        expectColors(b, ALL_GREEN);
      });

      it('all names of one file give one request, and one object for each plugin', async () => {
        const site = await new Site().bundle('a.bundle', { 'mesh/q.obj': QUAD_OBJ }, form);
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => {
          const names = [
            'a.bundle/q.obj',
            'a.bundle/mesh/q.obj',
            'a.bundle/mesh/../mesh/q.obj',
            '/bundles/a.bundle/mesh/q.obj',
            '../bundles/a.bundle/q.obj',
          ];
          const values = {};
          for (const kind of ['mesh', 'object', 'geometry']) {
            values[kind] = new Set();
            for (const name of names)
              values[kind].add(await probe.require(`${kind}!${name}`)).add(await lib.load(`${kind}!${name}`));
          }
          return {
            sizes: Object.values(values).map(({ size }) => size),
            shared: [...values.mesh][0].geometry === [...values.geometry][0],
          };
        });
        expect(result).to.deep.equal({ sizes: [1, 1, 1], shared: true });
        expect(site.server.requested()).to.deep.equal(
          form.pack ? ['a.bundle.prwb'] : ['a.bundle/index.js', 'a.bundle/mesh/q.obj'],
        );
      });

      it('a reference into another bundle fetches only what it needs', async () => {
        const site = await new Site().bundle(
          'common.bundle',
          { ...COMMON, 'texture/other.png': solid(BLUE) },
          form,
        );
        await site.bundle(
          'a.bundle',
          {
            'material/m.json': {
              type: 'MeshBasicMaterial',
              map: 'texture!common.bundle/panels.png',
              alphaMap: 'texture!../../common.bundle/panels.png',
            },
          },
          form,
        );
        const page = await site.open(form.options);
        expectColors(
          await page.evaluate(async () => probe.drawMaterial(await lib.load('material!a.bundle/m.json'))),
          ALL_GREEN,
        );
        expect(site.server.requested('/bundles/common.bundle')).to.deep.equal(
          form.pack ? ['.prwb'] : ['/index.js', '/texture/panels.png'],
        );
      });

      it('any name that a file system allows loads', async () => {
        const names = [
          'a b',
          'é ü',
          '龍',
          '50%',
          'a%20b',
          'a#b',
          'a?b',
          'a&b=c+d',
          "it's",
          'a!b',
          'a:b',
          '[x]',
          '"q"',
          '__proto__',
          'constructor/x',
          '_x',
        ].map((name) => `${name}.glsl`);
        const site = await new Site().bundle(
          'ö #1.bundle',
          Object.fromEntries(names.map((name) => [`shader/${name}`, name])),
          form,
        );
        site.write(Object.fromEntries(names.map((name) => [`app/plain/${name}`, name])));
        const page = await site.open(form.options);
        for (const folder of ['ö #1.bundle', 'plain']) {
          expect(
            await page.evaluate(
              (ids) => probe.require(...ids),
              names.map((name) => `shader!${folder}/${name}`),
            ),
          ).to.deep.equal(names);
        }
        expect(await page.evaluate(() => warnings)).to.deep.equal([]);
      });

      it('a name in the wrong letter case is found, with a warning', async () => {
        const site = await new Site().bundle('a.bundle', SHIP, form);
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => [
          (await lib.load('texture!a.bundle/Hull.PNG')).isTexture,
          warnings.map(({ code }) => code),
        ]);
        expect(result).to.deep.equal([true, ['GUESSED_PATH']]);
      });

      it("usemtl is the bundle's material file, else the MTL's material, else a default and a warning", async () => {
        const faces = ['steel', 'gold.json', 'common.bundle/paint', 'wood', 'nowhere', 'q']
          .map((name) => `usemtl ${name}\nf 1 2 3`)
          .join('\n');
        const site = await new Site().bundle(
          'common.bundle',
          { 'material/paint.json': { type: 'MeshBasicMaterial', name: 'other bundle' } },
          form,
        );
        await site.bundle(
          'a.bundle',
          {
            'mesh/q.obj': `mtllib q.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\n${faces}`,
            'mesh/q.mtl': 'newmtl steel\nnewmtl wood\nnewmtl q',
            'mesh/q.json': { geometry: 'geometry!./q.obj' },
            'material/steel.json': { type: 'MeshBasicMaterial', name: 'file' },
            'material/gold.json': { type: 'MeshBasicMaterial', name: 'with extension' },
          },
          form,
        );
        const page = await site.open(form.options);
        const result = await page.evaluate(async () => ({
          names: (await lib.load('mesh!a.bundle/q.obj')).material.map(({ name }) => name),
          warnings,
        }));
        expect(result.names).to.deep.equal([
          'file',
          'with extension',
          'other bundle',
          'wood',
          'nowhere',
          'q',
        ]);
        expect(result.warnings.map(({ code }) => code)).to.deep.equal(['MISSING_MATERIAL']);
      });
    });
  }
});
