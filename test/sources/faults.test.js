import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus } from '../support/corpus.js';
import {
  answer,
  halfThenReset,
  halfThenSilence,
  inPieces,
  on,
  reset,
  seededRandom,
  silence,
  status,
} from '../support/faults.js';
import { QUAD_OBJ, SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const FILES = {
  ...SHIP,
  'main.js': 'define({ ran: true });',
  'shader/long.glsl': randomBytes(60_000).toString('hex'),
};

const PASSING = {
  500: status(500),
  502: status(502),
  503: status(503),
  429: status(429),
  'a reset': reset,
  'a body cut short': halfThenReset,
};
const STALLS = { 'half a body': halfThenSilence, 'no answer': silence };

async function openBundle(form, options, files = FILES) {
  const site = await new Site().bundle('a.bundle', files, form);
  return { site, page: await site.open({ ...form.options, ...options }) };
}

const outcome = (page, ref = 'bundle!a.bundle') =>
  page.evaluate((name) => probe.failure(lib.load(name).then(() => lib.unload(name))), ref);

/** Applies a fault to the next requests for a file, however many there have been. */
function inject(server, ending, fault, times = Infinity) {
  let left = times;
  server.intercept = (exchange) => exchange.path.endsWith(ending) && left-- > 0 && fault(exchange);
}

/** A busy page reads many pieces at once. So this holds some back until `window.heard` has had news, twice over. */
const untilHeard = (page) => (sent) =>
  sent % 3 === 0 &&
  page.waitForFunction((count) => new Set(window.heard.map(({ loaded }) => loaded)).size >= count, sent / 3, {
    polling: 10,
  });

const TARGETS = [
  [FORMS[0], 'index.js'],
  [FORMS[0], 'hull.png'],
  [FORMS[0], 'main.js'],
  [FORMS[1], 'a.bundle.prwb'],
  [{ ...FORMS[1], pack: ['--gzip'] }, 'a.bundle.prwb', 'a gzipped pack'],
];

describe('Faults of hosts and networks', () => {
  for (const [form, file, title = file] of TARGETS) {
    describe(`in ${title}`, () => {
      it('a passing fault is retried, and a lasting one is NETWORK', async () => {
        const { site, page } = await openBundle(form, { retries: 1 });
        for (const [name, fault] of Object.entries(PASSING)) {
          inject(site.server, file, fault, 1);
          expect((await outcome(page)).code, name).to.equal('none: it loaded');
          inject(site.server, file, fault);
          const failure = await outcome(page);
          expect(failure, name).to.include({ ours: true, code: 'NETWORK' });
          expect(failure.message, name).to.include(file);
        }
      });

      it('a stall is retried, and a lasting one is STALLED', async () => {
        const opened = [];
        for (const stall of Object.entries(STALLS))
          opened.push([...stall, await openBundle(form, { retries: 1, stallSeconds: 1 })]);
        // Most of this is waiting, so the two go side by side.
        await Promise.all(
          opened.map(async ([name, fault, { site, page }]) => {
            // A browser makes a request wait for an unfinished one with the same URL, unless neither may be cached.
            site.server.headers = { 'Cache-Control': 'no-store' };
            inject(site.server, file, fault, 1);
            expect((await outcome(page)).code, name).to.equal('none: it loaded');
            inject(site.server, file, fault);
            const failure = await outcome(page);
            expect(failure.code, name).to.equal('STALLED');
            expect(failure.message, name).to.include(file);
          }),
        );
      });

      it("something else under the file's name is an error that says what arrived", async () => {
        const { site, page } = await openBundle(form);
        const arrivals = [
          ['<!DOCTYPE html>\n<title>My app</title>', /HTML page.*<!DOCTYPE html>/],
          ['', /empty/],
          ['version https://git-lfs.github.com/spec/v1\noid 1', /git lfs pull|SyntaxError/],
        ];
        for (const [content, words] of arrivals) {
          inject(site.server, file, answer(content));
          const failure = await outcome(page);
          expect(failure.code, content).to.equal('BAD_FILE');
          expect(failure.message).to.include(file).and.match(words);
        }
      });
    });
  }

  it('a 404 is not retried', async () => {
    const { site, page } = await openBundle(FORMS[0]);
    site.server.intercept = on('hull.png', status(404));
    expect((await outcome(page, 'mesh!a.bundle/ship.json')).code).to.equal('NOT_FOUND');
    expect(site.server.requested().filter((path) => path.endsWith('hull.png'))).to.have.length(1);
  });

  it('Retry-After is obeyed', async () => {
    const { site, page } = await openBundle(FORMS[0]);
    const notBefore = Date.now() + 1500;
    site.server.intercept = on(
      'hull.png',
      (exchange) => Date.now() < notBefore && status(429, { 'Retry-After': '2' })(exchange),
    );
    expect((await outcome(page)).code).to.equal('none: it loaded');
    expect(site.server.requested().filter((path) => path.endsWith('hull.png')).length).to.be.at.most(2);
  });

  it('a slow but moving download is never cut off, and nor are those queued behind it', async () => {
    const shaders = Object.fromEntries(
      [...'abcdefgh'].map((name) => [`shader/${name}.glsl`, name.repeat(100)]),
    );
    const { site, page } = await openBundle(FORMS[0], { retries: 0, stallSeconds: 2 }, shaders);
    site.server.intercept = on('.glsl', inPieces({ pieces: 25, pauseMs: 90 }));
    expect((await outcome(page)).code).to.equal('none: it loaded');
  });

  it('a body that is cut short with no length to show it is fetched again', async () => {
    const { site, page } = await openBundle(FORMS[0], {}, { 'mesh/q.obj': `${QUAD_OBJ}f 1 2 3\n` });
    site.server.intercept = on('q.obj', ({ response }) => (response.write(QUAD_OBJ), response.end()), 1);
    expect(
      await page.evaluate(async () => [
        probe.measure(await lib.load('mesh!a.bundle/q.obj')).triangles,
        warnings,
      ]),
    ).to.deep.equal([3, []]);
  });

  it('a pack that is cut short with no length to show it is fetched again', async () => {
    const { site, page } = await openBundle(FORMS[1]);
    site.server.intercept = on(
      '.prwb',
      (exchange) => inPieces()({ ...exchange, body: async () => (await exchange.body()).subarray(0, 5000) }),
      1,
    );
    expect((await outcome(page)).code).to.equal('none: it loaded');
  });

  it('a pack that is cut off, damaged or too new fails the load that needs what is wrong', async () => {
    const { site, page } = await openBundle(FORMS[1]);
    const pack = readFileSync(site.path('bundles/a.bundle.prwb'));
    const changed = (at, value) =>
      Buffer.concat([pack.subarray(0, at), Buffer.of(value), pack.subarray(at + 1)]);
    const faults = [
      [pack.subarray(0, 5), 'BAD_FILE', 'inside its header'],
      [pack.subarray(0, 40), 'BAD_FILE', 'cut off'],
      [pack.subarray(0, -1), 'BAD_FILE', 'cut off'],
      [changed(pack.length - 1, pack.at(-1) ^ 1), 'BAD_FILE', 'checksum'],
      [changed(4, 0), 'BAD_FILE', 'version is zero'],
      [changed(4, 2), 'UNSUPPORTED', 'Upgrade three-bundles'],
      [
        Buffer.from(pack.toString('latin1').replace('baked1', 'baked9'), 'latin1'),
        'UNSUPPORTED',
        'Upgrade three-bundles',
      ],
      [
        Buffer.from(pack.toString('latin1').replace('main.js', '../m.js'), 'latin1'),
        'BAD_FILE',
        'outside the bundle',
      ],
    ];
    for (const [bytes, code, words] of faults) {
      site.server.intercept = on('.prwb', (exchange) => inPieces()({ ...exchange, body: () => bytes }));
      const failure = await outcome(page);
      expect(failure.code, words).to.equal(code);
      expect(failure.message).to.include(words).and.include('a.bundle.prwb');
    }
  });

  it('a pack that is replaced between two tries is never half old and half new', async () => {
    const { site, page } = await openBundle(FORMS[1]);
    await site.bundle('b.bundle', { ...FILES, 'main.js': 'define({ ran: 2222 });' }, FORMS[1]);
    site.server.intercept = on('.prwb', (exchange) =>
      exchange.count === 1
        ? halfThenReset(exchange)
        : answer(readFileSync(site.path('bundles/b.bundle.prwb')))(exchange),
    );
    expect((await outcome(page)).message).to.include('was replaced on the host');
  });

  for (const form of [
    ...FORMS,
    { title: 'from a gzipped pack', options: { packed: true }, pack: ['--gzip'] },
  ]) {
    for (const how of ['chunked', 'gzip', 'a retry']) {
      it(`progress never goes back and ends at exactly the total, ${form.title}, under ${how}`, async () => {
        const { site, page } = await openBundle(form, {}, { ...FILES, 'main.js': '' });
        site.server.intercept = (exchange) => {
          const { path, count } = exchange;
          if (!path.startsWith('/bundles/')) return false;
          if (how === 'a retry' && count === 1 && !path.endsWith('.js')) return halfThenReset(exchange);
          const after = /long\.glsl|\.prwb/.test(path) ? untilHeard(page) : undefined;
          return inPieces({ gzip: how === 'gzip', after })(exchange);
        };
        const reports = await page.evaluate(async () => {
          const [byLibrary, byLoad] = [[], (window.heard = [])];
          lib.on('progress', (progress) => byLibrary.push(progress));
          await lib.load('bundle!a.bundle', { onProgress: (progress) => byLoad.push(progress) });
          return [byLibrary, byLoad];
        });
        if (form.pack) await site.run('pack', 'bundles/a.bundle');
        const size = (form.pack ? ['.prwb'] : Object.keys(FILES).map((path) => `/${path}`)).reduce(
          (sum, path) => sum + statSync(site.path(`bundles/a.bundle${path}`)).size,
          0,
        );
        for (const list of reports) {
          const loaded = list.map((progress) => progress.loaded);
          expect(loaded).to.deep.equal(loaded.toSorted((a, b) => a - b));
          expect(new Set(loaded).size).to.be.above(2);
          expect(new Set(list.map(({ total }) => total))).to.have.all.keys(size);
          expect(loaded.at(-1)).to.equal(size);
        }
      });
    }
  }

  it('a file with no index and no length reaches its total only at its end', async () => {
    const site = new Site({ 'app/long.glsl': FILES['shader/long.glsl'] });
    const page = await site.open();
    site.server.intercept = on('.glsl', inPieces({ gzip: true, after: untilHeard(page) }));
    const reports = await page.evaluate(async () => {
      const heard = (window.heard = []);
      await lib.load('shader!long.glsl', { onProgress: (progress) => heard.push(progress) });
      return heard;
    });
    expect(reports.length).to.be.above(2);
    expect(
      new Set(reports.filter(({ loaded, total }) => loaded >= total).map(({ loaded }) => loaded)),
    ).to.have.all.keys(120_000);
  });
});

describeWithCorpus('A fifth of all requests failing', () => {
  it('still lets the dungeon folder load whole', async () => {
    const site = await new Site()
      .copy(join(CORPUS, 'dungeon/obj'), 'bundles/dungeon.bundle/mesh')
      .bundle('dungeon.bundle');
    const page = await site.open();
    const random = seededRandom(20);
    const faults = Object.values(PASSING);
    site.server.intercept = (exchange) =>
      exchange.count <= 2 && random() < 0.2 && faults[Math.floor(random() * faults.length)](exchange);
    const triangles = await page.evaluate(
      async () =>
        probe.measure(
          new THREE.Group().add(
            ...Object.values((await probe.require('bundle!dungeon.bundle')).RESOURCES.mesh),
          ),
        ).triangles,
    );
    expect(triangles).to.equal(88_722);
    expect(site.server.requested().length).to.be.above(418 * 1.15);
  });
});
