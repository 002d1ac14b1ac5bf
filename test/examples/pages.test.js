import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/site.js';
import { BUNDLES, EXAMPLES, exampleSite, visit } from './example.js';

describe('the examples', () => {
  it('have fresh indexes', async () => {
    await exampleSite(BUNDLES).run('index', '--check', ...BUNDLES.map((name) => `bundles/${name}`));
  });

  it('use every bundle', () => {
    expect([...Object.values(EXAMPLES).flat(), 'globe.bundle']).to.have.members(BUNDLES);
  });

  it('are all in the gallery, from folders and from packs, with no dead link', () => {
    const html = readFileSync(join(ROOT, 'examples/index.html'), 'utf8');
    const links = Array.from(html.matchAll(/(?:href|src)="([^"]+)"/g), (match) => match[1]);
    expect(links).to.include.members(
      Object.keys(EXAMPLES).flatMap((name) => [`${name}/`, `${name}/?packed`]),
    );
    expect(links).to.include.members([
      'catalogue/',
      'previews/',
      'streaming/',
      'walk/',
      'walk-site/',
      '/__three-bundles/',
    ]);
    // `npm start` builds walk-site/.
    const files = links
      .filter((link) => !/^(\/|data:|walk-site\/$)/.test(link))
      .map((link) => link.split('?')[0]);
    expect(files.filter((file) => !existsSync(join(ROOT, 'examples', file)))).to.deep.equal([]);
  });

  it('keep moving when no time is given', async () => {
    const page = await visit(exampleSite(EXAMPLES.hello), 'hello/index.html');
    const turn = await page.evaluate(() => requirejs('app').scene.getObjectByName('crate').rotation.y);
    await page.waitForFunction(
      (from) => requirejs('app').scene.getObjectByName('crate').rotation.y > from,
      turn,
    );
  });

  it('show the message of a failed load as text', async () => {
    const site = exampleSite(EXAMPLES.hello).write({
      'bundles/hello.bundle/material/crate.json': { type: '<b>Wood</b>' },
    });
    const page = await visit(site, 'hello/index.html');
    expect(await page.textContent('[role=alert]'))
      .to.include('crate.json')
      .and.include('<b>Wood</b>');
    expect(page.uncaught.splice(0)).to.have.length(1);
  });
});
