import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { answer, halfThenReset, on, reset, status } from '../support/faults.js';
import { SQUARES, SplitSite } from '../support/split-site.js';

const [A, B, C] = ['a', 'b', 'c'].map((name) => `mesh!a.bundle/${name}.obj`);
const TONE = readFileSync(new URL('../fixtures/formats/tone.mp3', import.meta.url));
const MUSIC = { 'music.mp3': Buffer.concat(Array(60).fill(TONE)) };

function flipped(bytes, at) {
  const place = (at + bytes.length) % bytes.length;
  return bytes.map((byte, index) => (index === place ? ~byte : byte));
}

/** What may be found in place of a piece's bytes. `other` is a sound piece of the same build. */
const wrongForms = (bytes, other) => ({
  'cut short': bytes.subarray(0, bytes.length >> 1),
  empty: Buffer.alloc(0),
  'damaged in its dictionary': flipped(bytes, 8),
  'damaged in its content': flipped(bytes, -100),
  'another piece': other,
  'an HTML page': Buffer.from('<!doctype html><title>The app</title>'),
});

function deferred() {
  const made = {};
  made.promise = new Promise((resolve) => (made.resolve = resolve));
  return made;
}

/** Runs in the page. */
const outcomeOf = (ref) =>
  probe.failure(
    lib
      .load(ref)
      .then(() => lib.settled())
      .then(() => lib.unload(ref)),
  );
const LOADED = { code: 'none: it loaded' };

const keptNames = (page) =>
  page.evaluate(async () => {
    const opened = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
    const requests = await Promise.all(opened.map((cache) => cache.keys()));
    return requests.flat().map(({ url }) => url.split('/').pop());
  });

const musicOf = (site) => readdirSync(site.path('out/pieces')).find((name) => name.endsWith('.mp3'));

describe('A piece that the host gets wrong', () => {
  const level = { 'level.json': { children: ['mesh!./c.obj'] } };
  for (const [what, id, ref, chain] of [
    ['a model', 'c.obj', 'object!a.bundle/level.json', ['object!a.bundle/level.json']],
    ["a model's texture", 'c.png', C, [C]],
    ['a sound', undefined, 'sound!a.bundle/music.mp3', []],
  ]) {
    it(`fails ${what} with its chain, is never kept, and harms no other load`, async () => {
      const site = await SplitSite.of({ ...SQUARES, ...level, ...MUSIC });
      const name = id ? site.pieceOf(id) : musicOf(site);
      const page = await site.visit({ retries: 0 });
      const forms = Object.entries(wrongForms(site.piece(name), site.piece(site.pieceOf('b.obj'))));
      const faults = [
        ['missing', status(404), 'NOT_FOUND'],
        ['refused', status(403), 'NETWORK'],
        ['broken off', halfThenReset, 'NETWORK'],
        ...forms.map(([title, bytes]) => [title, answer(bytes), 'BAD_FILE']),
      ];
      for (const [title, fault, code] of faults) {
        site.server.intercept = on(name, fault);
        const [error, other] = await page.evaluate(
          (refs) => Promise.all(refs.map((one) => probe.failure(lib.load(one)))),
          [ref, A],
        );
        await page.evaluate((one) => lib.settled().then(() => lib.unload(one)), A);
        expect(error, `${title}: ${error.message}`).to.include({ ours: true, code });
        expect(error.chain, title).to.include.members(chain);
        expect(error.url, title).to.include(name);
        expect(other, title).to.deep.equal(LOADED);
        expect(await keptNames(page), title).not.to.include(name);
      }
      site.server.intercept = undefined;
      expect(await page.evaluate(outcomeOf, ref)).to.deep.equal(LOADED);
      expect(await keptNames(page)).to.include(name);
      expect(await page.evaluate(() => warnings)).to.deep.equal([]);
    });
  }

  it('fails a model also when its texture goes missing only on a second try', async () => {
    const site = await SplitSite.of(SQUARES);
    const name = site.pieceOf('c.png');
    const page = await site.visit();
    site.server.intercept = on(name, (exchange) =>
      (exchange.count === 1 ? answer(site.piece(name).subarray(0, 1000)) : status(404))(exchange),
    );
    expect(await page.evaluate((ref) => probe.failure(lib.load(ref)), C)).to.include({ code: 'NOT_FOUND' });
  });

  it('is asked for again after a passing fault, and past an HTTP cache that has a wrong copy', async () => {
    const site = await SplitSite.of({ ...SQUARES, ...MUSIC });
    const page = await site.visit();
    site.server.headers = { 'Cache-Control': 'max-age=31536000' };
    const faults = {
      [site.pieceOf('a.obj')]: status(503, { 'Cache-Control': 'no-store' }),
      [site.pieceOf('b.obj')]: reset,
      [site.pieceOf('c.obj')]: halfThenReset,
      [site.pieceOf('c.png')]: answer(flipped(site.piece(site.pieceOf('c.png')), -100)),
      [site.pieceOf('both.png')]: answer('<!doctype html>'),
      [musicOf(site)]: answer('<!doctype html>'),
    };
    site.server.intercept = (exchange) =>
      exchange.count === 1 && faults[exchange.path.split('/').pop()]?.(exchange);
    expect(await page.evaluate(outcomeOf, 'bundle!a.bundle')).to.deep.equal(LOADED);
    for (const name of Object.keys(faults))
      expect(site.fetched().filter((one) => one === name)).to.have.length(2);
  });
});

