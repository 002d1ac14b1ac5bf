import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeBlock } from '../../lib/formats/baked/decode.js';
import { decodeInMemory } from '../../lib/formats/stored/decoders.js';
import { shade } from '../support/photo.js';
import { Site } from '../support/site.js';
import { pinStored, storedEntries } from './stored/pins.js';

/** When one differs, the decoder is wrong: never change a hash. */
const HASHES = {
  'stored-baked2/lossless.prwb': '976276a470495e3e',
  'stored-baked2/optimised.prwb': '46930d0429f4f536',
  'stored-pins/optimised.prwb': '3ae584dc156c2ee9',
};

describe('Stored baked scenes', () => {
  for (const [fixture, hash] of Object.entries(HASHES)) {
    const parts = storedEntries(fixture);
    const decode = (content) =>
      decodeInMemory('model', [{ id: '', type: 'baked2', content }, ...parts], DEFAULT_LIMITS)('');
    pinStored('baked2', async (bytes) => [await decode(bytes)], {
      [fixture]: hash,
    });
  }

  pinStored('baked3', (bytes) => decodeBlock(bytes, DEFAULT_LIMITS), {
    'stored-pins/optimised.prwb': 'c803d35795a49f66',
  });

  it('the optimised pack opens, with its clips, its variant and its image', async () => {
    const fixture = 'stored-baked2/optimised.prwb';
    expect(storedEntries(fixture).map(({ id, type }) => `${id} ${type}`)).to.include.members([
      'a.png as-avif',
      '.previews/a.png as-webp',
    ]);
    const site = new Site({
      'bundles/a.bundle.prwb': readFileSync(new URL(`../fixtures/${fixture}`, import.meta.url)),
    });
    const page = await site.open({ packed: true });
    const [facts, color] = await page.evaluate(async () => {
      const scene = await lib.load('object!a.bundle/scene.gltf');
      const { map } = (await lib.load('mesh!a.bundle/square.obj')).material;
      lib.selectVariant(scene, 'summer');
      const ribbon = scene.getObjectByName('ribbon');
      map.repeat.set(0.5, 0.5);
      map.offset.y = 0.5;
      return [
        [scene.animations.map(({ name }) => name), ribbon.skeleton.bones.length, ribbon.material.name],
        probe.drawTexture(map)[0],
      ];
    });
    expect(facts).to.deep.equal([['Walking_A', 'Wave', 'Dolly'], 2, 'leaves']);
    color.forEach((value, channel) => expect(value).to.be.closeTo(shade(16, 16, channel), 12));
  });
});
