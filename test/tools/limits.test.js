import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { openBundle } from '../support/loading.js';
import { GREEN, png } from '../support/png.js';
import { bytesOf, collada } from '../support/samples.js';
import { FORMS, Site } from '../support/site.js';
import { runTool } from '../support/tools.js';

const list = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));
const WIDE = 16_400;
const WIDE_SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDE}" height="1"/>`;
const widePng = (width = WIDE) => png(width, 1, () => GREEN);

const deepGltf = (depth) => ({
  asset: { version: '2.0' },
  scenes: [{ nodes: [0] }],
  nodes: list(depth, (at) => (at + 1 < depth ? { children: [at + 1] } : { name: 'last' })),
});

const embedding = (image) => ({
  asset: { version: '2.0' },
  nodes: [{ mesh: 0 }],
  meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
  accessors: [{ componentType: 5126, type: 'VEC3', count: 3, min: [0, 0, 0], max: [0, 0, 0] }],
  materials: [{ emissiveTexture: { index: 0 } }],
  textures: [{ source: 0 }],
  images: [{ uri: `data:image/png;base64,${Buffer.from(image).toString('base64')}` }],
});

const chain = (length) =>
  Object.fromEntries(
    list(length, (at) => [
      `object/${at}.json`,
      { children: at + 1 < length ? [`object!./${at + 1}.json`] : [] },
    ]),
  );

/** The limit, the files, and whether a pack that reads no model can tell. */
const BEYOND = {
  'a wide PNG': ['imageSize', { 'a.png': widePng() }, true],
  'a wide HDR image': [
    'imageSize',
    { 'a.hdr': `#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X ${WIDE}\n` },
    true,
  ],
  'a wide TGA': ['imageSize', { 'a.tga': bytesOf(Uint16Array.of(0, 2, 0, 0, 0, 0, WIDE, 1, 24)) }, true],
  'a wide image inside a model': ['imageSize', { 'a.gltf': embedding(widePng()) }],
  'a glTF one node too deep': ['nodeDepth', { 'a.gltf': deepGltf(1501) }, true],
  'a glTF 5,000 nodes deep': ['nodeDepth', { 'a.gltf': deepGltf(5000) }, true],
  'a deep Collada file': [
    'nodeDepth',
    { 'a.dae': collada({ nodes: '<node>'.repeat(2100) + '</node>'.repeat(2100) }) },
  ],
  'deep JSON': [
    'jsonDepth',
    { 'material/a.json': `{"userData":${'['.repeat(600)}${']'.repeat(600)}}` },
    true,
  ],
  'a long chain of references': ['referenceDepth', chain(65), true],
};

describe('check and pack', () => {
  for (const [what, [limit, files, isInHeader]] of Object.entries(BEYOND)) {
    it(`both refuse ${what}, and name limits.${limit}`, async () => {
      const site = new Site().write(files, 'a.bundle');
      for (const command of [['check'], ['pack'], ...(isInHeader ? [['pack', '--raw']] : [])]) {
        const { code, output } = await runTool(site.root, [...command, 'a.bundle']);
        expect(output, String(command)).to.include('a.bundle/').and.include(`limits.${limit}`);
        expect(code).to.equal(1);
      }
      expect(existsSync(site.path('a.bundle.prwb'))).to.equal(false);
    });
  }

  for (const form of FORMS) {
    it(`both accept what is just within the limits or is only source art, and the rest loads ${form.title}`, async () => {
      const page = await openBundle(
        { 'a.png': widePng(16_384), 'a.gltf': deepGltf(1500), 'art.svg': WIDE_SVG },
        form,
      );
      const { code, output } = await runTool(page.site.root, ['check', 'bundles/a.bundle']);
      expect(code, output).to.equal(0);
      const isWhole = (root) => (probe.draw(root), root.clone().getObjectByName('last') !== undefined);
      expect(await page.inspect('object!a.gltf', isWhole)).to.equal(true);
      await page.site.bundle('b.bundle', chain(64), form);
      expect(
        await page.evaluate(async () => (await lib.load('object!b.bundle/0.json')).children.length),
      ).to.equal(1);
    });
  }
});