describe('Pieces in Cache Storage', () => {
  it('are replaced when they are damaged', async () => {
    const site = await SplitSite.of({ ...SQUARES, ...MUSIC });
    const page = await site.visit();
    const names = [site.pieceOf('c.obj'), musicOf(site)];
    const loadAll = async () => {
      site.server.requests.length = 0;
      expect(await page.evaluate(outcomeOf, 'bundle!a.bundle')).to.deep.equal(LOADED);
      return site.fetched();
    };
    await loadAll();
    const other = site.piece(site.pieceOf('b.obj'));
    for (const title of Object.keys(wrongForms(other, other))) {
      for (const name of names)
        await page.evaluate(
          async ([url, text]) =>
            (await caches.open((await caches.keys())[0])).put(
              url,
              new Response(Uint8Array.from(atob(text), (char) => char.charCodeAt())),
            ),
          [`/out/pieces/${name}`, wrongForms(site.piece(name), other)[title].toString('base64')],
        );
      expect(await loadAll(), title).to.have.members(names);
      expect(await loadAll(), title).to.deep.equal([]);
    }
  });

  it('serve a load that follows at once on the unloading of the whole bundle', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    await page.evaluate(async (ref) => {
      // A disk that takes until the root has been asked for again.
      const { put } = Cache.prototype;
      const { promise, resolve } = Promise.withResolvers();
      Cache.prototype.put = function (...args) {
        return promise.then(() => put.apply(this, args));
      };
      await lib.load(ref);
      lib.unload(ref);
      await Promise.all([lib.load(ref), lib.list('a.bundle').then(resolve)]);
    }, C);
    expect(site.fetchedIds()).to.have.members(['c.obj', 'c.png']);
  });

  it('are only those of the last deployment, and a return fetches only those that have changed', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    await page.evaluate(outcomeOf, 'bundle!a.bundle');
    const old = site.pieceOf('c.obj');
    await site
      .write({ 'c.obj': SQUARES['c.obj'].replace('v -1 -1', 'v -2 -2') }, 'bundles/a.bundle')
      .build(['--split']);
    site.server.requests.length = 0;
    await site.revisit(page);
    await page.evaluate(outcomeOf, 'bundle!a.bundle');
    expect(site.fetchedIds()).to.deep.equal(['c.obj']);
    expect(await keptNames(page))
      .to.include(site.fetched()[0])
      .and.not.include(old);
  });

  it('are not kept from a host that says no-store', async () => {
    const site = await SplitSite.of({ ...SQUARES, ...MUSIC });
    const page = await site.visit();
    site.server.headers = { 'Cache-Control': 'private, no-store' };
    expect(await page.evaluate(outcomeOf, 'bundle!a.bundle')).to.deep.equal(LOADED);
    expect(await keptNames(page)).to.deep.equal([]);
  });

  it('are done without where the storage is full, forbidden or absent', async () => {
    const site = await SplitSite.of({ ...SQUARES, ...MUSIC });
    const page = await site.visit();
    const expectTwoLoads = async () => {
      for (const turn of [1, 2])
        expect(await page.evaluate(outcomeOf, 'bundle!a.bundle'), `load ${turn}`).to.deep.equal(LOADED);
    };
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Storage.overrideQuotaForOrigin', { origin: site.server.origin, quotaSize: 1 });
    await expectTwoLoads();
    expect(await keptNames(page)).to.deep.equal([]);
    await page.evaluate(
      () =>
        void Object.defineProperty(window, 'caches', {
          get() {
            throw new DOMException('Sandboxed', 'SecurityError');
          },
        }),
    );
    await expectTwoLoads();
    await page.evaluate(() => delete window.caches);
    await expectTwoLoads();
  });
});

describe('Aborting a load of pieces', () => {
  it('cancels those that no other load needs', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    const [own, shared] = ['a.obj', 'both.png'].map((id) => site.pieceOf(id));
    const asked = new Map([own, shared].map((name) => [name, deferred()]));
    site.server.intercept = (exchange) => {
      const waiting = asked.get(exchange.path.split('/').pop());
      waiting?.resolve(exchange);
      return waiting;
    };
    await page.evaluate(
      (refs) => {
        window.controller = new AbortController();
        window.outcomes = Promise.all(
          [lib.load(refs[0], { signal: window.controller.signal }), lib.load(refs[1])].map(probe.failure),
        );
      },
      [A, B],
    );
    const [ofOwn, ofShared] = await Promise.all([...asked.values()].map(({ promise }) => promise));
    await Promise.all([once(ofOwn.response, 'close'), page.evaluate(() => window.controller.abort())]);
    ofShared.response.end(await ofShared.body());
    expect((await page.evaluate(() => window.outcomes)).map(({ code }) => code)).to.deep.equal([
      'ABORTED',
      LOADED.code,
    ]);
    expect(site.fetchedIds()).to.have.members(['a.obj', 'b.obj', 'both.png']);
  });
});
