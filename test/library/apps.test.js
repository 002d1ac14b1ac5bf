import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { createLibrary } from '../../lib/index.js';
import { answer, on, status } from '../support/faults.js';
import { openBundle } from '../support/loading.js';
import { RED, solid } from '../support/png.js';
import {
  SQUARE_OBJ,
  SQUARE_PLY,
  SQUARE_STL,
  binaryStl,
  collada,
  dataUrl,
  glb,
  gltfSquare,
} from '../support/samples.js';
import { QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS, ROOT, Site } from '../support/site.js';

const LOADED = 'none: it loaded';
const outcome = (page, ref) => page.evaluate((name) => probe.failure(lib.load(name)), ref);

describe('Addresses', () => {
  it('with no extension load by their first bytes: blob:, data: and an API', async () => {
    const models = [
      SQUARE_OBJ,
      SQUARE_PLY,
      SQUARE_STL,
      binaryStl(),
      collada(),
      glb(gltfSquare()),
      gltfSquare(),
      QUAD_JSON,
    ];
    const site = new Site({
      ...Object.fromEntries(models.map((model, at) => [`files/${at}`, model])),
      'files/get.php': solid(RED),
      'files/junk': 'hello',
    });
    const page = await site.open();
    const areas = await page.evaluate(
      async ([count, inline]) => {
        const urls = [inline];
        for (let at = 0; at < count; at++)
          urls.push(`/files/${at}`, URL.createObjectURL(await (await fetch(`/files/${at}`)).blob()));
        return Promise.all(urls.map(async (url) => probe.measure(await lib.load(`mesh!${url}`)).area));
      },
      [models.length, dataUrl('model/gltf-binary', glb(gltfSquare()))],
    );
    expect(areas).to.deep.equal(Array(2 * models.length + 1).fill(4));
    expect((await outcome(page, 'texture!/files/get.php?id=3')).code).to.equal(LOADED);
    expect(await outcome(page, 'mesh!/files/junk')).to.include({ code: 'UNSUPPORTED' });
  });

  for (const [title, options, prefix] of [
    ['a folder', { bundles: { 'a.bundle': 'a.bundle/?sig=1' } }, 'a.bundle/'],
    ['a pack', { bundles: { 'a.bundle': 'a.bundle/?sig=1' }, packed: ['a.bundle'] }, 'a.bundle.'],
    ['baseUrl', { baseUrl: '../bundles?sig=1' }, ''],
  ]) {
    it(`send a token with each request under them, and nowhere else: ${title}`, async () => {
      const site = await new Site().bundle('b.bundle', { 'b.glsl': 'b' });
      await site.bundle(
        'a.bundle',
        { ...SHIP, 'main.js': "define(['shader!b.bundle/b.glsl'], {});" },
        FORMS[1],
      );
      expect((await outcome(await site.open(options), 'bundle!a.bundle')).code).to.equal(LOADED);
      for (const { path, query } of site.server.requests)
        expect(query.includes('sig=1'), path + query).to.equal(path.startsWith(`/bundles/${prefix}`));
    });
  }

  it('stay as they were configured after pushState', async () => {
    const site = await new Site().bundle('a.bundle', { ...SHIP, 'q.obj': QUAD_OBJ });
    const page = await site.open(
      { baseUrl: 'bundles' },
      { baseUrl: './', packages: [{ name: 'three-bundles', location: 'dist/amd' }] },
    );
    await page.evaluate(() => history.pushState({}, '', '/level/2'));
    expect((await outcome(page, 'bundle!a.bundle')).code).to.equal(LOADED);
  });

  it('name the index when a host sends its page in place of one', async () => {
    const site = await new Site().bundle('a.bundle', SHIP);
    const page = await site.open();
    site.server.intercept = on('index.js', answer('<!doctype html>'));
    expect((await outcome(page, 'mesh!a.bundle/ship.json')).message).to.match(
      /index\.js[^]*`three-bundles index`/,
    );
  });
});

describe('With no page', () => {
  it('a server can make a library, and is told why a relative address does not load', async () => {
    const error = await createLibrary({ baseUrl: '/bundles' })
      .load('mesh!a.bundle/ship.json')
      .catch((thrown) => thrown);
    expect(error).to.include({ code: 'UNSUPPORTED' });
    expect(error.message).to.include('no page');
  });

  it('a worker loads a textured mesh, and is told what code would need', async () => {
    const site = await new Site().bundle('a.bundle', { ...SHIP, 'main.js': 'define({});' });
    site.write({
      'worker.js': `import { createLibrary } from '/dist/esm/index.js';
        const { load } = createLibrary({ baseUrl: '/bundles' });
        const { material } = await load('mesh!a.bundle/ship.json');
        postMessage([material.map.image.width, await load('bundle!a.bundle').catch(({ code, message }) => code + message)]);`,
    });
    const page = await site.blank();
    // A worker has no import map.
    site.server.intercept = async ({ path, response, body }) =>
      path.startsWith('/dist/esm/') &&
      answer(
        String(await body()).replaceAll("'three'", "'/node_modules/three/build/three.module.js'"),
        'text/javascript',
      )({ response });
    const [width, failure] = await page.evaluate(
      () =>
        new Promise(
          (resolve) => (new Worker('/worker.js', { type: 'module' }).onmessage = ({ data }) => resolve(data)),
        ),
    );
    expect(width).to.equal(4);
    expect(failure).to.match(/^UNSUPPORTED.*this place lacks: document/);
  });
});

