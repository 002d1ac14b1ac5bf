import { SKINNED } from '../support/collada.js';
import { expectNear, openBundle } from '../support/loading.js';
import { puppet } from '../support/puppet.js';
import { ALL_FORMS } from '../support/site.js';

/** The puppet's triangle alone, whose bone rests 5 above where it was bound. */
function raised() {
  const gltf = puppet();
  gltf.scenes[0].nodes = [0, 1];
  gltf.nodes[1].translation = [0, 5, 0];
  return gltf;
}

/** The same, grown to twice its size by a morph target. */
function morphed() {
  const gltf = raised();
  gltf.meshes[0].primitives[0].targets = [{ POSITION: 0 }];
  gltf.meshes[0].weights = [1];
  return gltf;
}

describe('The box of a model that has not been drawn yet', () => {
  for (const form of ALL_FORMS) {
    it(`follows its bones and morph targets, ${form.title}`, async () => {
      const collada = SKINNED.replace(/(<matrix sid="transform">1 0 0 0 0 1 0) 0/, '$1 5');
      const page = await openBundle({ 'a.gltf': raised(), 'b.gltf': morphed(), 'c.dae': collada }, form);
      const expected = {
        'a.gltf': [0, 5, 0, 1, 6, 0],
        'b.gltf': [0, 5, 0, 2, 7, 0],
        'c.dae': [-1, 4, 0, 1, 6, 0],
      };
      for (const [name, box] of Object.entries(expected)) {
        for (const how of ['instantiate', 'load']) {
          const corners = await page.evaluate(
            async ([method, ref]) => {
              const { min, max } = new THREE.Box3().setFromObject(await lib[method](ref));
              return [...min, ...max];
            },
            [how, `object!a.bundle/${name}`],
          );
          expectNear(corners, box, `${how} ${name}`);
        }
      }
    });
  }
});
