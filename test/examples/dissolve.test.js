import { expect } from 'chai';
import { darker, differing, draw, drawWithout, withExample } from './example.js';

/** The script's amount, and how many pixels the knot and its shadow cover. */
async function measure(page) {
  const frame = await draw(page);
  const unshadowed = await drawWithout(page, 'knot', 'castShadow');
  const empty = await drawWithout(page, 'knot', 'visible');
  return {
    amount: await page.evaluate(
      () => window.app.scene.getObjectByName('knot').material.uniforms.amount.value,
    ),
    knot: differing(unshadowed, empty).length,
    shadow: darker(frame, unshadowed).length,
  };
}

describe('the dissolve example', () => {
  it('thins out the mesh and its shadow as the script raises the amount', () =>
    withExample('dissolve', 0, async (page) => {
      // The period is 8 seconds: whole at 0, and gone at 4.
      const whole = await measure(page);
      await draw(page, 2.5);
      const part = await measure(page);
      await draw(page, 1.5);
      const gone = await measure(page);

      expect([whole.amount, part.amount, gone.amount]).to.deep.equal([0, 0.625, 1]);
      for (const what of ['knot', 'shadow']) {
        expect(whole[what], what).to.be.above(500);
        expect(part[what] / whole[what], what).to.be.within(0.1, 0.75);
        expect(gone[what], what).to.equal(0);
      }
    }));
});