describe('Hosts', () => {
  it('the service worker of docs/hosting.md serves a folder offline', async () => {
    const [, recipe] = /```js\n(\/\/ sw\.js[^]*?)```/.exec(
      readFileSync(join(ROOT, 'docs/hosting.md'), 'utf8'),
    );
    const chunks = readdirSync(join(ROOT, 'dist/amd/chunks')).map((name) => `/dist/amd/chunks/${name}`);
    const files = [
      ...['index.js', ...Object.keys(SHIP)].map((path) => `/bundles/a.bundle/${path}`),
      ...chunks,
    ];
    const site = await new Site({ 'sw.js': `const FILES = ${JSON.stringify(files)};\n${recipe}` }).bundle(
      'a.bundle',
      SHIP,
    );
    await site.serve();
    const page = await site.blank(`${site.server.origin}/blank.html`);
    await page.evaluate(
      async () =>
        void (await navigator.serviceWorker.register('/sw.js'), await navigator.serviceWorker.ready),
    );
    await page.reload();
    await site.activate(page);
    site.server.intercept = status(503);
    expect((await outcome(page, 'mesh!a.bundle/ship.json')).code).to.equal(LOADED);
  });

  it("large files leave a connection for the app's code, and a slow chunk does not trip waitSeconds", async () => {
    const names = Array.from({ length: 12 }, (_, at) => `${at}.glsl`);
    const site = new Site({ 'app/hud.js': 'define({ up: true });' });
    await site.bundle('a.bundle', Object.fromEntries(names.map((name) => [name, name.repeat(40_000)])));
    const page = await site.open();
    await page.evaluate(() => void requirejs.config({ waitSeconds: 1 }));
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    site.server.intercept = ({ path }) =>
      /\.glsl$|json-fields/.test(path) && (path.endsWith('.js') ? sleep(1600) : gate);
    await page.evaluate(() => void (window.loading = probe.failure(lib.load('bundle!a.bundle'))));
    await sleep(1900);
    const hud = await page.evaluate(() => (requirejs.config({ waitSeconds: 20 }), probe.require('hud')));
    expect(hud).to.deep.equal({ up: true });
    open();
    expect((await page.evaluate(() => window.loading)).code).to.equal(LOADED);
    expect(site.server.requested('/dist/').filter((path) => path.includes('json-fields'))).to.have.length(1);
  });

  for (const [title, spoil] of Object.entries({
    'half a file': (bytes) => bytes.subarray(0, bytes.length >> 1),
    'other bytes': (bytes) => Buffer.from(bytes).fill(7, bytes.length - 30),
  })) {
    it(`${title} that a cache has kept from an upload is fetched again, from a folder and from a build`, async () => {
      const site = await new Site().bundle('a.bundle', SHIP);
      await site.run('build', 'bundles', '--out', 'out');
      const { bundles } = JSON.parse(readFileSync(site.path('out/bundles.json'), 'utf8'));
      for (const [file, options] of [
        ['hull.png', {}],
        ['.prwb', { baseUrl: '../out', bundles }],
      ]) {
        const page = await site.open(options);
        const headers = { 'Cache-Control': 'max-age=31536000, immutable' };
        site.server.intercept = async ({ path, response, body }) =>
          path.endsWith(file) && response.writeHead(200, headers).end(spoil(await body()));
        expect((await outcome(page, 'bundle!a.bundle')).code, file).to.equal('BAD_FILE');
        site.server.intercept = undefined;
        expect((await outcome(page, 'bundle!a.bundle')).code, file).to.equal(LOADED);
      }
    });
  }

  it('trying again makes a new request, though a prefetch holds the failure or it was a module of the app', async () => {
    const site = new Site({ 'app/settings.js': "define(['inner'], {});", 'app/inner.js': 'define({});' });
    await site.bundle('a.bundle', { ...SHIP, 'main.js': "define(['settings'], {});" });
    const page = await site.open({ retries: 0 });
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    site.server.intercept = (exchange) =>
      on('hull.png', status(503), 1)(exchange) ||
      on('inner.js', status(503), 1)(exchange) ||
      on('ship.json', () => gate, 1)(exchange);
    await page.evaluate(async () => {
      const { fetch } = window;
      await new Promise((refused) => {
        window.fetch = (...args) =>
          fetch(...args).then((reply) => (reply.ok || setTimeout(refused, 20), reply));
        lib.prefetch('mesh!a.bundle/ship.json').catch(() => {});
      });
    });
    expect((await outcome(page, 'texture!a.bundle/hull.png')).code).to.equal(LOADED);
    open();
    expect((await outcome(page, 'bundle!a.bundle')).code).to.equal('NOT_FOUND');
    expect((await outcome(page, 'bundle!a.bundle')).code).to.equal(LOADED);
  });

  it('a chunk outlasts a short outage, and a stalled main.js runs once', async () => {
    const site = await new Site().bundle('a.bundle', {
      'q.obj': QUAD_OBJ,
      'main.js': 'window.runs = (window.runs ?? 0) + 1; define({});',
    });
    const page = await site.open({ stallSeconds: 1 });
    let until;
    site.server.headers = { 'Cache-Control': 'no-store' };
    site.server.intercept = (exchange) =>
      /chunks\/obj/.test(exchange.path)
        ? Date.now() < (until ??= Date.now() + 700) && status(503)(exchange)
        : on('a.bundle/main.js', () => sleep(1400), 1)(exchange);
    expect((await outcome(page, 'bundle!a.bundle')).code).to.equal(LOADED);
    await sleep(800);
    expect(await page.evaluate(() => window.runs)).to.equal(1);
  });
});

