import { expect } from 'chai';
import { BLUE, GREEN, GREY, RED, quadrants, solid } from '../support/png.js';
import { BLOCKS, dds, fixture, grid } from '../support/samples.js';
import { QUAD_JSON, SHIP } from '../support/ship.js';
import { expectColors } from '../support/site.js';
import { inBundle, openViewer, rgb, unlit } from './viewer.js';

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

describe("The viewer's previews", () => {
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

    await page.thumbnailsMade();
    expectColors([await page.thumbnail('green.json')], [rgb(GREEN)]);
    await countCalls(page, 'deleteTexture');
    await page.choose('green.json');
    expectColors(await page.colors([0, 0]), [rgb(GREEN)]);
    expect(await page.evaluate(() => window.calls), "the ship's texture is freed").to.equal(1);

    await page.choose('box.json');
    expect(await page.figure('Extent')).to.equal('3 × 2 × 1');
    expect(Math.min(...(await page.colors([0, 0]))[0]), 'lit').to.be.above(100);
    await countCalls(page, 'clear');
    await page.evaluate(async () => {
      for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame);
    });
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
    await page.thumbnailsMade();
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
    await page.waitForFunction(() =>
      /^1\.\d\d \/ 2\.00 s$/.test(document.querySelector('#animation-clock').textContent),
    );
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
});
