import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { GREEN, solid } from '../support/png.js';
import { ALL_GREEN, ALL_RED, QUAD_OBJ, SHIP } from '../support/ship.js';
import { CONFIG, FORMS, ROOT, Site, expectColors } from '../support/site.js';

const KINDS = ['bundle', 'geometry', 'material', 'mesh', 'object', 'script', 'shader', 'sound', 'texture'];
const MAPPED = {
  ...CONFIG,
  map: { '*': Object.fromEntries(KINDS.map((kind) => [kind, `three-bundles/${kind}`])) },
  threeBundles: { baseUrl: '../bundles' },
};

const trickle =
  (ms) =>
  async ({ path, response, body }) => {
    if (!path.endsWith('slow.glsl')) return false;
    for (const byte of await body()) {
      response.write(Buffer.of(byte));
      await sleep(ms);
    }
    return response.end();
  };

describe('RequireJS', () => {
  it('with the plugins mapped, the first module may already use one', async () => {
    const site = await new Site({
      'app/fleet/app.js':
        "define(['mesh!ships.bundle/ship.json', 'shader!./x.glsl', 'bundle!./near.bundle', 'three'], (ship, x, near, three) => { window.THREE = three; return [probe.draw(ship), x, near.RESOURCES.shader['y.glsl']]; });",
      'app/fleet/x.glsl': 'beside',
      'app/fleet/near.bundle/shader/y.glsl': 'near',
    }).bundle('ships.bundle', SHIP);
    await site.run('index', 'app/fleet/near.bundle');
    const [drawn, ...texts] = await (
      await site.blank()
    ).evaluate((config) => (requirejs.config(config), probe.require('fleet/app')), MAPPED);
    expectColors(drawn, ALL_RED);
    expect(texts).to.deep.equal(['beside', 'near']);
  });

  it('with the plugins mapped, a failure reaches the errback, and the id can be tried again', async () => {
    const site = new Site();
    const page = await site.blank();
    expect(
      await page.evaluate(
        (config) => (requirejs.config(config), probe.require('shader!x.glsl').catch(({ code }) => code)),
        MAPPED,
      ),
    ).to.equal('NOT_FOUND');
    site.write({ 'app/x.glsl': 'there' });
    expect(await page.evaluate(() => probe.require('shader!x.glsl'))).to.equal('there');
  });

  for (const mapped of [false, true]) {
    it(`a healthy download outlasts waitSeconds${mapped ? ', with the plugins mapped' : ''}`, async () => {
      const site = new Site({
        'app/slow.glsl': 'twelve bytes',
        'app/app.js': "define(['shader!./slow.glsl'], (text) => text);",
      });
      const page = mapped ? await site.blank() : await site.open();
      site.server.intercept = trickle(400);
      const text = await page.evaluate(
        (config) => (requirejs.config({ ...config, waitSeconds: 3 }), probe.require('app')),
        mapped ? MAPPED : {},
      );
      expect(text).to.equal('twelve bytes');
    });
  }

  it("a chunk is asked for without waiting for a timer, and the app's own modules still wait for one", async () => {
    const site = new Site({ 'app/q.obj': QUAD_OBJ, 'app/mine.js': 'define({});' });
    const page = await site.open();
    await page.evaluate(async () => {
      // Its timer now never fires.
      requirejs.s.contexts._.nextTick = () => {};
      const loading = lib.load('geometry!q.obj');
      requirejs(['mine']);
      await loading;
      requirejs(['mine']);
      await fetch('/app/q.obj');
    });
    expect(site.server.requested('/app/')).to.include('q.obj').and.not.include('mine.js');
  });

  it("the app's own modules still time out during such a download", async () => {
    const site = new Site({ 'app/slow.glsl': 'twelve bytes' });
    const page = await site.open();
    site.server.intercept = (request) => request.path === '/app/never.js' || trickle(250)(request);
    const order = await page.evaluate(async () => {
      requirejs.config({ waitSeconds: 1 });
      const events = [];
      await Promise.all([
        probe.require('shader!slow.glsl').then((text) => events.push(text)),
        probe.require('never').catch((error) => events.push(`${error.requireType} ${error.requireModules}`)),
      ]);
      return events;
    });
    expect(order).to.deep.equal(['timeout never', 'twelve bytes']);
  });

  for (const form of FORMS) {
    it(`urlArgs are on every request, ${form.title}`, async () => {
      const site = await new Site({ 'app/x.glsl': 'x' }).bundle(
        'a.bundle',
        { ...SHIP, 'main.js': 'define({});' },
        form,
      );
      const page = await site.open(form.options, { urlArgs: 'bust=7' });
      await page.evaluate(() => probe.require('bundle!a.bundle', 'shader!x.glsl').then(() => {}));
      const queries = site.server.requests
        .filter(({ path }) => /^\/(bundles|app)\//.test(path))
        .map(({ query }) => query);
      expect(queries).to.have.length(form.pack ? 2 : 7);
      for (const query of queries) expect(query).to.match(/^\?(v=\w+&)?bust=7$/);
    });

    it(`the core formats work with an app's own three r160, ${form.title}`, async () => {
      const site = await new Site().bundle(
        'a.bundle',
        {
          ...SHIP,
          'mesh/q.obj': `mtllib q.mtl\nusemtl m\n${QUAD_OBJ}`,
          'mesh/q.mtl': 'newmtl m\nKs 0 0 0\nmap_Kd green.png',
          'mesh/green.png': solid(GREEN),
          'object/level.json': { children: [{ ref: 'mesh!./ship.json', instances: [[0, 0, 0]] }] },
          'material/chunky.json': {
            type: 'MeshStandardMaterial',
            chunks: { dithering_fragment: { after: 'gl_FragColor = vec4(tint, 1.0);' } },
            uniforms: { tint: [0, 1, 0] },
          },
        },
        form,
      );
      const page = await site.open(form.options, {
        paths: { three: '/node_modules/three-r160/build/three' },
      });
      const result = await page.evaluate(async () => {
        lib.setRenderer(probe.renderer);
        const { mesh, object, material } = (await probe.require('bundle!a.bundle')).RESOURCES;
        return {
          revision: THREE.REVISION,
          red: probe.draw(object['level.json']),
          green: [probe.draw(mesh['q.obj']), probe.drawMaterial(material['chunky.json'])],
          warnings,
        };
      });
      expect(result).to.deep.include({ revision: '160', warnings: [] });
      expectColors(result.red, ALL_RED);
      for (const drawn of result.green) expectColors(drawn, ALL_GREEN);
    });
  }

  it('map applies once, and alike to an id, to load() and to a file', async () => {
    const site = new Site({
      'app/art/hd/x.glsl': 'hd',
      'app/m.json': { type: 'ShaderMaterial', vertexShader: 'shader!art/x.glsl' },
    });
    const page = await site.open({}, { map: { '*': { art: 'art/hd' } } });
    const texts = await page.evaluate(async () => [
      await probe.require('shader!art/x.glsl'),
      await lib.load('shader!art/x.glsl'),
      (await lib.load('material!m.json')).vertexShader,
    ]);
    expect(texts).to.deep.equal(['hd', 'hd', 'hd']);
  });

  it('each context has a library and options of its own', async () => {
    const site = await new Site().bundle('one/a.bundle', { 'shader/x.glsl': 'one' });
    await site.bundle('two/a.bundle', { 'shader/x.glsl': 'two' });
    const texts = await (
      await site.blank()
    ).evaluate(
      (config) =>
        Promise.all(
          ['one', 'two'].map((context) => {
            const own = requirejs.config({
              ...config,
              context,
              threeBundles: { baseUrl: `/bundles/${context}` },
            });
            return new Promise((resolve, reject) =>
              own(['three-bundles'], () => own(['shader!a.bundle/x.glsl'], resolve, reject)),
            );
          }),
        ),
      CONFIG,
    );
    expect(texts).to.deep.equal(['one', 'two']);
  });

  it('the package adds no global', async () => {
    const page = await (await new Site().bundle('a.bundle', { ...SHIP, 'main.js': 'define({});' })).blank();
    const added = await page.evaluate(async (config) => {
      const [before, { define }] = [Object.keys(window), window];
      requirejs.config(config);
      await probe.require('bundle!a.bundle');
      return [define === window.define, Object.keys(window).filter((key) => !before.includes(key))];
    }, MAPPED);
    expect(added).to.deep.equal([true, ['__THREE__']]);
  });

  it('an app that r.js has optimised runs, with the library in its one file', async () => {
    const site = await new Site({
      'app/app.js':
        "define(['three-bundles', 'mesh!a.bundle/ship.json', 'shader!./x.glsl', 'three'], (lib, ship, x, three) => { window.THREE = three; return [probe.draw(ship), x]; });",
      'app/x.glsl': 'x',
    }).bundle('a.bundle', SHIP);
    const build = {
      baseUrl: 'app',
      name: 'app',
      out: 'built.js',
      optimize: 'none',
      map: MAPPED.map,
      packages: [{ name: 'three-bundles', location: join(ROOT, 'dist/amd') }],
      paths: { three: join(ROOT, 'dist/amd/three') },
    };
    site.write({ 'build.js': `(${JSON.stringify(build)})` });
    await promisify(execFile)(
      process.execPath,
      [join(ROOT, 'node_modules/requirejs/bin/r.js'), '-o', 'build.js'],
      { cwd: site.root },
    );
    const page = await site.blank();
    await page.addScriptTag({ url: '/built.js' });
    const [drawn, text] = await page.evaluate(
      (config) => (requirejs.config(config), probe.require('app')),
      MAPPED,
    );
    expectColors(drawn, ALL_RED);
    expect(text).to.equal('x');
    expect(
      site.server
        .requested('/dist/amd/')
        .filter((path) => !path.startsWith('chunks/') || path.includes('/core-')),
    ).to.deep.equal([]);
  });

  it('a chunk of the library that fails to load is an error, and is tried again on the next load', async () => {
    const site = new Site({ 'app/q.obj': QUAD_OBJ });
    const page = await site.open();
    site.server.intercept = ({ path, response }) =>
      path.includes('/chunks/polygons-') && response.writeHead(404).end();
    expect(await page.evaluate(() => probe.failure(lib.load('mesh!q.obj')))).to.include({
      ours: true,
      code: 'NETWORK',
      ref: 'mesh!q.obj',
    });
    site.server.intercept = undefined;
    expect(await page.evaluate(async () => (await lib.load('mesh!q.obj')).isMesh)).to.equal(true);
  });
});
