import { statSync } from 'node:fs';
import { expect } from 'chai';
import { SHEET_WRITERS, denseSheet } from '../support/dense-mesh.js';
import { Site } from '../support/site.js';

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
