import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { snapshot, startServe } from '../support/command.js';
import { photo } from '../support/photo.js';
import { ALL_RED, COMMON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { CLI, ROOT, Site, expectColors } from '../support/site.js';
import { wholeScene } from '../support/whole-scene.js';

const PAGE = `<!doctype html><meta charset="utf-8"><title>é</title><link rel="icon" href="data:,">
  <script src="/support/probe.js"></script>
  <script src="../vendor/require.js" data-main="../start"></script>`;

const START = `require.config({
  packages: [{ name: 'three-bundles', location: 'vendor/three-bundles' }],
  paths: { three: 'vendor/three-bundles/three' },
  threeBundles: { baseUrl: 'bundles' },
});
require(['three-bundles'], () => require(['app']));`;

const APP = `define(['three', 'three-bundles', 'mesh!a.bundle/ship.json', 'object!a.bundle/cast/scene.gltf'], (three, library, ship, scene) => {
  // Not 'mesh!a.bundle/spare.obj'.
  Object.assign(window, { THREE: three, lib: library, level: (number) => library.load(\`shader!levels.bundle/\${number}.glsl\`) });
  window.result = [probe.draw(ship), scene.animations.length];
});`;

function newApp(files = {}) {
  return new Site()
    .write(
      {
        'play/index.html': PAGE,
        'start.js': START,
        'app.js': APP,
        '.env': 'secret',
        'three-bundles.json': { keep: ['kept.glsl'] },
        ...files,
      },
      'app',
    )
    .write(
      {
        ...SHIP,
        'cast/scene.gltf': wholeScene(),
        'spare.obj': QUAD_OBJ,
        'broken.glb': 'no',
        'promo/a.png': photo(64),
        'kept.glsl': 'kept',
      },
      'app/bundles/a.bundle',
    )
    .write({ '1.glsl': 'one', 'notes.md': 'notes' }, 'app/bundles/levels.bundle')
    .write(COMMON, 'app/bundles/unused.bundle')
    .copy(`${ROOT}/dist/amd`, 'app/vendor/three-bundles')
    .write({ 'app/vendor/require.js': readFileSync(`${ROOT}/node_modules/requirejs/require.js`) });
}

describe('three-bundles build --site', () => {
  it('writes a folder that runs under any path, with only what the app names, and leaves the app alone', async () => {
    const site = newApp();
    const before = snapshot(site.path('app'));
    const output = await site.run('build', 'app', '--site', '--out', 'deep/er');
    expect(snapshot(site.path('app'))).to.deep.equal(before);
    expect(output).to.match(/left out of a\.bundle, not named by the app: broken\.glb, spare\.obj/);
    expect(readdirSync(site.path('deep/er')).map((name) => name.replace(/[\da-f]{12}/, '#'))).to.have.members(
      [
        '.nojekyll',
        '.three-bundles-site',
        'app.js',
        'app.#.js',
        'start.#.js',
        'three-bundles-site.#.js',
        'packs',
        'play',
        'start.js',
        'vendor',
      ],
    );

    const page = await site.blank(`${(await site.serve()).origin}/deep/er/play/index.html`);
    const [drawn, clips] = await (await page.waitForFunction(() => window.result)).jsonValue();
    expectColors(drawn, ALL_RED);
    expect([clips, await page.title()]).to.deep.equal([3, 'é']);
    expect(
      await page.evaluate(() => Promise.all([window.level(1), lib.load('shader!a.bundle/kept.glsl')])),
    ).to.deep.equal(['one', 'kept']);
    const requested = site.server.requested('/deep/er/packs/');
    expect(
      requested.map((name) => name.split('.')[0]),
      'each is preloaded, and fetched once',
    ).to.have.members(['a', 'levels']);
    expect(readFileSync(site.path('deep/er/play/index.html'), 'utf8')).to.include(
      `<link rel="preload" href="../packs/${requested[0]}"`,
    );
    expect(readFileSync(site.path(`deep/er/packs/${requested[0]}`), 'hex')).to.match(/^1f8b/);
    for (const ref of ['mesh!a.bundle/spare.obj', 'texture!unused.bundle/panels.png'])
      expect((await page.evaluate((name) => probe.failure(lib.load(name)), ref)).message).to.match(
        /was left out[^]*"keep"/,
      );
  });

  it("replaces its own earlier files, keeps anyone else's, and never packs its own output", async () => {
    const site = newApp({ 'old.css': '' });
    await site.run('build', 'app', '--site', '--raw', '--out', 'app/dist');
    site.write({ 'app/dist/CNAME': 'mine', 'app/bundles/a.bundle/kept.glsl': 'changed' });
    rmSync(site.path('app/old.css'));
    await site.run('build', 'app', '--site', '--raw', '--out', 'app/dist');
    expect(readdirSync(site.path('app/dist/packs')), 'three, and the one that changed').to.have.length(4);
    const there = ['CNAME', 'dist', 'old.css'].filter((name) => existsSync(site.path(`app/dist/${name}`)));
    expect(there).to.deep.equal(['CNAME']);
    expect((await site.cli('build', 'app', '--site', '--out', '.')).stderr).to.include('write over it');
  });

  it("writes over none of the app's own files when --out is one of its folders", async () => {
    const site = new Site({ 'app/index.html': 'home', 'app/docs/index.html': 'manual' });
    const before = snapshot(site.root);
    const { stderr } = await site.cli('build', 'app', '--site', '--out', 'app/docs');
    expect(snapshot(site.root)).to.deep.equal(before);
    expect(stderr).to.include('index.html is not from an earlier build');
  });

  it('builds nothing for a misspelt name, which `check` finds too', async () => {
    const site = newApp({
      'more.js': "\nlibrary.load('mesh!a.bundle/shpi.json');\nlibrary.load('mesh!./lost.obj');",
    });
    for (const command of [
      ['check', 'app'],
      ['build', 'app', '--site'],
    ]) {
      const { code, stdout } = await site.cli(...command);
      expect(code).to.equal(1);
      expect(stdout)
        .to.match(/more\.js:2: error NOT_FOUND: mesh!a\.bundle\/shpi\.json .* Did you mean ship\.json\?/)
        .and.match(/more\.js:3: error NOT_FOUND/);
    }
    expect(existsSync(site.path('dist'))).to.equal(false);
  });

  it('builds nothing for a name that lacks its bundle or has a slip in its prefix, of which `check` warns', async () => {
    const right = ['mesh!elsewhere/own.obj', 'text!a.bundle/spare.obj', 'mesh!models/own.obj'];
    const wrong = ['mesh!a/lone.obj', 'mseh!a.bundle/ship.json'];
    const site = newApp({ 'elsewhere/own.obj': QUAD_OBJ, 'bundles/a.bundle/own.obj': QUAD_OBJ });
    site.write({
      'app/more.js': `define(${JSON.stringify([...right, ...wrong])}, {});`,
      'app/bundles/a.bundle/lone.obj': QUAD_OBJ,
    });
    for (const [severity, ...command] of [
      ['warning', 'check', 'app'],
      ['error', 'build', 'app', '--site'],
    ]) {
      const { stdout } = await site.cli(...command);
      expect(stdout.match(/^more\.js.*/gm)).to.deep.equal([
        `more.js:1: ${severity} NOT_FOUND: mesh!a/lone.obj leads to no file. Did you mean mesh!a.bundle/lone.obj?`,
        `more.js:1: ${severity} NOT_FOUND: mseh!a.bundle/ship.json has a prefix that is no plugin's. Did you mean mesh!?`,
      ]);
    }
  });

  it('takes a broken FBX file for an error if the app names it, and has no reader of its own', async () => {
    const named = "library.load('object!a.bundle/cut.fbx');";
    for (const [severity, code, ...command] of [
      ['warning', '', 'check', 'app'],
      ['warning', `library.register({ extensions: ['fbx'] }); ${named}`, 'check', 'app'],
      ['error', named, 'check', 'app'],
      ['error', named, 'build', 'app', '--site'],
    ]) {
      const site = newApp({ 'more.js': code, 'bundles/a.bundle/cut.fbx': 'Kaydara FBX Binary  \0' });
      expect((await site.cli(...command)).stdout, code).to.include(`a.bundle/cut.fbx: ${severity}`);
    }
  });

  it('writes the site though nobody reads its output', async () => {
    const site = newApp();
    const child = spawn(process.execPath, [CLI, 'build', 'app', '--site', '--out', 'out', '--no-cache'], {
      cwd: site.root,
    });
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
    expect((await once(child, 'exit'))[0]).to.equal(0);
    expect(existsSync(site.path('out/play/index.html'))).to.equal(true);
  });
});

describe('Packs and the development server', () => {
  it('build --gzip writes packs that need no compression, and a page that loads one is told that edits will not show', async () => {
    const site = await new Site().bundle('a.bundle', SHIP);
    await site.run('build', 'bundles', '--gzip');
    const [pack, ...others] = readdirSync(site.path('build')).filter((name) => name.includes('.prwb'));
    expect([readFileSync(site.path(`build/${pack}`), 'hex').slice(0, 4), others]).to.deep.equal(['1f8b', []]);
    site.copy(`${ROOT}/dist/amd`, 'dist/amd').write({
      'index.html': `<script>${readFileSync(`${ROOT}/node_modules/requirejs/require.js`, 'utf8').replaceAll('</script', '')}</script><script>${readFileSync(`${ROOT}/test/support/probe.js`)}</script>`,
    });
    const page = await site.activate(await site.blank(await startServe(site.root)), {
      bundles: { 'a.bundle': `/build/${pack}` },
    });
    await page.evaluate(() => lib.load('mesh!a.bundle/ship.json').then(() => {}));
    expect((await page.evaluate(() => warnings)).map(({ message }) => message).join()).to.include(
      'your edits will not show',
    );
  });
});
