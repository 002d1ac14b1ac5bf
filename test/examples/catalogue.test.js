import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { differing, draw, exampleSite, visit } from './example.js';

describe('the catalogue example', () => {
  it('lists split bundles, and fetches the pieces of a model when it is clicked', async () => {
    const site = exampleSite(['ships.bundle']);
    const out = 'examples/catalogue/build';
    await site.run('build', 'bundles', 'examples/walk/bundles', '--split', '--gzip', '--out', out);
    const page = await visit(site, 'catalogue/index.html?time=0');
    await page.evaluate(() => void (window.app = requirejs('app')));
    const fetched = () => site.server.requested(`/${out}/pieces/`).length;
    const [first, count, said] = [await draw(page), fetched(), await page.textContent('footer')];

    await page.getByRole('button', { name: 'fox.glb' }).click();
    await page.waitForFunction((text) => document.querySelector('footer').textContent !== text, said);
    expect(await page.textContent('footer')).to.match(/^Fetched [1-9][\d.]+ kB for this model/);
    expect(differing(await draw(page), first).length).to.be.above(1000);
    expect(fetched()).to.be.within(count + 1, readdirSync(site.path(`${out}/pieces`)).length - 1);
    expect(page.complaints).to.deep.equal([]);
  });
});
