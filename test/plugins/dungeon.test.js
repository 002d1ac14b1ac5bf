import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus, expectedModels, mismatch } from '../support/corpus.js';
import { FORMS, Site } from '../support/site.js';

const ALL_FORMS = [
  ...FORMS,
  { title: 'from a raw pack', options: { packed: true }, pack: ['--raw'] },
  { title: 'from a quantised, gzipped pack', options: { packed: true }, pack: ['--quantize', '--gzip'] },
];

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
      const result = await page.evaluate(async () => {
        let decodes = 0;
        const decode = createImageBitmap;
        window.createImageBitmap = (...args) => (decodes++, decode(...args));
        const meshes = Object.values((await lib.load('bundle!kit.bundle')).RESOURCES.mesh);
        // three has textures of its own for a standard material.
        probe.drawMaterial(new THREE.MeshStandardMaterial());
        const before = probe.renderer.info.memory.textures;
        probe.draw(
          new THREE.Group().add(...meshes.map((mesh) => Object.assign(mesh, { frustumCulled: false }))),
        );
        return { meshes: meshes.length, decodes, textures: probe.renderer.info.memory.textures - before };
      });
      expect(result).to.deep.equal({ meshes: 203, decodes: 1, textures: 1 });
    });
  }
});
