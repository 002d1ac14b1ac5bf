import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { CORPUS, describeWithCorpus } from '../support/corpus.js';
import { COMMON, QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const USES_PANELS = {
  'material/m.json': { type: 'MeshBasicMaterial', map: 'texture!common.bundle/panels.png' },
};

const KIT = {
  ...SHIP,
  ...USES_PANELS,
  'mesh/q.obj': `mtllib q.mtl\nusemtl a\n${QUAD_OBJ}o second\nusemtl m\nf 1 2 3`,
  'mesh/q.mtl': 'newmtl a\nmap_Kd ../texture/hull.png\nbump ../texture/hull.png',
  'object/level.json': {
    children: ['mesh!./ship.json', 'object!./q.obj', { ref: 'mesh!./ship.json', instances: [[0, 0, 0]] }],
  },
  'main.js': "define(['mesh!./ship.json'], (ship) => ({ ship }));",
};

async function openKit(form, files = KIT) {
  const site = await new Site().bundle('common.bundle', COMMON, form);
  await site.bundle('a.bundle', files, form);
  return { site, page: await site.open(form.options) };
}

/** Keeps every ImageBitmap of the page in `bitmaps`. A closed one has no width. */
function watchBitmaps() {
  const decode = createImageBitmap;
  window.bitmaps = [];
  window.createImageBitmap = (...args) =>
    decode(...args).then((bitmap) => (window.bitmaps.push(bitmap), bitmap));
}

const never =
  (ending, closed = () => {}) =>
  ({ path, response }) =>
    path.endsWith(ending) && response.on('close', closed);

describe('Holds', () => {
  for (const form of FORMS) {
    describe(form.title, () => {
      it('a shared texture lives until its last user goes, across bundles, and can then load afresh', async () => {
        const { site, page } = await openKit(form);
        await site.bundle('b.bundle', USES_PANELS, form);
        const result = await page.evaluate(async () => {
          const [a] = await probe.require('material!a.bundle/m.json', 'material!b.bundle/m.json');
          const events = [];
          a.map.addEventListener('dispose', () => events.push('texture disposed'));
          events.push(
            lib.unload('material!a.bundle/material/m.json'),
            a.map.image.width,
            requirejs.defined('material!a.bundle/m.json'),
          );
          events.push(
            lib.unload('material!b.bundle/m.json'),
            a.map.image.width,
            lib.unload('material!b.bundle/m.json'),
          );
          const again = await probe.require('material!a.bundle/m.json');
          return [...events, again !== a && again.map.image.width];
        });
        expect(result).to.deep.equal([true, 4, false, 'texture disposed', true, 0, false, 4]);
      });

      it('each load takes a hold, and a bundle holds its resources', async () => {
        const { page } = await openKit(form);
        const disposals = await page.evaluate(async () => {
          const ref = 'mesh!a.bundle/ship.json';
          const [ship] = await Promise.all([lib.load(ref), lib.load(ref), lib.load('bundle!a.bundle')]);
          let count = 0;
          ship.geometry.addEventListener('dispose', () => count++);
          return [ref, 'bundle!a.bundle', ref].map((name) => (lib.unload(name), count));
        });
        expect(disposals).to.deep.equal([0, 0, 1]);
      });

      it('30 rounds of loading, drawing and unloading leave the GPU as it began, and the heap flat', async () => {
        const { page } = await openKit(form, { ...KIT, 'shader/large.glsl': 'x'.repeat(200_000) });
        const { memory, growth, alive } = await page.evaluate(async () => {
          const heap = async () => {
            // Finalizers run between collections.
            for (let pass = 0; pass < 3; pass++)
              await new Promise((idle) => setTimeout(idle, 50)).then(() => window.gc());
            return performance.memory.usedJSHeapSize;
          };
          const earlier = [];
          const memory = () => ({
            ...probe.renderer.info.memory,
            programs: probe.renderer.info.programs.length,
          });
          const [start, heaps] = [memory(), []];
          for (let round = 1; round <= 30; round++) {
            const { mesh, object } = (await probe.require('bundle!a.bundle')).RESOURCES;
            probe.draw(
              new THREE.Group().add(
                mesh['q.obj'],
                object['level.json'],
                await lib.instantiate('mesh!a.bundle/ship.json'),
              ),
            );
            if (round <= 25)
              earlier.push(new WeakRef(mesh['q.obj'].geometry), new WeakRef(object['level.json']));
            lib.unload('mesh!a.bundle/ship.json');
            lib.unload('bundle!a.bundle');
            if (round === 10 || round === 30) heaps.push(await heap());
          }
          return {
            memory: [start, memory()],
            growth: heaps[1] - heaps[0],
            alive: earlier.filter((one) => one.deref()).length,
          };
        });
        expect(memory[1]).to.deep.equal(memory[0]);
        expect(alive).to.equal(0);
        // The engine's compiled code grows a little. Twenty leaked copies of the large shader would be 4 MB.
        expect(growth).to.be.below(2_000_000);
      }).timeout(180_000);

      it('any order of load, abort and unload ends with nothing held', async () => {
        const { site, page } = await openKit(form, {
          ...KIT,
          'main.js': '',
          'broken/m.json': {
            type: 'MeshBasicMaterial',
            map: 'texture!./hull.png',
            aoMap: 'texture!./gone.png',
          },
        });
        const refs = [
          'bundle!a.bundle',
          'mesh!a.bundle/q.obj',
          'object!a.bundle/level.json',
          'material!a.bundle/m.json',
          'texture!a.bundle/hull.png',
          'material!a.bundle/broken/m.json',
        ];
        const step = fc.record({
          act: fc.constantFrom('load', 'load', 'instantiate', 'prefetch', 'abort', 'unload', 'wait'),
          ref: fc.constantFrom(...refs),
          number: fc.nat(20),
        });
        await page.evaluate(watchBitmaps);
        const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 12 }), async (steps) => {
          const left = await page.evaluate(
            async ([script, all]) => {
              const [controllers, loads] = [[], []];
              for (const { act, ref, number } of script) {
                if (act === 'wait') await new Promise((later) => setTimeout(later, number * 2));
                else if (act === 'abort') controllers[number % controllers.length]?.abort();
                else if (act === 'unload') lib.unload(ref);
                else
                  loads.push(
                    lib[act](ref, controllers[controllers.push(new AbortController()) - 1]).then(
                      () => 'loaded',
                      ({ code }) => code,
                    ),
                  );
              }
              const outcomes = await Promise.all(loads);
              for (const ref of all) while (lib.unload(ref));
              for (let tries = 0; tries < 100 && window.bitmaps.some(({ width }) => width); tries++)
                await new Promise((later) => setTimeout(later, 10));
              return {
                open: window.bitmaps.filter(({ width }) => width).length,
                odd: outcomes.filter((code) => !/loaded|ABORTED|NOT_FOUND|UNSUPPORTED/.test(code)),
              };
            },
            [steps, refs],
          );
          expect(left).to.deep.equal({ open: 0, odd: [] });
          // With nothing held, even the index has been let go, and has to be asked for again.
          const before = site.server.requested('/bundles/a.bundle').length;
          await page.evaluate(async (ref) => void (await lib.load(ref), lib.unload(ref)), refs[4]);
          expect(site.server.requested('/bundles/a.bundle').slice(before)).to.include(
            form.pack ? '.prwb' : '/index.js',
          );
        });
        await fc.assert(property, { seed: 5, numRuns: 30 });
      });

      it('prefetch downloads a whole tree and builds nothing, and a load then needs no request', async () => {
        const { site, page } = await openKit(form);
        await page.evaluate(watchBitmaps);
        expect(
          await page.evaluate(() =>
            lib.prefetch('object!a.bundle/level.json').then(() => window.bitmaps.length),
          ),
        ).to.equal(0);
        const fetched = site.server.requested();
        await page.evaluate(() => lib.load('object!a.bundle/level.json').then(() => {}));
        const later = site.server.requested().slice(fetched.length);
        expect(later).to.deep.equal([]);
      });
    });
  }

  it('an abort stops the downloads that nobody else waits for, and frees what was half built', async () => {
    const { site, page } = await openKit(FORMS[0]);
    let started;
    const requested = new Promise((resolve) => (started = resolve));
    const closed = new Promise(
      (resolve) =>
        (site.server.intercept = (request) =>
          never('geometry/ship.json', resolve)(request) && (started(), true)),
    );
    await page.evaluate(watchBitmaps);
    await page.evaluate(() => {
      window.controllers = [new AbortController(), new AbortController()];
      window.loads = window.controllers.map(({ signal }) =>
        probe.failure(lib.load('mesh!a.bundle/ship.json', { signal })),
      );
    });
    await Promise.all([requested, page.waitForFunction(() => window.bitmaps.length > 0)]);
    expect(await page.evaluate(() => (window.controllers[0].abort(), window.loads[0]))).to.include({
      ours: true,
      code: 'ABORTED',
      ref: 'mesh!a.bundle/ship.json',
    });
    expect(await page.evaluate(() => window.bitmaps[0].width)).to.equal(4);
    expect(await page.evaluate(() => (window.controllers[1].abort(), window.bitmaps[0].width))).to.equal(0);
    await closed;
    site.server.intercept = undefined;
    expect(await page.evaluate(async () => (await lib.load('mesh!a.bundle/ship.json')).isMesh)).to.equal(
      true,
    );
  });

  it('a load takes over a prefetch that waits behind others, and both resolve', async () => {
    const { site, page } = await openKit(FORMS[1]);
    site.server.intercept = never('slow.bundle.prwb');
    const outcomes = await page.evaluate(async () => {
      for (const folder of 'xyz') lib.prefetch(`bundle!${folder}/slow.bundle`);
      const prefetched = lib.prefetch('texture!a.bundle/hull.png');
      await new Promise((later) => setTimeout(later, 100));
      const [{ image }] = await Promise.all([lib.load('texture!a.bundle/hull.png'), prefetched]);
      return [lib.unload('texture!a.bundle/hull.png'), lib.unload('texture!a.bundle/hull.png'), image.width];
    });
    expect(outcomes).to.deep.equal([true, false, 0]);
  });

  it('modules that come to need each other later are still freed together', async () => {
    const main =
      "define(['require', 'texture!./hull.png'], (require, hull) => ({ hull, later: () => new Promise((done) => require(['./js/two'], done)) }));";
    const { page } = await openKit(FORMS[0], {
      ...SHIP,
      'main.js': main,
      'js/two.js': "define(['../main'], (main) => main.hull.image.width);",
    });
    const widths = await page.evaluate(async () => {
      const { hull, later } = await lib.load('bundle!a.bundle');
      return [await later(), lib.unload('bundle!a.bundle') && hull.image.width];
    });
    expect(widths).to.deep.equal([4, 0]);
  });

  it('a failed id can be required again, and its first callback stays silent', async () => {
    const site = new Site({ 'app/m.json': { geometry: QUAD_JSON, material: 'material!./late.json' } });
    const page = await site.open();
    await page.evaluate(
      () =>
        new Promise((failed) =>
          requirejs(
            ['mesh!m.json'],
            () => (window.woken = true),
            () => failed(),
          ),
        ),
    );
    site.write({ 'app/late.json': { type: 'MeshBasicMaterial' } });
    expect(
      await page.evaluate(async () => [(await probe.require('mesh!m.json')).isMesh, window.woken]),
    ).to.deep.equal([true, undefined]);
  });
});

describeWithCorpus('instantiate', () => {
  it('gives copies whose skeletons move on their own, over shared geometry, until one unload', async () => {
    const page = await new Site().copy(join(CORPUS, 'gltf/skin'), 'app').open();
    const result = await page.evaluate(async () => {
      const ref = 'object!simple_skin.gltf';
      const copies = [await lib.instantiate(ref), await lib.instantiate(ref)];
      new THREE.AnimationMixer(copies[0]).clipAction(copies[0].animations[0]).play().getMixer().update(1);
      const [a, b] = copies.map(
        (copy) => (probe.draw(copy), copy.getObjectByProperty('isSkinnedMesh', true)),
      );
      const apart =
        a.getVertexPosition(9, new THREE.Vector3()).distanceTo(b.getVertexPosition(9, new THREE.Vector3())) >
        0.5;
      const { textures } = probe.renderer.info.memory;
      lib.unload(ref);
      return {
        apart,
        shared: a.geometry === b.geometry && a.material === b.material,
        boneTexturesFreed: textures - probe.renderer.info.memory.textures,
        geometries: probe.renderer.info.memory.geometries,
      };
    });
    expect(result).to.deep.equal({ apart: true, shared: true, boneTexturesFreed: 2, geometries: 0 });
  });
});
