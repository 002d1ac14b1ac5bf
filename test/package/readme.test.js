import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { GREEN, solid } from '../support/png.js';
import { QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';

const README = readFileSync(join(ROOT, 'README.md'), 'utf8');
const blocks = (language) =>
  Array.from(README.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)\`\`\``, 'gm')), (match) => match[1]);
const [app, ship, nested, mapped, esModule] = blocks('js');

async function readmeSite() {
  const site = new Site({ 'app.js': app, 'ship.json': ship, 'hull.obj': QUAD_OBJ, 'hull.png': solid(GREEN) });
  await site.bundle('level.bundle', {
    ...SHIP,
    'object/dock.json': { children: [{ ref: 'mesh!./ship.json', position: [1, 0, 1] }] },
  });
  const server = await site.serve();
  const installed = '/node_modules/three-bundles';
  server.intercept = ({ path, response }) =>
    path.startsWith(`${installed}/`) &&
    response.writeHead(302, { Location: path.slice(installed.length) }).end();
  return site;
}

const SCENE =
  '<script src="/support/probe.js"></script><script>window.scene = { add: (...objects) => (window.added = objects) };</script>';

async function drawnOn(site, html, three) {
  const page = await site.write({ 'page.html': html }).blank(`${site.server.origin}/page.html`);
  await page.waitForFunction(() => window.added);
  await page.evaluate(three);
  return page.evaluate(() => probe.draw(new THREE.Group().add(...window.added)).slice(0, 2));
}

describe('The README', () => {
  for (const [name, configuration] of Object.entries({ nested, mapped })) {
    it(`its app runs under its ${name} configuration`, async () => {
      const html = `${SCENE}<script src="/node_modules/requirejs/require.js"></script><script>${configuration}</script>`;
      // A standard material keeps a little of the light for its highlight.
      expectColors(
        await drawnOn(await readmeSite(), html, "void (window.THREE = require('three'))"),
        [
          [0, 255, 0],
          [255, 0, 0],
        ],
        8,
      );
    });
  }

  it('its ES module runs', async () => {
    const imports = {
      three: '/node_modules/three/build/three.module.js',
      'three-bundles': '/dist/esm/index.js',
    };
    const html = `${SCENE}<script type="importmap">${JSON.stringify({ imports })}</script><script type="module">${esModule}</script>`;
    expectColors(
      await drawnOn(await readmeSite(), html, "import('three').then((three) => void (window.THREE = three))"),
      [
        [0, 0, 255],
        [255, 0, 0],
      ],
    );
  });

  it('its commands take a folder of models to a page that draws from a pack', async () => {
    const site = new Site({
      'exports/ship.obj': `mtllib ship.mtl\nusemtl m\n${QUAD_OBJ}f 4 3 2 1`,
      'exports/ship.mtl': 'newmtl m\nKd 0 0 0\nKs 0 0 0\nKe 0 1 0',
    });
    const [init, copy, build] = blocks('sh')[0]
      .trim()
      .split('\n')
      .map((line) =>
        line
          .replace(/\s*#.*/, '')
          .split(' ')
          .slice(2),
      );
    await site.run(...init);
    site.copy(site.path(copy[0]), join(copy[1], copy[0]));
    const app = readFileSync(site.path('my-app/app.js'), 'utf8');
    site.write({ 'my-app/app.js': app.replace(/object![^']+/, /\w+!hello[\w./]+/.exec(README)[0]) });
    await site.run(...build);
    site.copy(site.path(build.at(-1)), 'upload');

    const page = await site.blank(`${(await site.serve()).origin}/upload/index.html`);
    await page.waitForSelector('canvas');
    const middle = await page.evaluate(
      () =>
        new Promise((resolve) =>
          requestAnimationFrame(() => {
            const [canvas, copy] = [
              document.querySelector('canvas'),
              new OffscreenCanvas(1, 1).getContext('2d'),
            ];
            copy.drawImage(canvas, -canvas.width / 2, -canvas.height / 2);
            resolve([...copy.getImageData(0, 0, 1, 1).data.subarray(0, 3)]);
          }),
        ),
    );
    expectColors([middle], [[0, 255, 0]]);
    const assets = site.server.requested('/upload/').filter((path) => path.includes('.bundle'));
    expect(assets.join()).to.match(/^[^,]*hello\.bundle\.[^,]*prwb[^,]*$/);
  });

  it('it lists every page of docs/, and every link in them leads somewhere', () => {
    const pages = readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`);
    for (const page of pages) expect(README).to.include(`(${page})`);
    for (const page of ['README.md', ...pages]) {
      for (const [, path, anchor] of readFileSync(join(ROOT, page), 'utf8').matchAll(
        /\]\((?!http)([^)#\s]*)(?:#([^)]*))?\)/g,
      )) {
        const target = join(ROOT, path ? join(dirname(page), path) : page);
        expect(existsSync(target), `${page} links to ${path}`).to.equal(true);
        const anchors =
          anchor &&
          readFileSync(target, 'utf8')
            .match(/^#+ .*/gm)
            .map((heading) =>
              heading
                .replace(/^#+ /, '')
                .toLowerCase()
                .replace(/[^\w -]/g, '')
                .replaceAll(' ', '-'),
            );
        if (anchor) expect(anchors, `${page} links to ${path}`).to.include(anchor);
      }
    }
  });
});
