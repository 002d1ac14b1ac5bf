import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { photo } from '../support/photo.js';
import { SplitSite, bumpyObj } from '../support/split-site.js';

const FILES = {
  ...Object.fromEntries(['a', 'b', 'c'].map((name, at) => [`${name}.obj`, bumpyObj(at, name)])),
  ...Object.fromEntries(
    ['a', 'b', 'c'].map((name) => [
      `${name}.mtl`,
      `newmtl ${name}\nmap_Kd ${name === 'c' ? 'c' : 'both'}.png`,
    ]),
  ),
  'both.png': photo(128),
  'c.png': photo(96),
};

describe('A split build', () => {
  it('fetches only the pieces of a load, once on a host that lets nothing be cached, and all for bundle!', async () => {
    const site = await SplitSite.of(FILES);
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
    const site = await SplitSite.of({ ...FILES, 'music.mp3': Buffer.concat(Array(60).fill(music)) });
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
});