describe("RequireJS's habits", () => {
  it('module.config(), and a main.js of several named defines', async () => {
    const main = `define('a.bundle/js/two', ['exports', '../main'], (exports) => { exports.value = 2; });
      define('a.bundle/main', ['module', './js/two', 'three-times'], (module, two, times) => ({ answer: times(two.value) + module.config().extra }));
      define('three-times', [], () => (value) => 3 * value);`;
    const site = await new Site().bundle('a.bundle', { 'main.js': main });
    await site.run('check', 'bundles');
    const page = await site.open({}, { config: { 'a.bundle/main': { extra: 1 } } });
    expect(await page.evaluate(async () => (await lib.load('bundle!a.bundle')).answer)).to.equal(7);
  });

  it("the app's own shader.js works beside shader! once paths lists it, and an error says so until then", async () => {
    const site = await new Site({ 'app/shader.js': 'define({ load() {}, mine: true });' }).bundle(
      'a.bundle',
      { 'a.glsl': 'text' },
    );
    const listed = await site.open({}, { paths: { shader: 'shader' } });
    expect(
      await listed.evaluate(async () =>
        (await probe.require('shader', 'shader!a.bundle/a.glsl')).map((value) => value.mine ?? value),
      ),
    ).to.deep.equal([true, 'text']);
    const unlisted = await site.open();
    const { message } = await unlisted.evaluate(() =>
      probe.failure(probe.require('shader').then((shader) => shader.load('boom'))),
    );
    expect(message).to.include("list it in RequireJS's paths");
  });
});

describe('Copies', () => {
  it('can be made of an object whose userData has a cycle', async () => {
    const page = await openBundle(SHIP);
    const seen = await page.evaluate(async () => {
      const ship = await lib.load('mesh!a.bundle/ship.json');
      const owner = {};
      Object.assign(ship.userData, { owner: Object.assign(owner, { owner }), stats: { hull: 3 } });
      const { userData } = await lib.instantiate('mesh!a.bundle/ship.json');
      return [userData.owner === owner, userData.stats !== ship.userData.stats, userData.stats.hull];
    });
    expect(seen).to.deep.equal([true, true, 3]);
  });

  it('are released one by one, and only the last drops the hold that instantiate took', async () => {
    const page = await openBundle(SHIP);
    const seen = await page.evaluate(async (ref) => {
      const [first, second] = [await lib.instantiate(ref), await lib.instantiate(ref)];
      const { image } = first.material.map;
      const scene = new THREE.Scene().add(first, second);
      const steps = [
        lib.release(first),
        lib.release(first),
        image.width,
        scene.children.length,
        lib.release(second),
        image.width,
      ];
      const shared = await lib.load(ref);
      lib.release(await lib.instantiate(ref));
      return [...steps, shared.material.map.image.width, lib.release(shared)];
    }, 'mesh!a.bundle/ship.json');
    expect(seen).to.deep.equal([true, false, 4, 1, true, 0, 4, false]);
  });

  it('that are under way are all cancelled by one unload', async () => {
    const page = await openBundle(SHIP);
    const seen = await page.evaluate(async (ref) => {
      const calls = [1, 2, 3].map(() => probe.failure(lib.instantiate(ref)));
      lib.unload(ref);
      return [...(await Promise.all(calls)).map(({ code }) => code), lib.unload(ref)];
    }, 'mesh!a.bundle/ship.json');
    expect(seen).to.deep.equal(['ABORTED', 'ABORTED', 'ABORTED', false]);
  });
});
