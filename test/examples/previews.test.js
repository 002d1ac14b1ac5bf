import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { draw, exampleSite, visit } from './example.js';

/** The sum of the steps in red from each pixel to the next. */
const detail = (pixels) => pixels.slice(1).reduce((sum, [red], at) => sum + Math.abs(red - pixels[at][0]), 0);

describe('the previews example', () => {
  it('draws a blurred globe early in the download, and says when it is sharp', async () => {
    const site = exampleSite(['globe.bundle']);
    const flags = ['--optimize', '--textures', 'webp', '--max-texture', '512'];
    await site.run(
      'pack',
      'bundles/globe.bundle',
      ...flags,
      '--out',
      'examples/previews/packs/globe.bundle.prwb',
    );

    // The link stands still after its first 8 kB, until the test lets it go on.
    const link = readFileSync(site.path('examples/previews/slow-link.js'), 'utf8');
    site.write({ 'examples/previews/slow-link.js': `${link}\n(${holdLink})();` });
    const page = await visit(site, 'previews/index.html?time=0&speed=500');
    expect(await page.locator('[role=alert]').allTextContents()).to.deep.equal([]);
    await page.evaluate(() => void (window.app = requirejs('app')));
    const early = await draw(page);
    expect(await page.textContent('[role=status]')).to.match(/^First picture after [\d.]+ s\.\s*$/);

    await page.evaluate(() => window.letGo());
    await page.waitForSelector('#settled:not(:empty)', { state: 'attached' });
    expect(detail(early)).to.be.above(0);
    expect(detail(await draw(page))).to.be.above(1.2 * detail(early));
    expect(page.complaints).to.deep.equal([]);
  });
});

function holdLink() {
  const slowFetch = fetch;
  const held = new Promise((resolve) => (window.letGo = resolve));
  let passed = 0;
  const gate = new TransformStream({
    async transform(chunk, stream) {
      if ((passed += chunk.length) > 8000) await held;
      stream.enqueue(chunk);
    },
  });
  window.fetch = async (...args) => new Response((await slowFetch(...args)).body.pipeThrough(gate));
}
