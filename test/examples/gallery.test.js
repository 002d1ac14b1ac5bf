import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startCommand } from '../support/command.js';
import { ROOT, Site } from '../support/site.js';
import { differing, draw, goTo, watch } from './example.js';

/** Runs what `npm start` runs once the checkout is built, in a copy, because it writes there. Gives its address. */
async function start(site) {
  for (const folder of ['bundles', 'dist', 'examples', 'tools/dev', 'node_modules/requirejs'])
    site.copy(join(ROOT, folder), `checkout/${folder}`);
  const manifest = readFileSync(join(ROOT, 'package.json'), 'utf8');
  site.write({ 'checkout/package.json': manifest });
  // Node finds the other packages one folder up. The server would not follow a link to them.
  symlinkSync(join(ROOT, 'node_modules'), site.path('node_modules'));
  const [, cli] = /&& node (\S+)$/.exec(JSON.parse(manifest).scripts.start);
  return (
    await startCommand(site.path('checkout'), [], /http:\/\/127\.0\.0\.1:\d+/, { cli, env: { PORT: '0' } })
  )[0];
}

describe('The gallery under `npm start`', function () {
  this.timeout(180_000);

  it('has examples that all draw with no error, and alike from folders, packs and a built site', async () => {
    const site = new Site();
    const page = watch(await site.blank(await start(site)));
    const links = await page.$$eval('a', (all) => all.map(({ href }) => href));
    const examples = [...new Set(links)].filter((url) => /\/examples\/.+\/(\?|$)/.test(url));
    expect(examples).to.have.length.of.at.least(11);

    const pictures = new Map();
    for (const link of examples) {
      const url = new URL(link);
      // One moment, and for an example that slows its link, a fast one.
      url.search += '&time=1&speed=100000';
      await goTo(page, url.href);
      expect(await page.locator('[role=alert]').allTextContents(), link).to.deep.equal([]);
      await page.evaluate(() => (window.app = requirejs('app')) && requirejs('three-bundles').settled());
      const picture = await draw(page);
      const background = picture.map(() => picture[0]);
      expect(differing(picture, background).length / picture.length, link).to.be.above(0.05);
      // The server says that a pack will not show edits, which is true, and so does a browser of its lack of WebGPU.
      const complaints = page.complaints.filter(
        (text) => !/your edits will not show|No available adapters|WebGPU is not available/.test(text),
      );
      expect([complaints, page.uncaught], link).to.deep.equal([[], []]);

      const loaded = await page.evaluate(() =>
        performance.getEntriesByType('resource').map(({ name }) => name),
      );
      const [, name, form] = /examples\/(.+?)(-site\/|\/\?packed|\/)$/.exec(link) ?? ['', link, '/'];
      if (form !== '/') expect(loaded.join(), link).to.include('.prwb').and.not.include('.bundle/');
      // A site's images and keyframes are optimised, and a pack's are exact.
      const other = pictures.get(name);
      if (other) expect(differing(picture, other).length, link).to.be.below(name === 'walk' ? 250 : 10);
      pictures.set(name, picture);
    }
  });
});
