import { expect } from 'chai';
import { SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const SHIP_REF = 'mesh!a.bundle/ship.json';

for (const form of FORMS) {
  describe(`acquire, ${form.title}`, () => {
    const open = async () => {
      const site = await new Site().bundle('a.bundle', { ...SHIP, 'a.glsl': 'a' }, form);
      await site.bundle(
        'b.bundle',
        { 'b.glsl': 'b'.repeat(50_000), 'c.glsl': '#include "shader!c.bundle/c.glsl"' },
        form,
      );
      await site.bundle('c.bundle', { 'c.glsl': 'c'.repeat(400_000) }, form);
      return site.open(form.options);
    };

    it('gives values in the shape of its references', async () => {
      const page = await open();
      const values = await page.evaluate(async () => {
        const [a, b] = ['shader!a.bundle/a.glsl', 'shader!./../bundles/a.bundle/a.glsl'];
        const handles = await Promise.all([a, [a, b], { one: a }, [], {}].map((refs) => lib.acquire(refs)));
        return handles.map(({ value }) => value);
      });
      expect(values).to.deep.equal(['a', ['a', 'a'], { one: 'a' }, [], {}]);
    });

    it('holds until its handle is released, whatever is unloaded or released elsewhere', async () => {
      const page = await open();
      const seen = await page.evaluate(async (ref) => {
        const [first, second] = await Promise.all([lib.acquire(ref), lib.acquire([ref])]);
        let disposals = 0;
        first.value.geometry.addEventListener('dispose', () => disposals++);
        const unloads = [
          lib.unload(ref),
          (await lib.load(ref)) === first.value,
          lib.unload(ref),
          lib.unload(ref),
        ];
        lib.release(await lib.instantiate(ref));
        first.release();
        first.release();
        const before = disposals;
        second[Symbol.dispose]();
        return [unloads, before, disposals];
      }, SHIP_REF);
      expect(seen).to.deep.equal([[false, true, true, false], 0, 1]);
    });

    it('holds nothing if one load fails or the call is cancelled, and names the one that failed', async () => {
      const page = await open();
      const seen = await page.evaluate(async (ref) => {
        const errors = [];
        lib.on('error', (error) => errors.push(error.ref));
        const ship = await lib.load(ref);
        let disposals = 0;
        ship.geometry.addEventListener('dispose', () => disposals++);
        const { code } = await probe.failure(lib.acquire({ ship: ref, lost: 'shader!b.bundle/lost.glsl' }));
        const stop = new AbortController();
        const cancelled = probe.failure(
          lib.acquire([ref, 'shader!c.bundle/c.glsl'], { signal: stop.signal }),
        );
        stop.abort();
        lib.unload(ref);
        return [code, errors, (await cancelled).code, disposals];
      }, SHIP_REF);
      expect(seen).to.deep.equal(['NOT_FOUND', ['shader!b.bundle/lost.glsl'], 'ABORTED', 1]);
    });

    it('tells one total, of the bytes that are still needed in any bundle', async () => {
      const page = await open();
      const [reports, again] = await page.evaluate(async () => {
        await lib.load('shader!b.bundle/b.glsl');
        await lib.settled();
        const heard = [[], []];
        for (const list of heard) {
          await lib.acquire(['shader!b.bundle/b.glsl', 'shader!b.bundle/c.glsl'], {
            onProgress: (progress) => list.push(progress),
          });
          await lib.settled();
        }
        return heard;
      });
      const { loaded, total } = reports.at(-1);
      expect(loaded).to.equal(total).and.be.within(400_000, 401_000);
      expect(reports.map((report) => report.total)).to.deep.equal(reports.map(() => total));
      expect(again).to.deep.equal([{ loaded: 0, total: 0 }]);
    });

    it('makes copies at once, and none after its release', async () => {
      const page = await open();
      const seen = await page.evaluate(async (ref) => {
        const handle = await lib.acquire({ ship: ref });
        const { ship } = handle.value;
        const copy = handle.instantiate(ship);
        const facts = [copy !== ship, copy.geometry === ship.geometry, lib.release(copy)];
        handle.release();
        return [...facts, (await probe.failure((async () => handle.instantiate(ship))())).code];
      }, SHIP_REF);
      expect(seen).to.deep.equal([true, true, true, 'UNSUPPORTED']);
    });
  });
}
