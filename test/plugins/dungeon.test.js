import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus, expectedModels, mismatch } from '../support/corpus.js';
import { ALL_FORMS, FORMS, Site } from '../support/site.js';

describeWithCorpus('A real game kit', () => {
  for (const form of ALL_FORMS) {
    it(`loads whole ${form.title}, with one texture shared by all its meshes`, async () => {
      const site = await new Site()
        .copy(join(CORPUS, 'dungeon/obj'), 'bundles/dungeon.bundle/mesh')
        .bundle('dungeon.bundle', {}, form);
      const page = await site.open(form.options);
      const result = await page.evaluate(async () => {
        const { mesh, texture } = (await probe.require('bundle!dungeon.bundle')).RESOURCES;
        const maps = new Set([
          texture.mesh['dungeon_texture.png'],
          ...Object.values(mesh).map(({ material }) => material.map),
        ]);
        return {
          maps: maps.size,
          warnings,
          models: Object.entries(mesh).map(([name, one]) => [name, probe.measure(one)]),
        };
      });
      const expected = expectedModels();
      expect(result).to.deep.include({ maps: 1, warnings: [] });
      expect(result.models).to.have.length(208);
      expect(result.models.reduce((sum, [, { triangles }]) => sum + triangles, 0)).to.equal(88_722);
      expect(
        result.models.flatMap(
          ([name, measured]) => mismatch(measured, expected[`dungeon/obj/${name}`]) ?? [],
        ),
      ).to.deep.equal([]);
      expect(site.server.requested()).to.have.length(form.pack ? 1 : 1 + 208 * 2 + 1);
    });
  }

  for (const form of FORMS) {
    it(`puts the image that 203 GLB files embed on the GPU once, ${form.title}`, async () => {
      const site = await new Site()
        .copy(join(CORPUS, 'dungeon/gltf'), 'bundles/kit.bundle/mesh')
        .bundle('kit.bundle', {}, form);
      const page = await site.open(form.options);
      const result = await page.evaluate(() => probe.countImageWork('bundle!kit.bundle'));
      expect(result).to.deep.equal({ meshes: 203, decodes: 1, textures: 1 });
    });
  }
});
