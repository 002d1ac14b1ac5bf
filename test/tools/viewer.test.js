import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { expect } from 'chai';
import { afterTest } from '../support/cleanup.js';
import { BLUE, GREEN, GREY, RED, png, quadrants, solid } from '../support/png.js';
import { BLOCKS, dataUrl, dds, fixture, gltfSquare, grid } from '../support/samples.js';
import { QUAD_JSON, SHIP } from '../support/ship.js';
import { CLI, Site, expectColors } from '../support/site.js';

const rgb = (color) => color.slice(0, 3);
const unlit = (color) => ({ type: 'MeshBasicMaterial', color, toneMapped: false });
const inBundle = (files, name = 'a.bundle') =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${name}/${path}`, content]));

/** The viewer of `three-bundles serve`, over these files, with one of them selected. */
async function openViewer(files, selected = '', { prepare, reducedMotion = 'reduce' } = {}) {
  const site = new Site(files);
  await prepare?.(site);
  const server = spawn(process.execPath, [CLI, 'serve', site.root, '--port', '0'], {
    env: { ...process.env, THREE_BUNDLES_CACHE: site.path('.cache') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  afterTest(() => (server.kill(), exited));
  const [origin] = /http:\/\/[\d.:]+/.exec(await Promise.race([once(server.stdout, 'data'), exited]));
  const page = await site.blank('about:blank');
  await page.setViewportSize({ width: 1120, height: 560 });
  // With reduced motion a clip starts paused, which spares a software renderer its frames.
  await page.emulateMedia({ reducedMotion });
  await page.goto(`${origin}/__three-bundles/#/${selected}`);

  const shows = (name) =>
    page.waitForFunction(
      (start) =>
        document.title.startsWith(start) &&
        document.querySelector('#preview').ariaBusy === 'false' &&
        !document.querySelector('.pending'),
      name,
    );
  await shows(selected.split('/').pop());
  return Object.assign(page, {
    site,
    shows,
    async choose(name) {
      await page.getByRole('treeitem', { name }).click();
      await shows(name);
    },
    developed: () => page.locator('#files:not(.developing)').waitFor(),
    /** The colour at the centre of a file's thumbnail. */
    thumbnail: (name) =>
      page
        .getByRole('treeitem', { name })
        .locator('canvas')
        .evaluate((canvas) => [...canvas.getContext('2d').getImageData(36, 36, 1, 1).data].slice(0, 3)),
    picture: () => page.locator('#canvas').screenshot(),
    /** Colours on screen, at offsets from the canvas's centre in units of its height. */
    async colors(...points) {
      const bytes = (await page.picture()).toString('base64');
      return page.evaluate(
        async ([base64, offsets]) => {
          const image = await createImageBitmap(
            await (await fetch(`data:image/png;base64,${base64}`)).blob(),
          );
          const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
          context.drawImage(image, 0, 0);
          return offsets.map(([x, y]) =>
            [
              ...context.getImageData(image.width / 2 + x * image.height, (0.5 + y) * image.height, 1, 1)
                .data,
            ].slice(0, 3),
          );
        },
        [bytes, points],
      );
    },
    figure: (caption) => page.locator(`#figures dt:text-is("${caption}") + dd`).textContent(),
  });
}

/** Counts the WebGL calls of one name from now on, in `window.calls`. */
const countCalls = (page, name) =>
  page.evaluate((method) => {
    const { prototype } = WebGL2RenderingContext;
    const original = prototype[method];
    window.calls = 0;
    prototype[method] = function (...args) {
      window.calls++;
      return original.apply(this, args);
    };
  }, name);

/** Nearly one colour, with the faint grain that makes a PNG large. */
const grainy = (color) =>
  png(128, 128, (x, y) =>
    color.map((value, at) =>
      at === 3 ? value : Math.abs(value - (((x * x * 31 + y * y * y * 17 + x * y * (at + 5)) % 101) % 4)),
    ),
  );

