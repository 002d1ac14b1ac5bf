import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checksum } from '../../lib/formats/checksum.js';
import { expectShape, withLoading } from '../support/loading.js';
import { DRAWN_QUADRANTS, ROOT, Site, expectColors } from '../support/site.js';
import { storedEntries } from './stored/pins.js';

const FIXTURE = 'stored-v1/companions.prwb';
const RED = [255, 0, 0];
const GREEN = [0, 255, 0];

describe('What a stored pack keeps beside its baked models', () => {
  it('is still found: parsed materials, absorbed buffers and embedded images', async () => {
    const entries = storedEntries(FIXTURE);
    expect(entries.map(({ type }) => type)).to.include.members(['materials1', 'absorbed']);
    expect(entries.filter(({ id }) => id.startsWith('.images/'))).to.have.length(2);

    // The copy's shininess differs from the MTL file's, which shows that the `materials1` entry is what is read.
    const { start, content } = entries.find(({ type }) => type === 'materials1');
    const changed = Buffer.from(Buffer.from(content).toString().replace('"shininess":12', '"shininess":34'));
    const pack = readFileSync(join(ROOT, 'test/fixtures', FIXTURE));
    pack.set(changed, start);
    pack.write(checksum(changed).slice(0, 8), pack.indexOf('materials1;') + 'materials1;'.length);
    const site = new Site({ 'bundles/a.bundle.prwb': pack });
    const page = withLoading(await site.open({ packed: true }), site);

    const materials = await page.inspect('mesh!halves.obj', ({ material: [painted, papered] }) => [
      [painted.name, painted.type, painted.color.toArray(), painted.shininess],
      [papered.name, papered.type, papered.map.repeat.toArray(), papered.roughness],
    ]);
    expect(materials).to.deep.equal([
      ['painted', 'MeshPhongMaterial', [1, 0, 0], 34],
      ['papered', 'MeshStandardMaterial', [2, 3], 0.25],
    ]);
    expectColors(await page.draw('mesh!halves.obj'), [RED, GREEN, RED, GREEN], 8);
    expectColors((await page.draw('mesh!outside.gltf')).slice(0, 3), DRAWN_QUADRANTS.slice(0, 3), 8);
    expectShape(await page.measure('object!mesh/deep/placed.gltf'), {
      area: 24,
      min: [-1, -1, 3],
      max: [3, 5, 3],
    });
    const placed = await page.inspect('object!mesh/deep/placed.gltf', (root) => {
      const { map } = root.getObjectByName('hand').material;
      return [
        root.getObjectByName('arm').userData.joint,
        map.image.width,
        map.magFilter === THREE.NearestFilter,
        map.wrapS === THREE.MirroredRepeatWrapping,
      ];
    });
    expect(placed).to.deep.equal([7, 4, true, true]);
    expect(await page.warnings()).to.deep.equal([]);
  });
});
