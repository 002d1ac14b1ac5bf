import { expect } from 'chai';
import { average, brightness, differing, draw, drawWithout, withExample } from './example.js';

const isOrange = ([red, green, blue]) => red > 150 && green < 0.7 * red && blue < 0.5 * red;

describe('the space example', () => {
  it('draws its ship, asteroids, planet and stars', () =>
    withExample('space', 1, async (page) => {
      const frame = await draw(page);
      const pixelsOf = async (name) => differing(frame, await drawWithout(page, name, 'visible'));

      const ship = await pixelsOf('leader');
      expect(ship.length / frame.length, 'ship').to.be.above(0.06);
      expect(ship.filter(isOrange).length, 'paint').to.be.above(50);
      expect((await pixelsOf('pebbles')).length, 'asteroids').to.be.above(200);
      expect((await pixelsOf('sky')).filter((pixel) => brightness(pixel) > 100).length, 'stars').to.be.above(
        3,
      );

      const planet = await pixelsOf('planet');
      const [red, , blue] = average(planet);
      expect(planet.length / frame.length, 'planet').to.be.above(0.15);
      expect(blue).to.be.above(red + 15);

      const noises = await page.evaluate(() => {
        const textures = new Map();
        window.app.scene.traverse(({ material }) => {
          if (material?.uniforms?.noise) textures.set(material, material.uniforms.noise.value.uuid);
        });
        return [...textures.values()];
      });
      expect(noises, 'the flame, the planet and the sky share one texture').to.deep.equal(
        Array(3).fill(noises[0]),
      );
    }));
});
