import { rmSync, statSync } from 'node:fs';
import { expect } from 'chai';
import { BLUE, GREEN, RED, png } from '../support/png.js';
import { dataUrl, gltfSquare } from '../support/samples.js';
import { SHIP } from '../support/ship.js';
import { expectColors } from '../support/site.js';
import { bumpyObj } from '../support/split-site.js';
import { inBundle, openViewer, rgb } from './viewer.js';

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

describe('The viewer, with optimised packs', () => {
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

    let answer;
    const progressSeen = new Promise((resolve) => (answer = resolve));
    await page.route('**/api/optimized?*', (route) => progressSeen.then(() => route.continue()), {
      times: 1,
    });
    await page.keyboard.press('o');
    await page.locator('#comparison progress').waitFor();
    answer();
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
    await page.shows('a.gltf');
    await storedAs.waitFor();
    const greens = (await page.colors(...across)).map(([, green]) => green > 200);
    expect(greens).to.deep.equal(before.map(([red]) => red > 200));
    await page.keyboard.press('o');
    await storedAs.waitFor({ state: 'detached' });
    expect(await page.locator('#comparison [aria-current=true]').textContent()).to.include('Original');
  });

  it('optimises a texture by the settings, and says why when it cannot', async () => {
    const hull = { 'material/hull.json': SHIP['material/hull.json'], 'texture/hull.png': grainy(BLUE) };
    const files = { ...inBundle(hull), 'three-bundles.json': '{' };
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
});

describe('The viewer, with a split build', () => {
  it("has the newest root as one bundle, and shows a model from that root's pieces", async () => {
    const files = inBundle({ 'one.obj': bumpyObj(1, 'a'), 'two.obj': bumpyObj(2, 'a'), 'a.mtl': 'newmtl a' });
    const prepare = async (site) => {
      await site.run('build', 'a.bundle', '--split', '--gzip');
      await site
        .write({ 'a.bundle/two.obj': bumpyObj(3, 'a') })
        .run('build', 'a.bundle', '--split', '--gzip');
      rmSync(site.path('a.bundle'), { recursive: true });
    };
    const page = await openViewer(files, '', { prepare });
    await page.choose('two.obj');
    expect(await page.figure('Triangles')).to.equal('6,962');
  });
});

describe('The viewer, with a streamed build', () => {
  it('draws a model at its coarsest, and again by itself when the detail of the view arrives', async () => {
    const files = inBundle({ 'a.obj': bumpyObj(1, 'a', 30), 'a.mtl': 'newmtl a' });
    const prepare = async (site) => {
      await site.run('build', 'a.bundle', '--stream', '--gzip');
      rmSync(site.path('a.bundle'), { recursive: true });
    };
    const page = await openViewer(files, '', { prepare });
    await page.choose('a.mtl');
    await page.thumbnailsMade();
    await page.evaluate(() => {
      window.drawn = [];
      requirejs('three').Mesh.prototype.onAfterRender = (_renderer, _scene, _camera, geometry) => {
        const { level } = requirejs('three-bundles').levelOf(geometry) ?? {};
        if (level !== undefined) window.drawn.push(level);
      };
    });
    await page.choose('a.obj');
    await page.waitForFunction(() => window.drawn.at(-1) > 0);
    expect(await page.evaluate(() => window.drawn[0])).to.equal(0);
    expect(await page.figure('Triangles')).to.equal('1,682');
  });
});
