import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, expectColors } from '../support/site.js';
import { HEIGHT, WIDTH, average, darker, draw, drawWithout, withExample } from './example.js';

/** Heights well inside each layer of material/ground.json, whose borders are at 0.62, 1.5 and 2.35. */
const LAYERS = { sand: [0.1, 0.45], grass: [0.85, 1.15], rock: [1.8, 2], snow: [2.9, 5] };

/** Runs in the page. Shows the bare ground from above, in an even light that leaves colours as they are. */
function lookDown() {
  const THREE = requirejs('three');
  const { scene, camera, renderer } = window.app;
  for (const name of ['sea', 'forest']) scene.getObjectByName(name).visible = false;
  for (const light of scene.getObjectsByProperty('isLight', true)) light.intensity = 0;
  scene.add(new THREE.AmbientLight(0xffffff, Math.PI));
  scene.fog = null;
  renderer.toneMapping = THREE.NoToneMapping;
  camera.position.set(0, 20, 0);
  camera.rotation.set(-Math.PI / 2, 0, 0);
  camera.projectionMatrix.makeOrthographic(-10, 10, 10, -10, 1, 30);
}

/** A file of the bundle's texture/ folder, as the browser decodes it, in rows from the bottom left. */
const imagePixels = (page, file) =>
  page
    .evaluate(
      async ([bytes, width, height]) => {
        const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]), {
          imageOrientation: 'flipY',
        });
        const context = new OffscreenCanvas(width, height).getContext('2d');
        context.drawImage(image, 0, 0, width, height);
        const { data } = context.getImageData(0, 0, width, height);
        return JSON.stringify(
          Array.from({ length: width * height }, (_, at) => [...data.subarray(4 * at, 4 * at + 3)]),
        );
      },
      [[...readFileSync(join(ROOT, 'bundles/terrain.bundle/texture', file))], WIDTH, HEIGHT],
    )
    .then(JSON.parse);

describe('the terrain example', () => {
  it("casts shadows, and gives each height its texture's colour", () =>
    withExample('terrain', 0, async (page) => {
      const frame = await draw(page);
      for (const caster of ['ground', 'forest']) {
        const unshadowed = await drawWithout(page, caster, 'castShadow');
        expect(darker(frame, unshadowed).length, `the shadow of the ${caster}`).to.be.above(50);
        expect(darker(unshadowed, frame)).to.deep.equal([]);
      }

      await page.evaluate(lookDown);
      const map = await draw(page);
      const heights = (await imagePixels(page, 'height.png')).map(([level]) => (5 * level) / 255);
      for (const [layer, [low, high]] of Object.entries(LAYERS)) {
        const drawn = map.filter((_, at) => heights[at] > low && heights[at] < high);
        expect(drawn.length, layer).to.be.above(10);
        expectColors(average(drawn), average(await imagePixels(page, `${layer}.jpg`)), 10);
      }
    }));
});
