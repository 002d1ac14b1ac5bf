import { expect } from 'chai';
import { mismatch } from '../support/corpus.js';
import { halfThenReset, reset, seededRandom, status } from '../support/faults.js';
import { kit, pieceShape } from '../support/kit.js';
import { quadrants } from '../support/png.js';
import { dataUrl, glb, gltfSquare } from '../support/samples.js';
import { ALL_FORMS, FORMS, Site } from '../support/site.js';

const PIECES = 30;
const FILES = 1 + PIECES * 2 + 1;

async function expectWholeKit(page) {
  const { models, ...facts } = await page.evaluate(async () => {
    const { mesh, texture } = (await probe.require('bundle!kit.bundle')).RESOURCES;
    const maps = new Set([
      texture.mesh['atlas.png'],
      ...Object.values(mesh).map(({ material }) => material.map),
    ]);
    return {
      maps: maps.size,
      warnings,
      models: Object.entries(mesh).map(([name, one]) => [name, probe.measure(one)]),
    };
  });
  expect(facts).to.deep.equal({ maps: 1, warnings: [] });
  expect(models.map(([, { triangles }]) => triangles)).to.deep.equal(Array(PIECES).fill(4));
  expect(models.flatMap(([name, shape]) => mismatch(shape, pieceShape(parseInt(name))) ?? [])).to.deep.equal(
    [],
  );
}

describe('A kit of many pieces', () => {
  for (const form of ALL_FORMS) {
    it(`loads whole ${form.title}, with one texture shared by all its meshes`, async () => {
      const site = await new Site().bundle('kit.bundle', kit(PIECES), form);
      await expectWholeKit(await site.open(form.options));
      expect(site.server.requested()).to.have.length(form.pack ? 1 : FILES);
    });
  }

  it('loads whole while a fifth of all requests fail', async () => {
    const site = await new Site().bundle('kit.bundle', kit(PIECES));
    const page = await site.open();
    const random = seededRandom(20);
    const faults = [status(500), status(503), status(429), reset, halfThenReset];
    site.server.intercept = (exchange) =>
      exchange.count <= 2 && random() < 0.2 && faults[Math.floor(random() * faults.length)](exchange);
    await expectWholeKit(page);
    expect(site.server.requested().length).to.be.above(FILES * 1.1);
  });

  for (const form of FORMS) {
    it(`puts the image that each of its GLB files embeds on the GPU once, ${form.title}`, async () => {
      const piece = (name) =>
        gltfSquare({
          nodes: [{ mesh: 0, name }],
          materials: [{ name, pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
          textures: [{ source: 0 }],
          images: [{ uri: dataUrl('image/png', quadrants()) }],
        });
      const files = Object.fromEntries([...'abcde'].map((name) => [`mesh/${name}.glb`, glb(piece(name))]));
      const page = await (await new Site().bundle('kit.bundle', files, form)).open(form.options);
      expect(await page.evaluate(() => probe.countImageWork('bundle!kit.bundle'))).to.deep.equal({
        meshes: 5,
        decodes: 1,
        textures: 1,
      });
    });
  }
});
