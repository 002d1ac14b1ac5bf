import { expect } from 'chai';
import { average, brightness, differing, draw, drawWithout, withExample } from './example.js';

describe('the hello example', () => {
  it('draws a lit, wooden crate', () =>
    withExample('hello', 0, async (page) => {
      const frame = await draw(page);
      const crate = differing(frame, await drawWithout(page, 'crate', 'visible'));
      expect(crate.length / frame.length).to.be.within(0.1, 0.3);

      // The material is white, so the brown is the texture's.
      const [red, green, blue] = average(crate);
      expect(red).to.be.above(green + 20);
      expect(green).to.be.above(blue + 20);

      // The light comes from above, and rows count from the bottom.
      const quarter = Math.floor(crate.length / 4);
      const [side, top] = [crate.slice(0, quarter), crate.slice(-quarter)].map(average);
      expect(brightness(top)).to.be.above(1.2 * brightness(side));
    }));
});
