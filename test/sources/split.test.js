import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { answer, inPieces } from '../support/faults.js';
import { heldFileBytes } from '../support/held-files.js';
import { photo } from '../support/photo.js';
import { SQUARES, SplitSite } from '../support/split-site.js';

describe('A split build', () => {
  it('fetches only the pieces of a load, once on a host that lets nothing be cached, and all for bundle!', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    const triangles = await page.evaluate(
      async () => probe.measure(await lib.load('mesh!a.bundle/a.obj')).triangles,
    );
    expect(triangles).to.equal(2 * 59 ** 2);
    expect(site.fetchedIds()).to.have.members(['a.obj', 'both.png']);
    await page.evaluate(async () => void (await lib.load('mesh!a.bundle/b.obj')));
    await page.evaluate(async () => ['a', 'b'].forEach((name) => lib.unload(`mesh!a.bundle/${name}.obj`)));
    await page.evaluate(async () => void (await lib.load('bundle!a.bundle')));
    expect(site.fetchedIds()).to.have.members(['a.obj', 'b.obj', 'c.obj', 'both.png', 'c.png']);
    await page.evaluate(() => lib.settled());

    await site.revisit(page);
    await page.evaluate(async () => void (await lib.load('bundle!a.bundle')));
    expect(site.fetchedIds()).to.have.length(5);
  });

  it('lists a bundle with no piece fetched, and gives addresses that elements can use', async () => {
    const music = readFileSync(new URL('../fixtures/formats/tone.mp3', import.meta.url));
    const site = await SplitSite.of({ ...SQUARES, 'music.mp3': Buffer.concat(Array(60).fill(music)) });
    const page = await site.visit();
    expect(await page.evaluate(() => lib.list('a.bundle'))).to.include.members([
      'mesh!a.bundle/a.obj',
      'texture!a.bundle/c.png',
    ]);
    expect(site.fetchedIds()).to.deep.equal([]);
    const [width, address, isSound] = await page.evaluate(async () => {
      const image = Object.assign(new Image(), { src: await lib.url('texture!a.bundle/c.png') });
      await image.decode();
      return [
        image.width,
        await lib.url('a.bundle/music.mp3'),
        (await lib.load('sound!a.bundle/music.mp3')).length > 0,
      ];
    });
    expect([width, isSound]).to.deep.equal([96, true]);
    expect(address).to.match(/\/pieces\/\w+\.mp3$/);
  });

  it('leaves neither a piece nor its root in memory once everything is released', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    const devtools = await page.context().newCDPSession(page);
    const held = () => heldFileBytes(devtools, [site.rootPack, ...site.fetched().map(site.piece, site)]);
    for (const source of ['the host', 'the storage']) {
      await page.evaluate(async () => {
        // The app still has the values, and the handle.
        window.handle = await lib.acquire(['mesh!a.bundle/a.obj', 'object!a.bundle/b.obj']);
        await Promise.all([lib.prefetch('mesh!a.bundle/c.obj'), lib.url('texture!a.bundle/c.png')]);
        await lib.settled();
      });
      expect(await held(), source).to.be.above(site.piece(site.pieceOf('c.obj')).length);
      await page.evaluate(() => {
        window.handle.release();
        for (const ref of ['mesh!a.bundle/c.obj', 'texture!a.bundle/c.png']) lib.unload(ref);
      });
      expect(await held(), source).to.equal(0);
    }
  });

  for (const flags of [[], ['--gzip']]) {
    it(`gives acquire one total over its pieces, and a share that never goes down${flags.length > 0 ? ', gzipped' : ''}`, async () => {
      const site = await SplitSite.of(SQUARES, ['--split', ...flags]);
      const page = await site.visit();
      // One of the pieces then comes from the storage.
      await page.evaluate(
        async (ref) => (await lib.prefetch(ref), lib.unload(ref)),
        'texture!a.bundle/c.png',
      );
      site.server.intercept = (exchange) =>
        exchange.path.includes('/pieces/') && inPieces({ pieces: 3 })(exchange);
      const reports = await page.evaluate(async () => {
        const seen = [];
        await lib.acquire(['mesh!a.bundle/a.obj', 'mesh!a.bundle/c.obj'], {
          onProgress: (report) => seen.push(report),
        });
        return seen;
      });
      const loaded = reports.map((report) => report.loaded);
      const sizes = [site.rootPack, ...site.fetched().map(site.piece, site)].map(
        (bytes) => (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).length,
      );
      expect(new Set(reports.map(({ total }) => total)).size, JSON.stringify(reports)).to.equal(1);
      expect(loaded)
        .to.deep.equal(loaded.toSorted((a, b) => a - b))
        .and.have.length.above(3);
      expect(loaded.at(-1)).to.be.closeTo(
        sizes.reduce((a, b) => a + b),
        3 * sizes.length,
      );
    });
  }

  it('prefetches the pieces of a load, which then needs no request and no storage', async () => {
    const site = await SplitSite.of(SQUARES);
    const page = await site.visit();
    site.server.headers = { 'Cache-Control': 'no-store' };
    await page.evaluate(() => lib.prefetch('mesh!a.bundle/c.obj'));
    const prefetched = site.fetched();
    expect(site.fetchedIds()).to.have.members(['c.obj', 'c.png']);
    await page.evaluate(async () => void (await lib.load('mesh!a.bundle/c.obj')));
    expect(site.fetched()).to.deep.equal(prefetched);
  });

  it("shows previews without waiting for full images, and fetches only its own variant's", async () => {
    const site = new SplitSite({ 'three-bundles.json': { variants: { phone: { maxTexture: 32 } } } });
    await site
      .write({ ...SQUARES, 'c.png': photo(512) }, 'bundles/a.bundle')
      .build(['--split', '--textures', 'webp']);
    const widthOf = (page, ref) =>
      page.evaluate(async (one) => {
        const value = await lib.load(one);
        return (value.RESOURCES?.mesh['c.obj'] ?? value).material.map.image.width;
      }, ref);
    for (const ref of ['mesh!a.bundle/c.obj', 'bundle!a.bundle']) {
      const page = await site.visit({ previews: true });
      let letThrough;
      const gate = new Promise((resolve) => (letThrough = resolve));
      site.server.intercept = async ({ path, body }) =>
        path.includes('/pieces/') && storedEntriesOf(await body()).some(({ id }) => id === 'c.png') && gate;
      expect(await widthOf(page, ref), ref).to.be.below(512);
      letThrough(false);
      await page.evaluate(() => lib.settled());
      expect(await widthOf(page, ref), ref).to.equal(512);
    }
    site.server.requests.length = 0;
    expect(await widthOf(await site.visit({ variant: 'phone' }), 'mesh!a.bundle/c.obj')).to.equal(32);
    expect(site.fetchedIds().filter((id) => id === 'c.png')).to.have.length(1);
  });

  it("follows a bundle's modules and its references into another, and fetches only what they name", async () => {
    const site = new SplitSite().write(SQUARES, 'bundles/a.bundle').write(
      {
        'own.png': photo(128),
        'level.json': { children: ['mesh!a.bundle/a.obj'] },
        'main.js': "define(['./js/count', 'mesh!a.bundle/c.obj'], (count, mesh) => ({ count, mesh }));",
        'js/count.js': "define(['object!../level.json'], (level) => level.children.length);",
      },
      'bundles/b.bundle',
    );
    const page = await (await site.build(['--split'])).visit();
    const seen = await page.evaluate(async () => {
      const { count, mesh } = await lib.load('bundle!b.bundle');
      return [count, mesh.material.map.image.width];
    });
    expect(seen).to.deep.equal([1, 96]);
    expect(site.fetchedIds()).to.have.members(['own.png', 'a.obj', 'both.png', 'c.obj', 'c.png']);
  });

  for (const [title, withQuery] of Object.entries({
    baseUrl: (query) => ({ baseUrl: `../out${query}` }),
    'its root': (query, { bundles }) => ({ bundles: { 'a.bundle': bundles['a.bundle'] + query } }),
  })) {
    it(`sends the query of ${title} with each piece, and keeps the pieces when the query changes`, async () => {
      const site = await SplitSite.of(SQUARES);
      const load = (page) => page.evaluate(() => lib.load('mesh!a.bundle/c.obj').then(lib.settled));
      const page = await site.visit(withQuery('?token=a/1', site.options));
      await load(page);
      const queries = site.server.requests
        .filter(({ path }) => path.startsWith('/out/'))
        .map(({ query }) => query);
      expect(new Set(queries)).to.deep.equal(new Set(['?token=a/1']));
      await load(await site.revisit(page, withQuery('?token=b/2', site.options)));
      expect(site.fetchedIds()).to.have.members(['c.obj', 'c.png']);
    });
  }

  it('loads with createLibrary, in a page and in a worker, which share what has been kept', async () => {
    const site = await SplitSite.of(SQUARES);
    site.write({
      'app.js': `import { createLibrary } from '/dist/esm/index.js';
        const { load, settled } = createLibrary(${JSON.stringify(site.options)});
        export const { width } = (await load('mesh!a.bundle/c.obj')).material.map.image;
        await settled();
        postMessage(width);`,
    });
    const page = await site.visit();
    // A worker has no import map.
    site.server.intercept = async ({ path, response, body }) =>
      path.startsWith('/dist/esm/') &&
      answer(
        String(await body()).replaceAll("'three'", "'/node_modules/three/build/three.module.js'"),
        'text/javascript',
      )({ response });
    const widths = await page.evaluate(async () => [
      await new Promise(
        (resolve) => (new Worker('/app.js', { type: 'module' }).onmessage = ({ data }) => resolve(data)),
      ),
      (await import('/app.js')).width,
    ]);
    expect(widths).to.deep.equal([96, 96]);
    expect(site.fetchedIds()).to.have.members(['c.obj', 'c.png']);
  });
});
