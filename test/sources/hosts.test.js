import { spawn, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { afterTest } from '../support/cleanup.js';
import { on } from '../support/faults.js';
import { GREEN, solid } from '../support/png.js';
import { ALL_GREEN, ALL_RED, SHIP } from '../support/ship.js';
import { startServer } from '../support/server.js';
import { CONFIG, FORMS, ROOT, Site, expectColors } from '../support/site.js';

const WITH_CODE = {
  ...SHIP,
  'main.js': "define(['./js/word'], (word) => ({ word }));",
  'js/word.js': "define(() => 'ran');",
};

const drawShip = (page) => page.evaluate(async () => probe.draw(await lib.load('mesh!a.bundle/ship.json')));
const wordOf = (page) =>
  page.evaluate(() =>
    lib.load('bundle!a.bundle').then(
      ({ word }) => word,
      ({ message }) => message,
    ),
  );

async function otherOrigin(site, headers = {}) {
  const server = await startServer({ '/': site.path('bundles') });
  afterTest(server.close);
  return Object.assign(server, {
    headers,
    intercept: ({ request, response }) => request.method === 'OPTIONS' && response.writeHead(204).end(),
  });
}

const CORS = { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Headers': '*' };

describe('Hosts', () => {
  for (const form of FORMS) {
    describe(form.title, () => {
      it('a wrong MIME type does no harm', async () => {
        const site = await new Site().bundle('a.bundle', WITH_CODE, form);
        const page = await site.open(form.options);
        site.server.intercept = async ({ path, response, body }) =>
          path.startsWith('/bundles/') &&
          response
            .writeHead(200, { 'Content-Type': 'text/plain', 'X-Content-Type-Options': 'nosniff' })
            .end(await body());
        expect(await wordOf(page)).to.equal('ran');
        expectColors(await drawShip(page), ALL_RED);
      });

      it('another origin works with CORS, and without it the error says so', async () => {
        const site = await new Site().bundle('a.bundle', WITH_CODE, form);
        const cdn = await otherOrigin(site);
        const page = await site.open({
          retries: 0,
          bundles: { 'a.bundle': `${cdn.origin}/a.bundle${form.pack ? '.prwb' : ''}` },
        });
        expect(await wordOf(page)).to.include('CORS');
        cdn.headers = CORS;
        expect(await wordOf(page)).to.equal('ran');
      });

      it('a redeploy shows behind a long max-age', async () => {
        const site = await new Site().bundle('a.bundle', SHIP, form);
        (await site.serve()).headers = { 'Cache-Control': 'max-age=31536000' };
        const page = await site.open(form.options);
        expectColors(await drawShip(page), ALL_RED);
        await page.evaluate(() => lib.unload('mesh!a.bundle/ship.json'));
        await site.bundle('a.bundle', { 'texture/hull.png': solid(GREEN) }, form);
        const before = site.server.requested().length;
        expectColors(await drawShip(page), ALL_GREEN);
        expect(site.server.requested().slice(before)).to.deep.equal(
          form.pack ? ['a.bundle.prwb'] : ['a.bundle/index.js', 'a.bundle/texture/hull.png'],
        );
      });

      it("a strict Content-Security-Policy lets assets load, and a pack's code run only with the nonce", async () => {
        const site = await new Site().bundle('a.bundle', WITH_CODE, form);
        (await site.serve()).headers = {
          'Content-Security-Policy': "default-src 'self'; script-src 'self' 'nonce-abc123'",
        };
        const page = await site.open(form.options);
        await page.evaluate(() =>
          document.addEventListener('securitypolicyviolation', () => (window.violated = true)),
        );
        expectColors(await drawShip(page), ALL_RED);
        expect(await wordOf(page)).to.match(form.pack ? /Content-Security-Policy.*nonce/ : /^ran$/);
        if (!form.pack) expect(await page.evaluate(() => window.violated)).to.equal(undefined);
        expect(await wordOf(await site.open({ ...form.options, nonce: 'abc123' }))).to.equal('ran');
      });
    });
  }

  it("the fetch option's headers go only to origins that the app configured, even along a redirect", async () => {
    const site = new Site();
    const [cdn, stranger] = [await otherOrigin(site, CORS), await otherOrigin(site, CORS)];
    const vertexShader = `shader!${stranger.origin}/x.glsl`;
    await site.bundle('a.bundle', {
      'material/m.json': {
        type: 'ShaderMaterial',
        vertexShader,
        fragmentShader: `shader!${(await site.serve()).origin}/moved.glsl`,
      },
      'main.js': 'define({});',
    });
    site.write({ 'bundles/x.glsl': 'x' });
    const page = await site.open({
      bundles: { 'a.bundle': `${cdn.origin}/a.bundle` },
      fetch: { headers: { 'X-Token': 'secret' } },
    });
    site.server.intercept = on('moved.glsl', ({ response }) =>
      response.writeHead(302, { Location: `${stranger.origin}/x.glsl` }).end(),
    );
    await page.evaluate(() => lib.load('bundle!a.bundle').then(() => {}));
    const tokens = ({ requests }) =>
      requests.filter(({ method }) => method === 'GET').map(({ headers }) => headers['x-token']);
    expect(tokens(cdn)).to.deep.equal(['secret', 'secret', 'secret']);
    expect(tokens(stranger)).to.deep.equal([undefined, undefined]);
  });

  it('a page that was opened from disk is told to serve the folder', async () => {
    const url = (path) => pathToFileURL(join(ROOT, path)).href;
    const site = new Site({
      'x.glsl': 'x',
      'page.html': `<script src="${url('node_modules/requirejs/require.js')}"></script><script src="${url('test/support/probe.js')}"></script>`,
    });
    const page = await site.blank(pathToFileURL(site.path('page.html')).href);
    const message = await page.evaluate(async (location) => {
      requirejs.config({
        packages: [{ name: 'three-bundles', location }],
        paths: { three: `${location}/three` },
      });
      await probe.require('three-bundles');
      return probe.require('shader!./x.glsl').catch((error) => error.message);
    }, url('dist/amd'));
    expect(message).to.include('opened from disk').and.include('npx three-bundles serve');
  });
});

const NGINX = ['nginx', '/usr/sbin/nginx'].find((command) => spawnSync(command, ['-v']).status === 0);

(NGINX ? describe : describe.skip)('nginx, with the configuration that docs/hosting.md recommends', () => {
  it('serves folders and packs, compressed, and revalidates them', async () => {
    const site = await new Site()
      .copy(join(ROOT, 'dist/amd'), 'dist/amd')
      .copy(join(ROOT, 'test/support'), 'support')
      .bundle('a.bundle', WITH_CODE, { pack: [] });
    site.write({
      'require.js': readFileSync(join(ROOT, 'node_modules/requirejs/require.js')),
      'page.html': '<script src="require.js"></script><script src="support/probe.js"></script>',
    });
    chmodSync(site.root, 0o755);
    const free = await startServer({});
    await free.close();
    const [, recommended] = /```nginx\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/hosting.md'), 'utf8'));
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((name) => `${name}_temp_path tmp;`)
      .join(' ');
    const server = `listen ${new URL(free.origin).host}; root ${site.root}; ${recommended}`;
    site.write({
      'nginx.conf': `daemon off; pid nginx.pid; events {} http { access_log off; ${temporary} types { text/html html; text/javascript js; } server { ${server} } }`,
    });
    const nginx = spawn(NGINX, ['-p', site.root, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'ignore' });
    afterTest(() => nginx.exitCode === null && new Promise((stopped) => nginx.once('exit', stopped).kill()));
    for (let tries = 0; tries < 100 && !(await fetch(free.origin).catch(() => {})); tries++) await sleep(50);

    for (const { options } of FORMS) {
      const page = await site.blank(`${free.origin}/page.html`);
      await page.evaluate(
        async (config) =>
          void (
            requirejs.config(config),
            ([window.lib, window.THREE] = await probe.require('three-bundles', 'three'))
          ),
        { ...CONFIG, threeBundles: { baseUrl: '/bundles', ...options } },
      );
      expect(await wordOf(page)).to.equal('ran');
      expectColors(await drawShip(page), ALL_RED);
    }
    const header = async (path, name) => (await fetch(`${free.origin}/bundles/${path}`)).headers.get(name);
    expect(await header('a.bundle.prwb', 'Content-Encoding')).to.equal('gzip');
    expect(await header('a.bundle/index.js', 'Cache-Control')).to.equal('no-cache');
    expect(await header('a.bundle/mesh/ship.json?v=1', 'Cache-Control')).to.include('immutable');
  });
});
