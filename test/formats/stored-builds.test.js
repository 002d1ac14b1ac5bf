import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ALL_GREEN, ALL_RED } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';
import { wholeScene } from '../support/whole-scene.js';

/** A page that has the options of a stored build's bundles.json. */
function open(name, site = new Site(), more = {}) {
  const folder = join(ROOT, 'test/fixtures/stored-builds', name);
  const options = JSON.parse(readFileSync(join(folder, 'bundles.json'), 'utf8'));
  return site.copy(folder, 'out').open({ baseUrl: '../out', ...options, ...more });
}

describe('A stored build still opens through its bundles.json', () => {
  for (const release of ['a33053a', '85d7fb5']) {
    it(`as release ${release} wrote it`, async () => {
      const page = await open(release);
      const drawn = await page.evaluate(async () => {
        const { mesh } = (await lib.load('bundle!stored.bundle')).RESOURCES;
        return ['ship.json', 'quad.glb'].map((name) => probe.draw(mesh[name]));
      });
      for (const colors of drawn) expectColors(colors, ALL_RED);
    });
  }

  it('when it is split', async () => {
    const page = await open('split', new Site({ 'scene.gltf': wholeScene() }));
    const { drawn, scenes, ...rest } = await page.evaluate(async () => {
      const drawn = probe.draw(await lib.load('mesh!a.bundle/quad.obj'));
      const { RESOURCES, word } = await lib.load('bundle!a.bundle');
      const objects = await Promise.all(
        ['a.bundle/scene.gltf', '/scene.gltf'].map((path) => lib.load(`object!${path}`)),
      );
      return {
        drawn,
        scenes: objects.map((object) => [probe.measure(object), object.animations.map(({ name }) => name)]),
        word,
        width: RESOURCES.texture['photo.png'].image.width,
        isSound: RESOURCES.sound['music.mp3'].length > 0,
        music: (await lib.url('sound!a.bundle/music.mp3')).split('/out/')[1],
      };
    });
    expectColors(drawn, ALL_GREEN);
    expect(scenes[0]).to.deep.equal(scenes[1]);
    expect(rest).to.deep.equal({ word: 'split', width: 48, isSound: true, music: 'pieces/73422819931b.mp3' });
  });

  it('when it is streamed, at its coarsest and then at each level that a view needs', async () => {
    const page = await open('streamed', undefined, { stream: true });
    const seen = await page.evaluate(async () => {
      const hill = await lib.load('mesh!a.bundle/hill.obj');
      const [renderer, camera] = [new THREE.WebGLRenderer(), new THREE.OrthographicCamera()];
      camera.position.z = 1;
      const seen = [];
      for (const pixels of [4, 60, 2000]) {
        renderer.setViewport(0, 0, pixels, pixels);
        lib.update(renderer, hill, camera);
        await lib.settled();
        seen.push({ width: hill.material.map.image.width, triangles: hill.geometry.index.count / 3 });
      }
      renderer.dispose();
      return seen;
    });
    expect(seen.map(({ width }) => width)).to.deep.equal([34, 68, 136]);
    expect(seen[0].triangles).to.be.below(1000);
    expect(seen[2].triangles).to.equal(2 * 39 * 39);
  });
});