/** An unlit square with an embedded image, and two clips of two seconds that slide it along x. */
function slidingSquare(color) {
  const keys = new Uint8Array(Float32Array.of(0, 2, 0, 0, 0, 1, 0, 0).buffer);
  const { buffers, bufferViews, accessors } = gltfSquare();
  return gltfSquare({
    extensionsUsed: ['KHR_materials_unlit'],
    materials: [
      { pbrMetallicRoughness: { baseColorTexture: { index: 0 } }, extensions: { KHR_materials_unlit: {} } },
    ],
    textures: [{ source: 0 }],
    images: [{ uri: dataUrl('image/png', grainy(color)) }],
    buffers: [...buffers, { byteLength: keys.length, uri: dataUrl('application/octet-stream', keys) }],
    bufferViews: [...bufferViews, { buffer: 1, byteLength: keys.length }],
    accessors: [
      ...accessors,
      { bufferView: 4, componentType: 5126, count: 2, type: 'SCALAR', min: [0], max: [2] },
      { bufferView: 4, byteOffset: 8, componentType: 5126, count: 2, type: 'VEC3' },
    ],
    animations: ['first', 'second'].map((name) => ({
      name,
      samplers: [{ input: 4, output: 5 }],
      channels: [{ sampler: 0, target: { node: 0, path: 'translation' } }],
    })),
  });
}

