import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { eventually } from '../support/command.js';
import { GREEN, RED, solid } from '../support/png.js';
import { QUAD_JSON } from '../support/ship.js';
import { expectColors } from '../support/site.js';
import { inBundle, openViewer, rgb } from './viewer.js';

describe("The viewer's files, references and findings", () => {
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
    // Nothing here is lit, which spares the slow making of an environment map.
    const files = {
      'mesh/ship.json': { geometry: QUAD_JSON, material: 'material!./hull.json' },
      'material/hull.json': material,
      'texture/hull.png': solid(RED),
    };
    const page = await openViewer(inBundle(files), 'a.bundle/texture/hull.png');
    await page.locator('#findings').getByRole('link', { name: 'material/hull.json:3' }).click();
    await page.shows('hull.json');
    expect(await page.locator('#findings li').first().innerText()).to.match(
      /NOT_FOUND[^]*Did you mean hull\.png/,
    );
    expect(await page.getByRole('alert').innerText()).to.include('texture!./hul.png was not found');
    expect(await page.locator('#text [data-severity=error]').textContent()).to.include('hul.png');

    page.site.write({ 'material/hull.json': material.replace('hul.', 'hull.') }, 'a.bundle');
    await page.getByText('No errors and no warnings').waitFor();
    // The findings can be there before the preview has loaded again.
    await page.getByRole('alert').waitFor({ state: 'hidden' });
    await page.shows('hull.json');
    expectColors(await page.colors([0, 0]), [rgb(RED)]);

    page.site.write({ 'texture/hull.png': solid(GREEN), 'shader/new.glsl': 'float x;' }, 'a.bundle');
    await page.getByRole('treeitem', { name: 'new.glsl' }).waitFor();
    await eventually(async () => (await page.colors([0, 0]))[0][1] > 200);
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
    await page.thumbnailsMade();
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
