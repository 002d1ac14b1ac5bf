import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/site.js';
import { exampleSite, visit } from './example.js';

describe('the streaming example', () => {
  it('keeps to the budget of its slider, and colours a vase by its level', async () => {
    const site = exampleSite([]);
    execFileSync(process.execPath, [join(ROOT, 'tools/dev/vases.js'), site.path('vases.bundle'), '1']);
    const out = 'examples/streaming/build';
    await site.run('build', 'vases.bundle', '--stream', '--textures', 'keep', '--gzip', '--out', out);
    const page = await visit(site, 'streaming/index.html?time=0');
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.getByLabel('Colour by').selectOption('image');

    const settleAt = async (megabytes) => {
      await page.getByLabel('Budget').fill(megabytes);
      return page.evaluate(async () => {
        const { scene, step } = requirejs('app');
        step(0);
        await requirejs('three-bundles').settled();
        step(0);
        const tint = scene.getObjectByName('vase-0').material.color.getHexString();
        return { tint, used: parseFloat(document.forms[0].used.value) };
      });
    };
    const [ample, short] = [await settleAt('10'), await settleAt('1')];
    // The whole image takes 512 × 512 × 4 bytes, and a third more for its mipmaps.
    expect(ample.used).to.be.within(1.4, 2);
    expect(short.used).to.be.within(0.3, 1);
    expect([ample.tint, short.tint]).to.deep.equal(['3ddc68', 'ffe03d']);
    expect(page.complaints).to.deep.equal([]);
  });
});