describe('the viewer', function () {
  this.timeout(120_000);

  it('draws a mesh, a geometry and a material, with their figures, and is steered by keys', async () => {
    const files = {
      ...SHIP,
      'material/green.json': unlit(0x00ff00),
      'geometry/box.json': { type: 'BoxGeometry', width: 3, height: 2, depth: 1 },
    };
    const page = await openViewer(inBundle(files), 'a.bundle/mesh/ship.json');
    const [[red, ...others]] = await page.colors([0, 0]);
    expect(red).to.be.above(200);
    expect(Math.max(...others)).to.be.below(40);
    expect(await page.figure('Triangles')).to.equal('2');
    expect(await page.locator('#reference').textContent()).to.equal('mesh!a.bundle/ship.json');

    const isRed = async (point) => (await page.colors(point)).every(([r, g]) => r > 200 && g < 40);
    await page.locator('#canvas').focus();
    for (let step = 0; step < 8; step++) await page.keyboard.press('-');
    expect(await isRed([0.15, 0]), 'zoomed out').to.equal(false);
    await page.keyboard.press('f');
    expect(await isRed([0.15, 0]), 'framed').to.equal(true);
    for (let step = 0; step < 18; step++) await page.keyboard.press('ArrowLeft');
    expect(await isRed([0, 0]), 'from behind').to.equal(false);
    await page.keyboard.press('f');
    await page.keyboard.press('w');
    expect(await isRed([0.15, 0]), 'as wires').to.equal(false);
    await page.keyboard.press('w');

    await page.developed();
    expectColors([await page.thumbnail('green.json')], [rgb(GREEN)]);
    await countCalls(page, 'deleteTexture');
    await page.choose('green.json');
    expectColors(await page.colors([0, 0]), [rgb(GREEN)]);
    expect(await page.evaluate(() => window.calls), "the ship's texture is freed").to.equal(1);

    await page.choose('box.json');
    expect(await page.figure('Extent')).to.equal('3 × 2 × 1');
    expect(Math.min(...(await page.colors([0, 0]))[0]), 'lit').to.be.above(100);
    await countCalls(page, 'clear');
    await page.waitForTimeout(500);
    expect(await page.evaluate(() => window.calls), 'frames at rest').to.equal(0);
    await page.keyboard.press('s');
    await page.getByRole('region', { name: 'Source text' }).getByText('BoxGeometry').waitFor();
  });

  it('draws plain, compressed and cube textures upright over a checkerboard', async () => {
    const faces = [RED, GREEN, BLUE, GREY, [255, 255, 0, 255], [0, 255, 255, 255]];
    const page = await openViewer(
      inBundle({
        'texture/plain.png': quadrants(),
        'texture/blocks.dds': dds(
          { code: 'DXT1', width: 8 },
          grid(2, (x, y) => BLOCKS.BC1(y ? GREEN : RED)),
        ),
        'texture/sky.dds': dds({ code: 'DXT1', width: 4, cube: true }, ...faces.map(BLOCKS.BC1)),
        'art/logo.svg':
          '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><path fill="#00f" d="M0 0h8v8H0z"/></svg>',
        'texture/sky.json': { faces: faces.map((_, at) => `texture!./${at}.png`) },
        ...Object.fromEntries(faces.map((color, at) => [`texture/${at}.png`, solid(color)])),
      }),
      'a.bundle/texture/plain.png',
    );
    const clear = Array.from({ length: 8 }, (_, at) => [0.1 + at * 0.02, 0.2]);
    const drawn = await page.colors([-0.2, -0.2], [0.2, -0.2], [-0.2, 0.2], ...clear);
    expectColors(drawn.slice(0, 3), [RED, GREEN, GREY].map(rgb));
    expect(new Set(drawn.slice(3).map(String)).size, 'shades behind the clear quarter').to.equal(2);
    expect(await page.figure('Pixels')).to.equal('16 × 16');

    await page.choose('blocks.dds');
    expectColors(await page.colors([0, -0.2], [0, 0.2]), [RED, GREEN].map(rgb));
    await page.developed();
    expectColors([await page.thumbnail('logo.svg')], [rgb(BLUE)]);
    const cross = [
      [0.5, 0],
      [-1.5, 0],
      [-0.5, -1],
      [-0.5, 1],
      [-0.5, 0],
      [1.5, 0],
    ].map((cell) => cell.map((value) => value * 0.28));
    for (const name of ['sky.json', 'sky.dds']) {
      await page.choose(name);
      expectColors(await page.colors(...cross), faces.map(rgb), 5);
      expect(await page.figure('Pixels')).to.equal('6 × 4 × 4');
    }
  });

  it('shows shaders and scripts as text without running them, and plays a sound', async () => {
    const shader = 'void main() {\n  gl_FragColor = vec4(1.0); // <b>white</b>\n}';
    const files = {
      'shader/a.frag': shader,
      'script/a.js': 'window.ran = true;',
      'sound/tone.ogg': fixture('tone.ogg'),
      'data.bin': new Uint8Array(8),
    };
    const page = await openViewer(inBundle(files), 'a.bundle/shader/a.frag');
    expect(await page.locator('#text li').allTextContents()).to.deep.equal(shader.split('\n'));
    await page.choose('a.js');
    expect(await page.locator('#text').textContent()).to.equal('window.ran = true;');
    expect(await page.evaluate(() => window.ran)).to.equal(undefined);
    await page.choose('data.bin');
    expect(await page.locator('#notice').innerText()).to.equal('This file has no preview.');

    await page.choose('tone.ogg');
    expect(
      await page
        .locator('#waveform path')
        .first()
        .evaluate((path) => path.getBBox().height),
    ).to.be.above(0.2);
    const captions = await page.locator('#sound-play').evaluate(async (button) => {
      button.click();
      const playing = button.textContent;
      await new Promise((changed) => new MutationObserver(changed).observe(button, { childList: true }));
      return [playing, button.textContent];
    });
    expect(captions).to.deep.equal(['Pause', 'Play']);
  });

  it("plays, pauses and scrubs an object's clips", async () => {
    const clip = (name, x) => ({
      uuid: name,
      name,
      duration: 2,
      tracks: [{ name: 'square.position', type: 'vector', times: [0, 2], values: [0, 0, 0, x, 0, 0] }],
    });
    const square = { name: 'square', geometry: QUAD_JSON, material: unlit(0xff0000) };
    const object = {
      animations: [clip('slide', 0.2), clip('leave', 50)],
      object: {
        uuid: 'root',
        type: 'Group',
        animations: ['slide', 'leave'],
        children: [{ name: '<b>square</b>', type: 'Group' }, square],
      },
    };
    const page = await openViewer(inBundle({ 'object/a.json': object }), 'a.bundle/object/a.json', {
      reducedMotion: 'no-preference',
    });
    const clock = page.locator('#animation-clock');
    expect(await page.locator('#clips option').allTextContents()).to.deep.equal(['slide', 'leave']);
    await clock.filter({ hasText: /^1\.\d\d \/ 2\.00 s$/ }).waitFor();
    await page.keyboard.press('p');
    await page.getByRole('button', { name: 'Play' }).waitFor();
    await page.getByLabel('Time').fill('0.5');
    await clock.filter({ hasText: '1.00 / 2.00 s' }).waitFor();
    expectColors(await page.colors([0, 0]), [rgb(RED)]);
    expect(await clock.textContent()).to.equal('1.00 / 2.00 s');
    expect(await page.locator('#node-list span').allTextContents()).to.deep.equal([
      '',
      '<b>square</b>',
      'square',
    ]);
    await page.getByRole('button', { name: 'leave 2.00 s' }).click();
    await page.getByLabel('Time').fill('0.5');
    expect((await page.colors([0, 0]))[0][0]).to.be.below(100);
  });

  it('flips a model to its optimised form and back, keeping the view and the clip, and follows a save', async () => {
    const path = 'a.bundle/mesh/a.gltf';
    const page = await openViewer({ [path]: slidingSquare(RED) }, path);
    const storedAs = page.locator('#figures dt:text-is("Stored as")');
    const across = Array.from({ length: 21 }, (_, at) => [(at - 10) / 20, 0]);
    expect(await page.locator('#reference').textContent()).to.equal(`object!${path}`);
    await page.locator('#clips').selectOption('second');
    await page.getByLabel('Time').fill('0.75');
    await page.locator('#canvas').press('ArrowLeft');
    await page.keyboard.press('-');
    const before = await page.colors(...across);
    expect(before.map(([red]) => red > 200)).to.include.members([true, false]);

    await page.keyboard.press('o');
    await page.locator('#comparison progress').waitFor();
    await storedAs.waitFor();
    expectColors(await page.colors(...across), before, 8);
    expect(await page.locator('#clips').inputValue()).to.equal('second');
    expect(await page.locator('#animation-clock').textContent()).to.equal('1.50 / 2.00 s');
    const [source, optimized] = (await page.locator('#comparison b').allTextContents()).map(
      (text) => parseFloat(text) * (text.endsWith('kB') ? 1000 : 1),
    );
    expect(source).to.be.within(grainy(RED).length * 0.9, statSync(page.site.path(path)).size);
    expect(optimized).to.be.within(1, source / 2);

    const rebuilt = page.waitForResponse(/\.prwb\?optimized=/);
    page.site.write({ [path]: slidingSquare(GREEN) });
    await rebuilt;
    await storedAs.waitFor();
    const greens = (await page.colors(...across)).map(([, green]) => green > 200);
    expect(greens).to.deep.equal(before.map(([red]) => red > 200));
    await page.keyboard.press('o');
    await storedAs.waitFor({ state: 'detached' });
    expect(await page.locator('#comparison [aria-current=true]').textContent()).to.include('Original');
  });

  it('optimises a texture by the settings, and says why when it cannot', async () => {
    const files = { ...inBundle({ ...SHIP, 'texture/hull.png': grainy(BLUE) }), 'three-bundles.json': '{' };
    const page = await openViewer(files, 'a.bundle/texture/hull.png');
    await page.keyboard.press('o');
    await page.locator('#comparison', { hasText: /could not be optimised.*three-bundles\.json/ }).waitFor();
    expect(await page.figure('Pixels')).to.equal('128 × 128');
    page.site.write({ 'three-bundles.json': { files: { '*.png': { maxTexture: 64 } } } });
    await page.locator('#figures dd', { hasText: '64 × 64' }).waitFor();
    expectColors(await page.colors([0, 0]), [rgb(BLUE)], 8);
  });

  it('lists a pack that lies in the folder, and draws its files', async () => {
    const page = await openViewer(
      inBundle({ 'object/a.gltf': slidingSquare(RED) }),
      'a.bundle.prwb/object/a.gltf',
      {
        async prepare(site) {
          await site.run('pack', 'a.bundle', '--optimize', '--no-cache');
          site.write(inBundle({ 'object/a.gltf': slidingSquare(GREEN) }));
        },
      },
    );
    expect(await page.locator('#bundles option').allTextContents()).to.deep.equal([
      'a.bundle',
      'a.bundle.prwb',
    ]);
    expect(await page.figure('Stored as')).to.equal('baked');
    expect(await page.locator('#count').textContent()).to.equal('2 files');
    expect((await page.colors([0.1, 0]))[0][0]).to.be.above(200);
  });

  it('draws references as a graph that can be followed across bundles, and back', async () => {
    const users = Object.fromEntries(
      [1, 2, 3, 4, 5, 6].map((at) => [`shader/user${at}.glsl`, '#include "./main.glsl"']),
    );
    const page = await openViewer(
      {
        ...inBundle({ ...users, 'shader/main.glsl': '#include "shader!b.bundle/noise.glsl"' }),
        'b.bundle/shader/noise.glsl': 'float noise;',
      },
      'a.bundle/shader/user1.glsl',
    );
    const links = page.locator('#graph').getByRole('link');
    expect(await links.evaluateAll((nodes) => nodes.map(({ ariaLabel }) => ariaLabel))).to.deep.equal([
      'a.bundle/shader/user1.glsl',
      'Needs a.bundle/shader/main.glsl',
      'Needs b.bundle/shader/noise.glsl',
    ]);
    expect(await page.locator('#graph .arrow').count()).to.equal(2);
    await links.last().press('Enter');
    await page.shows('noise.glsl');
    expect(await page.getByRole('combobox', { name: 'Bundle' }).inputValue()).to.equal('/b.bundle/');
    expect(await page.evaluate(() => document.activeElement.ariaLabel)).to.equal(
      'b.bundle/shader/noise.glsl',
    );
    await page.getByRole('link', { name: 'Needed by a.bundle/shader/main.glsl' }).click();
    await page.getByRole('button', { name: '3 more' }).press('Enter');
    expect(await links.count()).to.equal(8);
    await page.goBack();
    await page.shows('noise.glsl');
    await page.reload();
    await page.shows('noise.glsl');
  });

  it('shows findings and a load error, and follows the files as they are mended, saved and deleted', async () => {
    const material = '{\n  type: "MeshBasicMaterial", toneMapped: false,\n  map: "texture!./hul.png"\n}';
    const page = await openViewer(
      inBundle({ ...SHIP, 'material/hull.json': material }),
      'a.bundle/texture/hull.png',
    );
    await page.locator('#findings').getByRole('link', { name: 'material/hull.json:3' }).click();
    await page.shows('hull.json');
    expect(await page.locator('#findings li').first().innerText()).to.match(
      /NOT_FOUND[^]*Did you mean hull\.png/,
    );
    expect(await page.getByRole('alert').innerText()).to.include('texture!./hul.png was not found');
    expect(await page.locator('#text [data-severity=error]').textContent()).to.include('hul.png');

    page.site.write({ 'material/hull.json': material.replace('hul.', 'hull.') }, 'a.bundle');
    await page.getByText('No errors and no warnings').waitFor();
    expectColors(await page.colors([0, 0]), [rgb(RED)]);
    expect(await page.getByRole('alert').count()).to.equal(0);

    page.site.write({ 'texture/hull.png': solid(GREEN), 'shader/new.glsl': 'float x;' }, 'a.bundle');
    await page.getByRole('treeitem', { name: 'new.glsl' }).waitFor();
    for (let tries = 0; tries < 10 && (await page.colors([0, 0]))[0][0] > 0;) tries++;
    expectColors(await page.colors([0, 0]), [rgb(GREEN)]);

    await page.waitForFunction(
      () =>
        document
          .querySelector('[title$="ship.json"][data-kind=mesh] canvas')
          ?.getContext('2d')
          .getImageData(36, 36, 1, 1).data[1] > 200,
    );

    await page.choose('new.glsl');
    rmSync(page.site.path('a.bundle/shader/new.glsl'));
    await page.getByText('a.bundle has no shader/new.glsl.').waitFor();
  });

  it('lists 10,000 files as a tree before they are analysed, loads only what is in view, and is walked by keys', async () => {
    const page = await openViewer({ 'readme.txt': 'Nothing yet' });
    expect(await page.locator('#notice').innerText()).to.include('There are no bundles here');

    const paths = [
      ...Array.from({ length: 10_000 }, (_, at) => `notes/old/note${at}.txt`),
      'notes/old/note0.txt.import',
      'first.txt',
    ];
    const images = Array.from({ length: 20 }, (_, at) => ({
      path: `art/${at}.png`,
      kind: 'texture',
      size: 1,
    }));
    const files = [...paths.map((path) => ({ path, size: 1 })), ...images];
    const fetched = new Set();
    let answer;
    const asked = new Promise((resolve) => (answer = resolve));
    await page.route('**/api/bundles', (route) =>
      route.fulfill({ json: [{ name: 'a.bundle', url: '/a.bundle/' }] }),
    );
    await page.route('**/api/files?*', (route) => route.fulfill({ json: files }));
    await page.route('**/api/report?*', answer);
    await page.route('**/a.bundle/**', (route) => {
      fetched.add(route.request().url().replace(/^.*\./, ''));
      return route.fulfill({ body: 'A note' });
    });
    await page.evaluate(() => history.replaceState(null, '', '#/a.bundle/first.txt'));
    await page.reload();
    await page.locator('#text', { hasText: 'A note' }).waitFor();
    const names = () => page.locator('#files .name').allTextContents();
    expect(await names()).to.deep.equal(['art', 'notes/old', 'first.txt']);
    expect(await page.locator('#findings').textContent()).to.equal('Analysing…');
    const report = { path: 'first.txt', size: 1, compressed: 7, needs: [], neededBy: [] };
    await (await asked).fulfill({ json: { name: 'a.bundle', files: [report], findings: [] } });
    await page.shows('first.txt');
    expect(await page.figure('Compressed')).to.equal('7 B');

    const press = async (key, path) => {
      await page.keyboard.press(key);
      const { title, y, outline } = await page.getByRole('tree').evaluate((tree) => {
        const row = document.getElementById(tree.getAttribute('aria-activedescendant'));
        return {
          title: row.title,
          y: row.getBoundingClientRect().y,
          outline: getComputedStyle(row).outlineStyle,
        };
      });
      expect([title, outline]).to.deep.equal([path, 'solid']);
      expect(y).to.be.within(100, 510);
    };
    for (let step = 0; step < 3; step++) await page.keyboard.press('Tab');
    await press('ArrowUp', 'notes/old/');
    await press('ArrowRight', 'notes/old/');
    await press('ArrowDown', 'notes/old/note0.txt');
    await press('ArrowDown', 'notes/old/note1.txt');
    await press('End', 'first.txt');
    await press('ArrowUp', 'notes/old/note9999.txt');
    expect((await names()).length).to.be.below(50);
    await press('ArrowLeft', 'notes/old/');
    await press('ArrowLeft', 'notes/old/');
    expect((await names()).length).to.equal(3);

    await page.keyboard.press('/');
    await page.keyboard.type('NOTE123');
    expect(await page.locator('#count').textContent()).to.equal('11 of 10,021 files');
    await press('Enter', 'notes/old/note123.txt');
    await press('ArrowDown', 'notes/old/note1230.txt');
    expect(new URL(page.url()).hash).to.equal('#/a.bundle/notes/old/note1230.txt');
    await page.developed();
    expect([...fetched], 'nothing for the images in the closed folder').to.deep.equal(['txt']);
  });

  it('keeps names as text, and loads them from a bundle of any name', async function () {
    // Windows allows no such name.
    if (process.platform === 'win32') this.skip();
    const name = '<img src=x onerror=window.ran=1> #1 100%.png';
    const files = inBundle({ [`texture/${name}`]: solid(GREEN) }, '<i>my kit');
    const page = await openViewer(files, '', { prepare: (site) => site.run('index', '<i>my kit') });
    await page.choose(name);
    await page.reload();
    await page.shows(name);
    expectColors(await page.colors([0, 0]), [rgb(GREEN)]);
    for (const place of ['h1', '#files', '#graph', '#reference', '#findings'])
      expect(await page.locator(place).textContent(), place).to.include(name);
    expect(await page.locator('img, i:not(#shares i)').count()).to.equal(0);
    expect(await page.evaluate(() => window.ran)).to.equal(undefined);
  });
});
