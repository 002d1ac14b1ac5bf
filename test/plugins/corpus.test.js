import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus, expectedModels, mismatch } from '../support/corpus.js';
import { FORMS, Site } from '../support/site.js';

async function openCorpus(form, folders) {
  const site = new Site();
  for (const folder of folders) site.copy(join(CORPUS, folder), `bundles/corpus.bundle/${folder}`);
  await site.bundle('corpus.bundle', {}, form);
  return site.open(form.options);
}

describeWithCorpus('Files from many exporters', () => {
  for (const form of FORMS) {
    it(`match Assimp in area and box through mesh!, object! and geometry!, ${form.title}`, async () => {
      const page = await openCorpus(form, ['obj', 'collada', 'gltf', 'stl', 'ply']);
      const models = Object.entries(expectedModels()).filter(([path]) => !path.startsWith('dungeon/'));
      const faults = [];
      for (const [path, expected] of models) {
        for (const kind of ['mesh', 'object', 'geometry']) {
          const measured = await page.evaluate(
            (ref) =>
              lib.load(ref).then(
                (value) => probe.measure(value.isObject3D ? value : new THREE.Mesh(value)),
                ({ message }) => message,
              ),
            `${kind}!corpus.bundle/${path}`,
          );
          const fault = typeof measured === 'string' ? measured : mismatch(measured, expected);
          if (fault) faults.push(`${kind}!${path}: ${fault}`);
        }
      }
      expect(models).to.have.length(30);
      expect(faults).to.deep.equal([]);
    });
  }
});
