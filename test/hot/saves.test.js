import { renameSync } from 'node:fs';
import { expect } from 'chai';
import { afterTest } from '../support/cleanup.js';
import { eventually } from '../support/command.js';
import { GREEN, solid } from '../support/png.js';
import { ALL_GREEN, QUAD_OBJ, SHIP } from '../support/ship.js';
import { FOLDER, openLive } from './live-page.js';

describe('Hot reload, however the files arrive', () => {
  it('a material follows when the image that it names arrives later', async () => {
    const { page, save, expectDrawn } = await openLive();
    expect(
      await save('material/hull.json', { type: 'MeshBasicMaterial', map: 'texture!./new.png' }),
    ).to.match(/^error/);
    expect(await save('texture/new.png', solid(GREEN))).to.match(/^reload .*hull\.json/);
    await expectDrawn(ALL_GREEN);
    expect(await page.locator('[role=alert]').count()).to.equal(0);
  });

  it('a model that loaded without its MTL file and image takes each as it arrives', async () => {
    const { page, save, expectDrawn } = await openLive(
      {
        'mesh/q.obj': `mtllib q.mtl\nusemtl m\nvt 0 0\n${QUAD_OBJ.replace(/^f.*/gm, (face) => face.replace(/ (\d+)\S*/g, ' $1/1'))}`,
      },
      'mesh!a.bundle/q.obj',
    );
    await save('mesh/q.mtl', 'newmtl m\nKd 1 1 1\nmap_Kd late.png');
    await save('mesh/late.png', solid(GREEN));
    await page.waitForFunction(() => window.copy.material.map);
    await expectDrawn(ALL_GREEN);
  });

  it('follows a bundle that is swapped for another folder, and the saves after that', async () => {
    const { site, page, expectDrawn } = await openLive();
    const widthIs = (width) => page.waitForFunction((n) => window.live.material.map.image.width === n, width);
    site.write({ ...SHIP, 'texture/hull.png': solid(GREEN, 16) }, '.next');
    renameSync(site.path(FOLDER), site.path('.old'));
    renameSync(site.path('.next'), site.path(FOLDER));
    await widthIs(16);
    await expectDrawn(ALL_GREEN);
    site.write({ 'texture/hull.png': solid(GREEN, 32) }, FOLDER);
    await widthIs(32);
  });

  it('eight tabs all load, and all follow a save', async () => {
    const { page, start, save } = await openLive();
    // A tab that a page opens shares that page's process, which is quicker than starting one.
    const openTab = async () => {
      const [tab] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void open('/'))]);
      afterTest(() => tab.close());
      await tab.waitForLoadState();
      await start(tab);
      return tab;
    };
    const tabs = [];
    while (tabs.length < 7) tabs.push(await openTab());
    await save('material/hull.json', { type: 'MeshBasicMaterial', color: 'lime' });
    for (const tab of tabs)
      await eventually(() => tab.evaluate(() => window.live.material.color.getHex() === 0x00ff00));
  });
});
