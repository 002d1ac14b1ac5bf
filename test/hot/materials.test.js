import { expect } from 'chai';
import { GREEN, solid } from '../support/png.js';
import { ALL_GREEN, ALL_RED } from '../support/ship.js';
import { expectColors } from '../support/site.js';
import { openLive } from './live-page.js';

describe('Hot reload of textures, materials and shaders', () => {
  it('a saved texture shows on the live objects, even at another size, and fires reload', async () => {
    const { save, expectDrawn } = await openLive();
    expect(await save('texture/hull.png', solid(GREEN, 16))).to.equal(
      'reload /bundles/a.bundle/texture/hull.png',
    );
    await expectDrawn(ALL_GREEN);
  });

  it('a saved material changes in place, or is swapped when its type changes', async () => {
    const { page, save, expectDrawn } = await openLive();
    await page.evaluate(() => void (window.material = window.live.material));
    await save('material/hull.json', { type: 'MeshBasicMaterial', color: 'lime' });
    expectColors(await page.evaluate(() => probe.drawMaterial(window.material)), ALL_GREEN);
    await save('material/hull.json', { type: 'MeshLambertMaterial', map: 'texture!./hull.png' });
    await expectDrawn(ALL_RED);
  });

  it('a saved include reaches its material and keeps its uniforms, and a broken one keeps the old and shows why', async () => {
    const { page, save, expectDrawn } = await openLive({
      'material/hull.json': {
        type: 'MeshBasicMaterial',
        chunks: { map_fragment: 'shader!./outer.glsl' },
        uniforms: { gain: 0 },
      },
      'shader/outer.glsl': '#include "./inner.glsl"',
      'shader/inner.glsl': 'diffuseColor.rgb = vec3(gain, 0.0, 0.0);',
    });
    await page.evaluate(() => void (window.live.material.uniforms.gain.value = 1));
    expect(await save('shader/inner.glsl', '// <b>\ndiffuseColor.rgb = nope; // <b>')).to.match(
      /^error .*inner\.glsl:2/,
    );
    expect(await page.textContent('[role=alert]')).to.include('nope; // <b>');
    await expectDrawn(ALL_RED);
    await save('shader/inner.glsl', 'diffuseColor.rgb = vec3(0.0, gain, 0.0);');
    await expectDrawn(ALL_GREEN);
    expect(await page.locator('[role=alert]').count()).to.equal(0);
  });

  it('a broken material or texture keeps the old version', async () => {
    const { save, expectDrawn } = await openLive();
    expect(await save('material/hull.json', '{ "type": ')).to.match(/^error .*not valid JSON/);
    expect(await save('texture/hull.png', 'half a file')).to.match(/^error .*not an image/);
    await expectDrawn(ALL_RED);
  });
});
