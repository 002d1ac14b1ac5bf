import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { expect } from 'chai';
import { hashedName } from '../../tools/build/manifest.js';
import { Deployment } from '../../tools/deploy/deployment.js';
import { afterTest } from '../support/cleanup.js';
import { snapshot, startCommand } from '../support/command.js';
import { startServer } from '../support/server.js';
import { ALL_GREEN, COMMON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';
import { bumpyObj } from '../support/split-site.js';
import { runTool } from '../support/tools.js';

const REQUIRE_JS = readFileSync(`${ROOT}/node_modules/requirejs/require.js`);
const HEAD = `<!doctype html><link rel="icon" href="data:,"><script>${readFileSync(`${ROOT}/test/support/probe.js`)}</script>`;

const appOf = (name) => `define(['three', 'three-bundles', '${name}'], (three, lib, model) => {
  Object.assign(window, { THREE: three, lib, model, shown: '${name}' });
});`;

/** An app that is set up as the README shows. `at` starts each of its addresses. */
function requireJsApp({ at = '', head = '', library = 'node_modules/three-bundles/dist/amd' } = {}) {
  return new Site()
    .write(
      {
        'index.html': `${HEAD}${head}<script src="${at}node_modules/requirejs/require.js" data-main="${at}start"></script>`,
        'start.js': `require.config({
          packages: [{ name: 'three-bundles', location: '${library}' }],
          paths: { three: '${library}/three' },
          threeBundles: { baseUrl: '${at}bundles' },
        });
        require(['three-bundles'], () => require(['app']));`,
        'app.js': appOf('mesh!a.bundle/one.obj'),
        'node_modules/requirejs/require.js': REQUIRE_JS,
        'node_modules/requirejs/package.json': {},
        'bundles/a.bundle/one.obj': QUAD_OBJ,
        'bundles/a.bundle/two.obj': QUAD_OBJ,
      },
      'app',
    )
    .copy(`${ROOT}/dist/amd`, `app/${library}`);
}

async function build(site, ...flags) {
  const { code, output } = await runTool(site.root, ['build', 'app', '--site', '--raw', ...flags]);
  expect(code, output).to.equal(0);
}

/** A static host of dist/ and nothing else. */
async function host(site, path = '/') {
  const server = await startServer({ [path]: site.path('dist') });
  afterTest(server.close);
  return server;
}

const shownBy = async (page) => (await page.waitForFunction(() => window.shown)).jsonValue();

describe('A built site', () => {
  it('shows a second deployment on a host that lets all be cached, while an open page still loads the first', async () => {
    const later = (name) => ({
      'app/later.js': `define(['mesh!b.bundle/${name}'], () => '${name}');`,
      [`app/bundles/b.bundle/${name}`]: QUAD_OBJ,
    });
    const site = requireJsApp().write({ ...later('old.obj'), 'app/app.js': appOf('mesh!a.bundle/one.obj') });
    await build(site);
    const server = await host(site);
    server.headers = { 'Cache-Control': 'max-age=3600' };
    const [open, reloaded] = [
      await site.blank(`${server.origin}/index.html`),
      await site.blank(`${server.origin}/index.html`),
    ];
    for (const page of [open, reloaded]) await shownBy(page);

    await build(site.write({ ...later('new.obj'), 'app/app.js': appOf('mesh!a.bundle/two.obj') }));
    await reloaded.reload();
    expect(await shownBy(reloaded)).to.equal('mesh!a.bundle/two.obj');
    expect(await open.evaluate(() => probe.require('later'))).to.equal('old.obj');
    expect(await reloaded.evaluate(() => probe.require('later'))).to.equal('new.obj');
  });

  it('is split unless told not to be, preloads only the roots of its first modules, and serves an open page its own pieces', async () => {
    const two = (seed) => ({
      'app/bundles/a.bundle/two.obj': bumpyObj(seed, 'a'),
      'app/bundles/a.bundle/a.mtl': 'newmtl a',
    });
    const site = requireJsApp().write({
      ...two(1),
      'app/app.js': `${appOf('mesh!a.bundle/one.obj')}
        window.height = async () => (await lib.load('geometry!a.bundle/two.obj')).attributes.position.getZ(0);
        window.more = () => import('./more.js');`,
      'app/more.js': "lib.load('mesh!b.bundle/one.obj');",
      'app/bundles/b.bundle/one.obj': QUAD_OBJ,
    });
    await build(site, '--no-split', '--out', 'whole');
    expect(readdirSync(site.path('whole/packs'))).not.to.include('pieces');
    await build(site);
    const listed = readFileSync(site.path('dist/.three-bundles-site'), 'utf8');
    expect(listed.lastIndexOf('packs/pieces/'), 'the order of writing').to.be.within(
      0,
      listed.indexOf('packs/a.bundle'),
    );
    const page = await site.blank(`${(await host(site)).origin}/index.html`);
    await shownBy(page);
    const preloads = await page.$$eval('link[as=fetch]', (links) => links.map(({ href }) => href));
    expect(preloads.join()).to.match(/^[^,]*packs\/a\.bundle\.\w+\.prwb$/);

    await build(site.write(two(2)));
    const before = await page.evaluate(() => window.height());
    await page.reload();
    await shownBy(page);
    expect(await page.evaluate(() => window.height())).not.to.equal(before);
  });

  it('shows a second deployment of ES modules too', async () => {
    const site = new Site().copy(`${ROOT}/dist/esm`, 'app/node_modules/three-bundles/dist/esm');
    for (const name of ['module', 'core'])
      site.write({
        [`app/node_modules/three/build/three.${name}.js`]: readFileSync(
          `${ROOT}/node_modules/three/build/three.${name}.js`,
        ),
      });
    const imports = {
      three: './node_modules/three/build/three.module.js',
      'three-bundles': './node_modules/three-bundles/dist/esm/index.js',
    };
    const named = (name) => ({
      'app/name.js': `export default '${name}';`,
      [`app/bundles/${name.slice(5)}`]: QUAD_OBJ,
    });
    site.write({
      'app/index.html': `<script type="importmap">${JSON.stringify({ imports })}</script><script type="module" src="app.js"></script>`,
      'app/app.js': `import { createLibrary } from 'three-bundles';
        import name from './name.js';
        await createLibrary({ baseUrl: 'bundles' }).load(name);
        window.shown = name;`,
    });
    await build(site.write(named('mesh!a.bundle/one.obj')));
    const server = await host(site);
    server.headers = { 'Cache-Control': 'max-age=3600' };
    const page = await site.blank(`${server.origin}/index.html`);
    await shownBy(page);
    await build(site.write(named('mesh!a.bundle/two.obj')));
    await page.reload();
    expect(await shownBy(page)).to.equal('mesh!a.bundle/two.obj');
  });

  it("keeps its scripts' names when only art changes, and the app's own three.js, beside a fresh library", async () => {
    const site = requireJsApp({ library: 'vendor' }).write({
      'app/vendor/three.js': '// Mine.',
      'app/vendor/main.js': '// Old.',
    });
    const scripts = () =>
      readdirSync(site.path('dist'), { recursive: true }).filter((path) => path.endsWith('.js'));
    await build(site);
    const before = scripts();
    await build(site.write({ 'app/bundles/a.bundle/one.obj': `${QUAD_OBJ}f 1 2 3` }));
    expect([scripts(), readdirSync(site.path('dist/packs')).length]).to.deep.equal([before, 2]);
    const read = (path) => readFileSync(path, 'utf8');
    expect(read(site.path('dist/vendor/three.js'))).to.equal('// Mine.');
    expect(read(site.path('dist/vendor/main.js'))).to.equal(read(`${ROOT}/dist/amd/main.js`));
  });

  it('draws from two bundles on a host that drops node_modules, and names that start with a dot or an underscore', async () => {
    const hull = { type: 'MeshBasicMaterial', map: 'texture!common.bundle/panels.png' };
    const site = requireJsApp()
      .write({ ...SHIP, 'material/hull.json': hull }, 'app/bundles/a.bundle')
      .write(COMMON, 'app/bundles/common.bundle')
      .write({ 'app/app.js': appOf('mesh!a.bundle/ship.json') });
    await build(site);
    expect(['node_modules', '.nojekyll'].map((name) => existsSync(site.path(`dist/${name}`)))).to.deep.equal([
      false,
      true,
    ]);
    const server = await host(site);
    server.intercept = ({ path, response }) =>
      /\/(node_modules|[._])/.test(path) && response.writeHead(404).end();
    const page = await site.blank(`${server.origin}/index.html`);
    await shownBy(page);
    expectColors(await page.evaluate(() => probe.draw(window.model)), ALL_GREEN);
  });

  for (const [how, root, setup] of [
    ['addresses from the root', '/', { at: '/' }],
    ['addresses under a sub-path', '/game/', { at: '/game/' }],
    ['a <base>', '/game/', { head: '<base href="/game/">' }],
  ]) {
    it(`opens at a deep link on a host that falls back to index.html, with ${how}`, async () => {
      const site = requireJsApp(setup);
      await build(site);
      const server = await host(site, root);
      const fellBack = [];
      server.intercept = async ({ path, response, body }) =>
        !(await body()) &&
        fellBack.push(path) &&
        response
          .writeHead(200, { 'Content-Type': 'text/html' })
          .end(readFileSync(site.path('dist/index.html')));
      await shownBy(await site.blank(`${server.origin}${root}level/2`));
      expect(fellBack).to.deep.equal([`${root}level/2`]);
    });
  }

  it("waits for three.js on a link so slow that RequireJS's waitSeconds would have run out", async () => {
    const site = requireJsApp();
    await build(site);
    const server = await host(site);
    const page = await site.blank('about:blank');
    await page.clock.install();
    server.intercept = async ({ path }) => {
      if (/\/three\.[^/]*js$/.test(path)) await page.clock.fastForward(60_000);
    };
    await page.goto(`${server.origin}/index.html`);
    const outcome = await page.waitForFunction(
      () => requirejs.s.contexts._.registry.three?.error?.message ?? window.shown,
    );
    expect(await outcome.jsonValue()).to.equal('mesh!a.bundle/one.obj');
  });

  for (const template of ['vite', 'react']) {
    it(`is not for the ${template} starter, for which init, build and serve name the right command`, async () => {
      const site = new Site().copy(`${ROOT}/tools/starter/${template}`, 'app');
      if (template === 'vite')
        expect(await site.run('init', 'new', '--template', template)).to.include('npm run build');
      const { code, output } = await runTool(site.root, ['build', 'app', '--site']);
      expect([code, output.includes('npm run build'), existsSync(site.path('dist'))]).to.deep.equal([
        1,
        true,
        false,
      ]);
      await startCommand(site.root, ['serve', 'app', '--port', '0'], /npm run dev/);
    });
  }
});

describe('A deployment', () => {
  const deploy = (site, files) =>
    new Deployment(site.path('out'), '.list').write(
      new Map(Object.entries(files).map(([path, content]) => [path, content.call ? content : () => content])),
    );
  const pack = (version) => hashedName('a.prwb', Buffer.from(`${version}`));
  const version = (number) => ({ 'index.html': pack(number), [pack(number)]: `${number}` });

  it('keeps the hashed files of five before it, however often it is built again, and prunes the rest', () => {
    const site = new Site();
    for (const number of [1, 2, 3, 4, 5, 6, 7, 7, 7]) deploy(site, version(number));
    expect(readdirSync(site.path('out'))).to.have.members([
      '.list',
      'index.html',
      ...[2, 3, 4, 5, 6, 7].map(pack),
    ]);
  });

  it('leaves the last one whole when it is cut short, and the next tidies up', () => {
    const site = new Site();
    deploy(site, version(1));
    const fail = () => expect.fail('The disk is full.');
    expect(() => deploy(site, { ...version(2), [pack(3)]: fail })).to.throw('The disk is full.');
    expect(snapshot(site.path('out'))).to.include({
      'index.html': Buffer.from(pack(1)).toString('hex'),
      [pack(1)]: '31',
    });
    expect(() => deploy(site, { 'old/a.css': '', 'b.css': fail })).to.throw('The disk is full.');
    deploy(site.write({ 'out/.0123456789ab.tmp': '' }), version(2));
    expect(readdirSync(site.path('out'))).to.have.members(['.list', 'index.html', pack(1), pack(2)]);
  });

  it('deletes nothing outside its folder, whatever its list says', () => {
    const site = new Site({ 'a.txt': 'mine', 'elsewhere/b.txt': 'mine' });
    mkdirSync(site.path('out'));
    symlinkSync(site.path('elsewhere'), site.path('out/link'));
    deploy(site.write({ 'out/.list': '../a.txt\n%2E%2E/a.txt\n..\nlink/b.txt' }), version(1));
    expect(['a.txt', 'elsewhere/b.txt'].filter((path) => !existsSync(site.path(path)))).to.deep.equal([]);
  });
});
