import { expect } from 'chai';
import { QUAD_JSON, SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

async function failureOf(files, ref, form, options) {
  const site = await new Site().bundle('ships.bundle', { ...SHIP, ...files }, form);
  const page = await site.open({ ...form.options, ...options });
  const failure = await page.evaluate((id) => probe.failure(probe.require(id)), ref);
  expect(failure.ours, failure.code).to.equal(true);
  return failure;
}

const SHIP_REF = 'mesh!ships.bundle/ship.json';

describe('Errors', () => {
  for (const form of FORMS) {
    describe(form.title, () => {
      it('a missing file has the nearest name, and the chain that led to it', async () => {
        const failure = await failureOf(
          { 'material/hull.json': { type: 'MeshBasicMaterial', map: 'texture!./hul.png' } },
          SHIP_REF,
          form,
        );
        expect(failure).to.deep.include({
          code: 'NOT_FOUND',
          ref: 'texture!./hul.png',
          chain: [SHIP_REF, 'material!./hull.json'],
        });
        expect(failure.url).to.match(/ships\.bundle.*\/texture\/hul\.png$/);
        expect(failure.message.split('\n').filter((line) => !line.startsWith('  at '))).to.deep.equal([
          'texture!./hul.png was not found in ships.bundle. Did you mean hull.png?',
          '  needed by ships.bundle/material/hull.json (map)',
          '  needed by ships.bundle/mesh/ship.json (material)',
        ]);
      });

      it('broken JSON has its line and column, and fails the bundle', async () => {
        const failure = await failureOf(
          { 'material/hull.json': '{\n  "type": "MeshBasicMaterial"\n  "color": 1\n}' },
          'bundle!ships.bundle',
          form,
        );
        expect(failure.code).to.equal('BAD_FILE');
        expect(failure.chain[0]).to.equal('bundle!ships.bundle');
        expect(failure.message).to.match(/hull\.json.* line 3, column 3/);
      });

      it('a reference of the wrong kind names its field', async () => {
        const failure = await failureOf(
          { 'mesh/ship.json': { geometry: QUAD_JSON, material: 'texture!./hull.png' } },
          SHIP_REF,
          form,
        );
        expect(failure.code).to.equal('BAD_FILE');
        expect(failure.message).to.match(
          /"texture!\.\/hull\.png" for "material", which takes a material! reference/,
        );
      });

      it('a cycle is reported from either end, even when both ends load at once', async () => {
        const files = {
          'object/a.json': { children: ['object!./b.json'] },
          'object/b.json': { children: ['object!./a.json'] },
        };
        const failure = await failureOf(files, 'object!ships.bundle/a.json', form);
        expect(failure).to.deep.include({
          code: 'CYCLE',
          ref: 'object!./a.json',
          chain: ['object!ships.bundle/a.json', 'object!./b.json'],
        });
        expect((await failureOf(files, 'bundle!ships.bundle', form)).code).to.equal('CYCLE');
      });

      it('a format that is not read lists those that are', async () => {
        const failure = await failureOf({}, 'mesh!ships.bundle/ship.blend', form);
        expect(failure.code).to.equal('UNSUPPORTED');
        expect(failure.message).to.include('.glb').and.include('register()');
      });

      it('a bundle that is not there says where it was looked for', async () => {
        const failure = await failureOf({}, 'bundle!other.bundle', form);
        expect(failure.code).to.equal('NOT_FOUND');
        expect(failure.url).to.match(form.pack ? /other\.bundle\.prwb$/ : /other\.bundle\/index\.js$/);
      });

      const chain = Object.fromEntries(
        [0, 1, 2, 3, 4].map((at) => [
          `object/${at}.json`,
          { children: at < 4 ? [`object!./${at + 1}.json`] : [] },
        ]),
      );
      for (const [limit, value, ref] of [
        ['fileBytes', 60, SHIP_REF],
        ['entries', 3, SHIP_REF],
        ['referenceDepth', 3, 'object!ships.bundle/0.json'],
        ['jsonDepth', 5, 'object!ships.bundle/deep.json'],
        ['imageSize', 3, SHIP_REF],
      ]) {
        it(`past limits.${limit} comes LIMIT`, async () => {
          const failure = await failureOf(
            { ...chain, 'object/deep.json': { children: [{ children: [{ children: [] }] }] } },
            ref,
            form,
            { limits: { [limit]: value } },
          );
          expect(failure.code).to.equal('LIMIT');
          expect(failure.message).to.include(`limits.${limit}`);
        });
      }
    });
  }

  it("a failure behind an app's module reaches the errback of whoever required that", async () => {
    const page = await new Site({ 'app/app.js': "define(['texture!./gone.png'], () => {});" }).open();
    expect(await page.evaluate(() => probe.failure(probe.require('app')))).to.include({
      ours: true,
      code: 'NOT_FOUND',
    });
  });

  it('a name that is no reference, or of no known kind, says what to write', async () => {
    const page = await new Site().open();
    const [bare, slip] = await page.evaluate(() =>
      Promise.all(['ship.json', 'msh!ship.json'].map((ref) => probe.failure(lib.load(ref)))),
    );
    expect(bare.message).to.include('mesh!./ship.json');
    expect(slip.message).to.include('geometry, material, mesh');
  });

  it('a warning goes to the console when nobody listens, and an error to its listeners', async () => {
    const site = new Site({ 'app/m.json': { type: 'MeshBasicMaterial', colr: 1 } });
    const page = await site.blank();
    const logged = [];
    page.on('console', (message) => message.type() === 'warning' && logged.push(message.text()));
    const heard = await page.evaluate(async () => {
      requirejs.config({
        packages: [{ name: 'three-bundles', location: '/dist/amd' }],
        paths: { three: '/dist/amd/three' },
      });
      const library = await probe.require('three-bundles');
      const codes = [];
      const handle = library.on('error', ({ code }) => codes.push(code));
      await library.load('material!app/m.json');
      await library.load('shader!gone.glsl').catch(() => {});
      handle.off();
      await library.load('shader!gone.glsl').catch(() => {});
      return codes;
    });
    expect(heard).to.deep.equal(['NOT_FOUND']);
    expect(logged.join()).to.match(/"colr".*Did you mean color\?/);
  });
});
