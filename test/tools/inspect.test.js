import { statSync } from 'node:fs';
import { expect } from 'chai';
import { SHEET_WRITERS, denseSheet } from '../support/dense-mesh.js';
import { RED, solid } from '../support/png.js';
import { dataUrl, gltfSquare } from '../support/samples.js';
import { Site } from '../support/site.js';

describe('three-bundles inspect, on models that embed an image', () => {
  it('counts the image in the GPU memory of each, and once in the total', async () => {
    const painted = gltfSquare({
      materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
      textures: [{ source: 0 }],
      images: [{ uri: dataUrl('image/png', solid(RED, 300)) }],
    });
    const site = await new Site().bundle('a.bundle', { 'a.gltf': painted, 'b.gltf': painted }, { pack: [] });
    // 300 × 300 pixels of four bytes and a third for mipmaps are 480 kB. A square adds less than 200 bytes.
    for (const target of ['bundles/a.bundle', 'bundles/a.bundle.prwb']) {
      const table = await site.run('inspect', target);
      expect(table).to.match(/^a\.gltf .* 480\.\d kB/m);
      expect(table).to.match(/^\d files .* 480\.\d kB$/m);
    }
  });
});

describe('three-bundles inspect, on an optimised pack', () => {
  it('counts the parts of a model as that model, and shared parts once', async () => {
    const sheet = SHEET_WRITERS.ply(denseSheet(64));
    const site = new Site({ 'a.bundle/mesh/a.ply': sheet, 'a.bundle/mesh/b.ply': sheet });
    await site.run('pack', 'a.bundle', '--optimize', '--no-cache');
    const [{ files }] = JSON.parse(await site.run('inspect', '--json', 'a.bundle.prwb')).bundles;
    expect(files.map(({ path, triangles }) => [path, triangles])).to.deep.equal([
      ['mesh/a.ply', 2 * 64 * 64],
      ['mesh/b.ply', 2 * 64 * 64],
    ]);
    // The rest is the dictionary and the index.
    const { size } = statSync(site.path('a.bundle.prwb'));
    expect(files[0].size + files[1].size).to.be.within(size - 600, size);
  });
});
