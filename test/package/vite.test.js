import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { eventually, startCommand } from '../support/command.js';
import { photo } from '../support/photo.js';
import { GREEN, solid } from '../support/png.js';
import { puppet } from '../support/puppet.js';
import { ALL_GREEN, ALL_RED, QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';
import { bumpyObj } from '../support/split-site.js';
import { linkPackages, runTool } from './consumer.js';

const PROBE = readFileSync(join(ROOT, 'test/support/probe.js'));
const BASIS = readFileSync(join(ROOT, 'test/fixtures/formats/etc1s.ktx2'));

const PAGE = `
  <script type="importmap">{ "imports": { "three": "/node_modules/three/build/three.module.js" } }</script>
  <script>${PROBE}</script>
  <script type="module" src="./src/app.ts"></script>`;

/** Bundling three would take most of each test's time, so it is left to the import map unless a test is about that. */
const project = (files, options = {}, external = ['three']) =>
  linkPackages(
    new Site({
      'package.json': { type: 'module' },
      'vite.config.js': `import threeBundles from 'three-bundles/vite';
        export default {
          plugins: [threeBundles(${JSON.stringify(options)})],
          build: { minify: false, reportCompressedSize: false, rollupOptions: ${JSON.stringify({ external })} },
        };`,
      'index.html': PAGE,
      ...files,
    }),
  );

const vite = (site, ...args) => runTool(site.root, 'vite/bin/vite.js', ...args);

async function build(site, ...args) {
  const { code, output } = await vite(site, 'build', '--outDir', 'built', ...args);
  expect(code, output).to.equal(0);
  return output;
}

/** A page whose module has run, and has set `window.app`. */
async function open(site, url) {
  const page = await site.blank(url);
  await page.waitForFunction(() => window.app);
  return page;
}

const built = async (site) => open(site, `${(await site.serve()).origin}/built/index.html`);

const SHIPS = {
  'src/app.ts': `
    import * as THREE from 'three';
    import ship from 'mesh!a.bundle/ship.json';
    import basis from 'texture!../bundles/deep/a.bundle/texture/basis #1.ktx2';
    import code from 'bundle!code.bundle';
    import { library } from 'virtual:three-bundles';
    const quad: unknown = await library.load('geometry!a.bundle/quad.obj');
    Object.assign(window, { THREE, app: { ship, basis, code, quad } });`,
  'bundles/code.bundle/main.js':
    "define(['three'], (three) => ({ knot: new three.TorusKnotGeometry().type }));",
};

const ships = (options) =>
  project(SHIPS, options).write(
    { ...SHIP, 'mesh/quad.obj': QUAD_OBJ, 'mesh/spare.obj': QUAD_OBJ, 'texture/basis #1.ktx2': BASIS },
    'bundles/deep/a.bundle',
  );

async function expectShips(page) {
  const { drawn, facts } = await page.evaluate(() => {
    const { ship, basis, code, quad } = window.app;
    return { drawn: probe.draw(ship), facts: [basis.isCompressedTexture, code.knot, quad.isBufferGeometry] };
  });
  expectColors(drawn, ALL_RED);
  expect(facts).to.deep.equal([true, 'TorusKnotGeometry', true]);
}

describe('three-bundles/vite', () => {
  it('a build has hashed packs of what the code names, whose imports load at once under any path', async () => {
    const site = ships({ textures: 'keep' });
    await build(site, '--base', './');
    const packs = readdirSync(site.path('built/assets')).filter((name) => name.endsWith('.prwb'));
    expect(packs.map((name) => name.replace(/\.[\da-f]{12}\./, '.#.'))).to.deep.equal([
      'a.bundle.#.prwb',
      'code.bundle.#.prwb',
    ]);
    const { stdout } = await site.cli('inspect', `built/assets/${packs[0]}`);
    expect(stdout).to.include('quad.obj').and.not.include('spare.obj');

    const server = await site.serve();
    // The first import's pack comes only when the last one's has been asked for.
    server.intercept = async ({ path }) => {
      if (path.endsWith(packs[0]))
        await eventually(() => server.requested('/built/assets/').includes(packs[1]));
    };
    await expectShips(await open(site, `${server.origin}/built/index.html`));
  });

  it('with stream, an import resolves at its coarsest, and sharpens after `update`', async () => {
    const app = `
      import * as THREE from 'three';
      import hill from 'mesh!a.bundle/hill.obj';
      import { library } from 'virtual:three-bundles';
      const levels = () => [hill.geometry, hill.material.map].map((one) => library.levelOf(one));
      const [first, camera] = [levels(), new THREE.PerspectiveCamera()];
      camera.position.z = 0.2;
      library.update(new THREE.WebGLRenderer(), hill, camera);
      library.settled().then(() => (window.app = { first, last: levels() }));`;
    const site = project({ 'src/app.ts': app }, { stream: true, textures: 'webp' }).write(
      {
        'hill.obj': bumpyObj(1, 'hill', 40),
        'hill.mtl': 'newmtl hill\nmap_Kd hill.png',
        'hill.png': photo(136),
      },
      'bundles/a.bundle',
    );
    await build(site, '--base', './');
    const { first, last } = await (await built(site)).evaluate(() => window.app);
    expect(first.map(({ level }) => level)).to.deep.equal([0, 0]);
    expect(last.map(({ level, levels }) => levels - level)).to.deep.equal([1, 1]);
  });

  const READERS = {
    'bundles/a.bundle/mesh/quad.obj': QUAD_OBJ,
    'public/loose.obj': QUAD_OBJ,
    'src/app.ts': `
      import 'three';
      import quad from 'mesh!a.bundle/quad.obj';
      import { library } from 'virtual:three-bundles';
      Object.assign(window, { app: { quad, library } });`,
  };
  const loadLoose = (page) =>
    page.evaluate(() =>
      window.app.library.load('mesh!./loose.obj').then(
        ({ type }) => type,
        ({ code, message }) => `${code} ${message}`,
      ),
    );
  const codeOf = (site) =>
    readdirSync(site.path('built/assets'))
      .filter((name) => name.endsWith('.js'))
      .map((name) => readFileSync(site.path(`built/assets/${name}`), 'utf8'))
      .join();

  it('a build leaves out the readers and the parts of three that no pack needs, and says how to keep them', async () => {
    const site = project(READERS, {}, []);
    await build(site, '--base', './');
    for (const word of [
      'class GLTFLoader',
      'class TorusKnotGeometry',
      'class SkinnedMesh',
      'function warmUp',
    ])
      expect(codeOf(site).includes(word), word).to.equal(false);
    const page = await built(site);
    expect(await page.evaluate(() => window.app.quad.isMesh)).to.equal(true);
    expect(await loadLoose(page)).to.match(/^UNSUPPORTED .*loose\.obj.*readers: 'all'/);
  });

  it('a build fetches the code for a skin beside its pack, and keeps that for a renderer which the app sets', async () => {
    const site = project({
      'bundles/a.bundle/puppet.gltf': puppet(),
      'src/app.ts': `
        import { WebGLRenderer } from 'three';
        import { library } from 'virtual:three-bundles';
        const renderer = new WebGLRenderer();
        library.setRenderer(renderer);
        const { animations } = await library.load('object!a.bundle/puppet.gltf');
        Object.assign(window, { app: [animations.map(({ name }) => name), renderer.info.programs.length > 0] });`,
    });
    await build(site, '--base', './');
    const server = await site.serve();
    server.intercept = async ({ path }) => {
      if (path.endsWith('.prwb')) await eventually(() => /baked-scenes/.test(server.requested('/built/')));
    };
    const page = await open(site, `${server.origin}/built/index.html`);
    expect(await page.evaluate(() => window.app)).to.deep.equal([['Walk', 'Idle'], true]);
  });

  const model = (seed, name) => ({
    [`bundles/a.bundle/${name}.obj`]: bumpyObj(seed, name),
    [`bundles/a.bundle/${name}.mtl`]: `newmtl ${name}`,
  });
  const SHOP = {
    ...model(1, 'one'),
    ...model(2, 'two'),
    'bundles/later.bundle/quad.obj': QUAD_OBJ,
    'src/later.ts': "export { default } from 'mesh!later.bundle/quad.obj';",
    'src/worker.ts': `
      import { createLibrary } from 'three-bundles';
      onmessage = async ({ data }) => postMessage((await createLibrary(data.options).load(data.ref)).type);`,
    'src/app.ts': `
      import { library, options } from 'virtual:three-bundles';
      const height = async (name) => (await library.load(\`geometry!a.bundle/\${name}.obj\`)).attributes.position.getZ(0);
      window.app = { height, options, later: () => import('./later') };`,
  };
  const named = (site, pattern) =>
    readdirSync(site.path('built'), { recursive: true }).filter((path) => pattern.test(path));

  it('a build is split, changed art renames no script, and an open page still loads its own deployment', async () => {
    const site = project(SHOP, { optimize: false });
    await build(site, '--base', './');
    const [scripts, pieces] = [named(site, /\.js$/), named(site, /pieces.\w/)];
    const page = await built(site);
    await page.evaluate(() => window.app.height('one'));
    expect(site.server.requested('/built/assets/pieces/').length).to.be.within(1, pieces.length - 1);
    const preloads = await page.$$eval('link[rel=preload]', (links) => links.map(({ href }) => href));
    expect(preloads).to.deep.equal([await page.evaluate(() => window.app.options.bundles['a.bundle'])]);

    await build(site.write(model(3, 'two')), '--base', './');
    expect(named(site, /\.js$/)).to.have.members(scripts);
    const before = await page.evaluate(() => window.app.height('two'));
    await page.reload();
    await page.waitForFunction(() => window.app);
    expect(await page.evaluate(() => window.app.height('two'))).not.to.equal(before);

    await build(site.write({ 'src/later.ts': 'export default {};' }), '--base', './');
    expect(await page.evaluate(async () => (await window.app.later()).default.type)).to.equal('Mesh');
  });

  it('a worker that is given the options loads from a split build', async () => {
    const start = `const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
      worker.onmessage = ({ data }) => (window.answer = data);
      worker.postMessage({ options, ref: 'geometry!a.bundle/one.obj' });`;
    const site = project({ ...SHOP, 'src/app.ts': SHOP['src/app.ts'] + start }, { optimize: false });
    const three = {
      external: ['three'],
      output: { paths: { three: '/node_modules/three/build/three.module.js' } },
    };
    const config = readFileSync(site.path('vite.config.js'), 'utf8');
    const worker = JSON.stringify({ format: 'es', rollupOptions: three });
    await build(
      site.write({ 'vite.config.js': config.replace('build:', `worker: ${worker}, build:`) }),
      '--base',
      './',
    );
    const page = await built(site);
    expect(await (await page.waitForFunction(() => window.answer)).jsonValue()).to.equal('BufferGeometry');
    expect(site.server.requested('/built/assets/pieces/')).not.to.deep.equal([]);
  });

  it("with Vite's manifest, a server's own page needs only the script, and `split: false` gives whole packs", async () => {
    const site = project(SHOP, { optimize: false, split: false });
    await build(site, '--base', './', '--manifest');
    const { file } = JSON.parse(readFileSync(site.path('built/.vite/manifest.json'), 'utf8'))['index.html'];
    const page = await built(site.write({ 'built/index.html': PAGE.replace('src/app.ts', file) }));
    expect(await page.evaluate(() => window.app.height('one'))).to.be.within(0, 0.02);
    expect(named(site, /pieces/)).to.deep.equal([]);
  });

  it("with readers: 'all', a build loads any file", async () => {
    const site = project(READERS, { readers: 'all' });
    await build(site, '--base', '/built/');
    expect(await loadLoose(await built(site))).to.equal('Mesh');
  });

  it('a wrong name fails the build, with its file, its line and a suggestion', async () => {
    const site = project({
      ...READERS,
      'src/app.ts': "type Gone = 1;\n\n\nimport quad from 'mesh!a.bundle/quod.obj';\nconsole.log(quad);",
    });
    const { code, output } = await vite(site, 'build');
    expect(code).to.equal(1);
    expect(output).to.match(/src.app\.ts:4\b.*quod\.obj.*Did you mean quad\.obj\?/);
  });

  it('a build keeps what a built name or a public list can mean, and refuses what --site refuses', async () => {
    const files = {
      ...READERS,
      'bundles/b.bundle/listed.obj': QUAD_OBJ,
      'public/levels.json': { name: 'mesh!b.bundle/listed.obj' },
      'src/kit.ts': "export const KIT = 'a.bundle';",
    };
    const app = (name) => ({
      'src/app.ts': `import { library } from 'virtual:three-bundles';
        import { KIT } from './kit';
        const { name } = await (await fetch('levels.json')).json();
        window.app = [(await library.load(${name})).type, (await library.load(name)).type, KIT];`,
    });
    const site = project({ ...files, ...app('`mesh!${KIT}/quad.obj`') });
    expect(await build(site, '--base', './')).to.include('kept every resource of a.bundle');
    expect(await (await built(site)).evaluate(() => window.app)).to.deep.equal(['Mesh', 'Mesh', 'a.bundle']);
    const { code, output } = await vite(site.write(app("'mesh!qaud.obj'")), 'build');
    expect([code, output.includes('Did you mean mesh!a.bundle/mesh/quad.obj?')]).to.deep.equal([1, true]);
  });

  it('a wrong option is an error that suggests the right one', async () => {
    const { default: threeBundles } = await import('../../tools/vite/plugin.ts');
    expect(() => threeBundles({ maxTextur: 512 })).to.throw('Did you mean maxTexture?');
    expect(() => threeBundles({ textures: 'png' })).to.throw(/textures .* should be .*avif/);
    expect(() => threeBundles({ stream: true, split: false })).to.throw('needs split');
  });

  it('on a server, the modules run and load nothing', async () => {
    const site = project({
      ...READERS,
      'src/server.js': `
        import quad from 'mesh!a.bundle/quad.obj';
        import { library } from 'virtual:three-bundles';
        export default [quad, typeof library.load];`,
    });
    await build(site, '--ssr', 'src/server.js');
    expect((await import(site.path('built/server.js'))).default).to.deep.equal([undefined, 'function']);
    expect(readdirSync(site.path('built'), { recursive: true }).join()).not.to.include('.prwb');
  });

  it("Vite's server gives fresh indexes, hot reload, overlays and the viewer, under its base", async () => {
    const site = ships();
    const args = ['--host', '127.0.0.1', '--port', '0', '--base', '/game/'];
    const cli = join(ROOT, 'node_modules/vite/bin/vite.js');
    const [, url] = await startCommand(site.root, args, /Bundles: (\S+)__three-bundles/, { cli });
    const page = await open(site, url);
    await expectShips(page);

    const folder = 'bundles/deep/a.bundle';
    await page.evaluate(() => (window.isSamePage = true));
    site.write({ 'texture/hull.png': solid(GREEN) }, folder);
    await page.waitForFunction(() => probe.draw(window.app.ship)[0][1] > 200);
    expectColors(await page.evaluate(() => window.isSamePage && probe.draw(window.app.ship)), ALL_GREEN);
    site.write({ 'material/hull.json': '{ type' }, folder);
    expect(await page.getByRole('alert').textContent()).to.include('hull.json');

    // An import that fails shows in Vite's overlay, and a new bundle mends it.
    site.write({
      'src/app.ts': `import('mesh!new.bundle/quad.obj').then((quad) => (window.added = quad.default.type), () => {});`,
    });
    expect(await page.locator('vite-error-overlay .message-body').textContent()).to.include('new.bundle');
    site.write({ 'bundles/new.bundle/mesh/quad.obj': QUAD_OBJ });
    await page.waitForFunction(() => window.added === 'Mesh');

    await page.goto(`${url}__three-bundles/#/game/__bundles/new.bundle/`);
    await page.getByText('quad.obj').first().waitFor();
  });
});
