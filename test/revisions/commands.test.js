import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { build } from 'esbuild';
import { linkPackages } from '../package/consumer.js';
import { startServe } from '../support/command.js';
import { SQUARE_SHAPE, expectShape, withLoading } from '../support/loading.js';
import { quadrants } from '../support/png.js';
import { REVISION } from '../support/revision.js';
import { collada, gltfSquare } from '../support/samples.js';
import { Site } from '../support/site.js';

describe(`In an app with three r${REVISION}`, () => {
  it('check, pack --optimize and inspect read what the addons read', async () => {
    const files = { 'mesh/a.gltf': gltfSquare(), 'mesh/b.dae': collada(), 'texture/q.png': quadrants() };
    const site = await new Site().bundle('a.bundle', files);
    await site.run('check', 'bundles/a.bundle');
    await site.run('pack', 'bundles/a.bundle', '--optimize');
    const pack = readdirSync(site.path('bundles')).find((name) => name !== 'a.bundle');
    expect(await site.run('inspect', `bundles/${pack}`))
      .to.include('a.gltf')
      .and.include('b.dae');
    const page = withLoading(await site.open({ packed: true }), site);
    for (const name of ['a.gltf', 'b.dae']) expectShape(await page.measure(`mesh!${name}`), SQUARE_SHAPE);
    // Both were baked, so no reader was fetched.
    expect(site.server.requested('/dist/').join()).not.to.match(/gltf|collada/);
  });

  it('init writes an app that serve runs, with its viewer', async () => {
    const site = new Site();
    await site.run('init');
    const origin = await startServe(site.root);
    const page = await site.blank(`${origin}/`);
    await page.waitForSelector('canvas');
    await page.goto(`${origin}/__three-bundles/`);
    await page.getByText('crate.jpg').first().waitFor({ state: 'attached' });
    expect(await page.title()).to.include('crate.json');
  });

  it('esbuild finds every import', async () => {
    const site = linkPackages(new Site({ 'app.js': "export { createLibrary } from 'three-bundles';" }));
    const { warnings, metafile } = await build({
      entryPoints: [site.path('app.js')],
      ...{ bundle: true, format: 'esm', write: false, metafile: true, logLevel: 'silent' },
    });
    expect(warnings.filter(({ id }) => id !== 'ignored-bare-import')).to.deep.equal([]);
    expect(Object.keys(metafile.inputs).join()).to.match(/ktx2.*\.js/);
  });
});
