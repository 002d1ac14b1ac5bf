import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServe } from '../support/command.js';
import { SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';
import { borrowPage } from '../support/tabs.js';

export const FOLDER = 'bundles/a.bundle';

/** The user's own page under `serve`, with `ref` loaded as `live` and a copy of it as `copy`. */
export async function openLive(files, ref = 'mesh!a.bundle/ship.json') {
  const site = new Site().write({ ...SHIP, ...files }, FOLDER);
  site.write({
    'probe.js': readFileSync(join(ROOT, 'test/support/probe.js')),
    'index.html': '<body><script src="/__three-bundles/require.js"></script><script src="probe.js"></script>',
  });
  const [origin, page] = await Promise.all([startServe(site.root), borrowPage()]);
  await page.goto(origin);
  const start = (tab) =>
    tab.evaluate(async (id) => {
      requirejs.config({
        packages: [{ name: 'three-bundles', location: '/__three-bundles/amd' }],
        paths: { three: '/__three-bundles/amd/three' },
        threeBundles: { baseUrl: 'bundles' },
      });
      [window.lib, window.THREE] = await probe.require('three-bundles', 'three');
      [window.live, window.copy] = [await probe.require(id), await lib.instantiate(id)];
      window.heard = [];
      lib.on('reload', ({ label }) => window.heard.push(`reload ${label}`));
      lib.on('error', ({ message }) => window.heard.push(`error ${message}`));
    }, ref);
  await start(page);
  await page.evaluate(() => void probe.draw(window.live));
  /** Saves a file, and gives the event that follows. */
  const save = async (path, content) => {
    await page.evaluate(() => void (window.heard.length = 0));
    site.write({ [path]: content }, FOLDER);
    return (await page.waitForFunction(() => window.heard.shift())).jsonValue();
  };
  const expectDrawn = async (colors) => {
    for (const drawn of await page.evaluate(() => [probe.draw(window.live), probe.draw(window.copy)]))
      expectColors(drawn, colors);
  };
  return { site, page, start, save, expectDrawn };
}
