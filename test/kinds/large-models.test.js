import { expect } from 'chai';
import { GRID_FILES, grid } from '../support/grids.js';
import { Site } from '../support/site.js';

const SIDE = 150;

/** A page whose clock gains 3 ms whenever it is read, so that the machine's speed plays no part. */
async function openWith(name) {
  const site = new Site({ [`app/${name}`]: GRID_FILES[name](grid(SIDE)) });
  const page = await site.open();
  await page.evaluate(() => {
    window.clock = { reads: 0, turns: 0 };
    performance.now = () => 3 * ++window.clock.reads;
    window.MessageChannel = class extends MessageChannel {
      constructor() {
        super();
        this.port1.addEventListener('message', () => window.clock.onTurn(++window.clock.turns));
      }
    };
    window.clock.onTurn = () => {};
  });
  return page;
}

describe('A large loose model', () => {
  for (const name of Object.keys(GRID_FILES)) {
    it(`lets the page take turns while ${name} is read, and has its bounds`, async () => {
      const page = await openWith(name);
      const found = await page.evaluate(async (id) => {
        const { index, attributes, boundingBox, boundingSphere } = await lib.load(id);
        const peer = new THREE.BufferGeometry().setAttribute('position', attributes.position);
        peer.computeBoundingSphere();
        return {
          turns: window.clock.turns,
          corners: (index ?? attributes.position).count,
          box: [...boundingBox.min, ...boundingBox.max],
          radii: [boundingSphere.radius, peer.boundingSphere.radius],
        };
      }, `geometry!./${name}`);
      expect(found.turns).to.be.above(8);
      expect(found.corners).to.equal(6 * SIDE * SIDE);
      expect(found.box).to.deep.equal([0, 0, 0, SIDE / 8, SIDE / 8, 0.25]);
      expect(found.radii[0]).to.be.closeTo(found.radii[1], 1e-9);
    });
  }

  it('is read no further once its load is aborted', async () => {
    const page = await openWith('text.stl');
    const [code, turns] = await page.evaluate(async () => {
      const controller = new AbortController();
      window.clock.onTurn = (turn) => turn === 5 && controller.abort();
      const error = await lib
        .load('geometry!./text.stl', { signal: controller.signal })
        .catch((reason) => reason);
      for (let wait = 0; wait < 30; wait++) await new Promise((resolve) => setTimeout(resolve));
      return [error.code, window.clock.turns];
    });
    expect(code).to.equal('ABORTED');
    expect(turns).to.be.within(5, 8);
  });
});
