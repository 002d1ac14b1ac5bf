import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { analyze } from '../../tools/analysis/analyze.js';
import { Reports } from '../../tools/serve/reports.js';
import { RED, solid } from '../support/png.js';
import { QUAD_OBJ, SHIP } from '../support/ship.js';
import { Site } from '../support/site.js';

describe("The server's reports", () => {
  it('load again only what a save affects, and equal a new analysis', async () => {
    const site = new Site({ 'b.bundle/shader/noise.glsl': 'float noise;' }).write(
      {
        ...SHIP,
        'mesh/q.obj': `usemtl steel\n${QUAD_OBJ}`,
        'shader/main.glsl': '#include "shader!b.bundle/noise.glsl"',
      },
      'a.bundle',
    );
    const folders = ['a.bundle', 'b.bundle'].map((name) => site.path(name));
    let loaded;
    const reports = new Reports({ onStep: () => loaded++ });
    const loadsAfter = async (files) => {
      for (const [path, content] of Object.entries(files))
        if (content === null) rmSync(site.path(path));
        else site.write({ [path]: content });
      loaded = 0;
      reports.expire();
      const found = await Promise.all(folders.map((folder) => reports.on(folder, folders)));
      expect(found, Object.keys(files).join()).to.deep.equal(await analyze(folders, { compress: true }));
      return loaded;
    };

    expect(await loadsAfter({})).to.equal(7);
    expect(await loadsAfter({})).to.equal(0);
    expect(
      await loadsAfter({ 'a.bundle/texture/hull.png': solid(RED, 8) }),
      'image, material, mesh',
    ).to.equal(3);
    expect(await loadsAfter({ 'b.bundle/shader/noise.glsl': '#include "./more.glsl"' })).to.equal(2);
    await loadsAfter({ 'b.bundle/shader/more.glsl': 'float more;' });
    await loadsAfter({ 'a.bundle/material/steel.json': { type: 'MeshBasicMaterial' } });
    await loadsAfter({ 'a.bundle/texture/hull.png': null });
    await loadsAfter({ 'a.bundle/texture/hul.png': solid(RED) });
    await loadsAfter({ 'a.bundle/texture/hull.png': 'not an image' });
    await loadsAfter({ 'a.bundle/mesh/ship.json': null, 'b.bundle/shader/noise.glsl': null });
  });
});
