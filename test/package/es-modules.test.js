import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ALL_RED, SHIP } from '../support/ship.js';
import { FORMS, ROOT, Site, expectColors } from '../support/site.js';
import { linkPackages, runTool } from './consumer.js';

const BUNDLE = {
  ...SHIP,
  'mesh/ship.json': { ...SHIP['mesh/ship.json'], scripts: ['script!./lift.js'] },
  'script/lift.js':
    "define(['three-bundles/scripts'], ({ Script }) => class Lift extends Script { update(dt) { this.object.position.z += dt; } });",
  'main.js':
    "define(['three', 'settings', 'mesh!./ship.json'], (three, settings, ship) => ({ ship, same: ship instanceof three.Mesh, settings }));",
  'texture/basis.ktx2': readFileSync(join(ROOT, 'test/fixtures/formats/etc1s.ktx2')),
};

const app = (options) => `
  import * as THREE from 'three';
  import { createLibrary } from 'three-bundles';
  import { ScriptRunner } from 'three-bundles/scripts';
  window.THREE = THREE;
  const library = createLibrary({ baseUrl: '/bundles', modules: { settings: 7 }, ...${JSON.stringify(options)} });
  window.result = library.load('bundle!a.bundle').then(({ ship, same, settings, RESOURCES }) => {
    new ScriptRunner(ship).update(2);
    return { drawn: probe.draw(ship), facts: [same, settings, ship.position.z, RESOURCES.texture['basis.ktx2'].isCompressedTexture, typeof define] };
  });`;

async function expectToRun(site, path) {
  const page = await site.blank(`${(await site.serve()).origin}${path}`);
  const { drawn, facts } = await page.evaluate(() => window.result);
  expectColors(drawn, ALL_RED);
  expect(facts).to.deep.equal([true, 7, 2, true, 'undefined']);
}

describe('With no RequireJS on the page', () => {
  const PROBE = '<script src="/support/probe.js"></script>';

  for (const form of FORMS) {
    it(`main.js, scripts and decoders work under the import map of docs/api.md, ${form.title}`, async () => {
      const [, importMap] = /```html\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/api.md'), 'utf8'));
      const site = new Site({
        'page.html': `${importMap.replaceAll('/node_modules/three-bundles', '')}${PROBE}<script type="module">${app(form.options)}</script>`,
      });
      await expectToRun(await site.bundle('a.bundle', BUNDLE, form), '/page.html');
    });
  }

  it('they work in a Vite build', async () => {
    const site = linkPackages(
      new Site({
        'index.html': `${PROBE}<script type="module" src="./app.js"></script>`,
        'app.js': app({ packed: true }),
      }),
    );
    const { code, output } = await runTool(
      site.root,
      'vite/bin/vite.js',
      'build',
      '--outDir',
      'built',
      '--base',
      './',
    );
    expect(code, output).to.equal(0);
    await expectToRun(await site.bundle('a.bundle', BUNDLE, FORMS[1]), '/built/index.html');
  });
});
