import { statSync } from 'node:fs';
import { expect } from 'chai';
import { SHEET_WRITERS, denseSheet } from '../support/dense-mesh.js';
import { RED, solid } from '../support/png.js';
import { dataUrl, gltfSquare } from '../support/samples.js';
import { SHIP } from '../support/ship.js';
import { Site } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';

describe('three-bundles inspect', () => {
  it('shows sizes, triangles, pixels, GPU memory and duplicates', async () => {
    const site = await new Site().bundle(
      'a.bundle',
      { ...SHIP, 'texture/hull.png': solid(RED, 30), 'texture/twin.png': solid(RED, 30) },
      { pack: [] },
    );
    for (const target of [FOLDER, `${FOLDER}.prwb`]) {
      const files = Object.fromEntries(
        JSON.parse(await site.run('inspect', '--json', target)).bundles[0].files.map((file) => [
          file.path,
          file,
        ]),
      );
      // Four vertices of eight floats, and six 16-bit indices.
      expect(files['geometry/ship.json']).to.include({ triangles: 2, gpuBytes: 4 * 8 * 4 + 6 * 2 });
      expect(files['texture/twin.png']).to.include({
        width: 30,
        height: 30,
        gpuBytes: 4 * (30 ** 2 + 15 ** 2 + 7 ** 2 + 3 ** 2 + 1),
        duplicateOf: 'texture/hull.png',
        size: solid(RED, 30).length,
      });
    }
    const table = await site.run('inspect', FOLDER);
    expect(table).to.match(
      /texture\/twin\.png +texture .* 30 × 30 +4\.7 kB +duplicate of texture\/hull\.png/,
    );
    expect(table).to.match(/5 files .* 2 +9\.6 kB/);
  });

  it('shows who needs a file, under a Windows path too', async () => {
    const site = await new Site().bundle('a.bundle', SHIP);
    expect(await site.run('inspect', FOLDER, 'texture\\hull.png')).to.equal(
      'a.bundle/texture/hull.png\n  needed by a.bundle/material/hull.json\n  needed, through those, by a.bundle/mesh/ship.json\n',
    );
    expect((await site.cli('inspect', FOLDER, 'hul.png')).stderr).to.include('Did you mean hull.png?');
  });
});

describe('three-bundles inspect, on models that embed an image', () => {
  it('counts the image in the GPU memory of each, and once in the total', async () => {
    const painted = gltfSquare({
      materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
      textures: [{ source: 0 }],
      images: [{ uri: dataUrl('image/png', solid(RED, 300)) }],
    });
    const site = await new Site().bundle('a.bundle', { 'a.gltf': painted, 'b.gltf': painted }, { pack: [] });
    // 300 × 300 pixels of four bytes with their mipmaps are 479.7 kB. A square adds less than 200 bytes.
    for (const target of ['bundles/a.bundle', 'bundles/a.bundle.prwb']) {
      const table = await site.run('inspect', target);
      expect(table).to.match(/^a\.gltf .* 479\.\d kB/m);
      expect(table).to.match(/^\d files .* 480\.0 kB$/m);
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
