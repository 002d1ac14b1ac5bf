import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { reset, seededRandom, status } from '../support/faults.js';
import { openBundle } from '../support/loading.js';
import { GREEN, solid } from '../support/png.js';
import { QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS } from '../support/site.js';
import { SQUARES, SplitSite, bumpyObj } from '../support/split-site.js';

const FILES = {
  ...SHIP,
  'mesh/twin.json': SHIP['mesh/ship.json'],
  'mesh/quad.obj': `mtllib quad.mtl\nusemtl green\n${QUAD_OBJ}`,
  'mesh/quad.mtl': 'newmtl green\nmap_Kd ../texture/green.png',
  'texture/green.png': solid(GREEN),
  'object/fleet.json': { children: ['mesh!./ship.json', 'mesh!./quad.obj'] },
};

const named = (...refs) => refs.map((ref) => ref.replace('!', '!a.bundle/'));

// One `unload` frees a resource with all its copies, so a resource is either loaded or copied. They share their parts.
const REFS = {
  loaded: ['bundle!a.bundle', ...named('mesh!ship.json', 'mesh!quad.obj', 'texture!hull.png')],
  copied: named('mesh!twin.json', 'object!fleet.json', 'object!quad.obj'),
};

async function openSplit() {
  const site = await SplitSite.of({
    ...FILES,
    'texture/green.png': SQUARES['c.png'],
    'mesh/quad.obj': bumpyObj(0, 'quad'),
    'mesh/quad.mtl': FILES['mesh/quad.mtl'].replace('green', 'quad'),
  });
  const page = await site.visit({ retries: 0 });
  // Pieces that had been kept would meet no more faults.
  site.server.headers = { 'Cache-Control': 'no-store' };
  return Object.assign(page, { site });
}

const WAYS = [
  ...FORMS.map((form) => ({
    title: form.title,
    open: () => openBundle(FILES, { ...form, options: { ...form.options, retries: 0 } }),
  })),
  { title: 'from a split build', open: openSplit },
];

describe('Loads, copies, releases, prefetches, aborts, unloads and faults in any order', () => {
  for (const { title, open } of WAYS) {
    it(`all settle, dispose nothing that is in use, and leave nothing on the GPU, ${title}`, async () => {
      const page = await open();
      const random = seededRandom(14);
      const faults = [status(503), reset, () => sleep(15), () => sleep(40)];
      page.site.server.intercept = (exchange) =>
        /^\/(bundles|out)\//.test(exchange.path) &&
        random() < 0.2 &&
        faults[Math.floor(4 * random())](exchange);
      const before = await page.evaluate(() => {
        lib.setRenderer(probe.renderer);
        // three keeps a lookup table of its own once it has drawn a lit material.
        const materials = [new THREE.MeshStandardMaterial(), new THREE.MeshPhongMaterial()];
        for (const material of materials) (probe.drawMaterial(material), material.dispose());
        return { ...probe.renderer.info.memory, programs: probe.renderer.info.programs.length };
      });
      const total = { loaded: 0, failed: 0 };
      for (let seed = 1; seed <= 8; seed++) {
        const {
          faults: found,
          onGpu,
          counts,
        } = await page.evaluate(
          async (args) => (await import('/support/random-use.js')).useAtRandom(...args),
          [seed, REFS, 90],
        );
        expect(found, `seed ${seed}`).to.deep.equal([]);
        expect(onGpu, `seed ${seed}`).to.deep.equal(before);
        for (const key of Object.keys(total)) total[key] += counts[key];
      }
      expect(Math.min(total.loaded, total.failed), 'both outcomes are met').to.be.above(20);
    });
  }
});
