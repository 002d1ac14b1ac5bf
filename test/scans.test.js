import { join } from 'node:path';
import { expect } from 'chai';
import { FORMS, ROOT, Site, expectColors } from './support/site.js';

const FAR = ['5412345.1 0 0', '5412345.3 0 0', '5412345.3 0.2 0'];
const ply = (vertices, faces) =>
  `ply\nformat ascii 1.0\nelement vertex ${vertices.length}\nproperty double x\nproperty double y\nproperty double z
element face ${faces.length}\nproperty list uchar int vertex_indices\nend_header\n${[...vertices, ...faces].join('\n')}`;
const FILES = {
  'far.ply': ply([...FAR, 'nan 0 0'], ['3 0 1 2', '3 0 1 3', '3 0 1 9']),
  'far.stl': `solid\nfacet\nouter loop\nvertex ${FAR.join('\nvertex ')}\nendloop\nendfacet\nendsolid`,
  'far.json': { vertices: FAR.join(' ').split(' ').map(Number), faces: [0, 0, 1, 2, 0, 0, 1, 9] },
};

describe('Scans', () => {
  for (const form of FORMS) {
    it(`are drawn as they were meant, and say what is left out, ${form.title}`, async () => {
      const site = new Site().copy(join(ROOT, 'test/fixtures/scans'), 'bundles/a.bundle');
      const page = await (await site.bundle('a.bundle', FILES, form)).open(form.options);
      const seen = await page.evaluate(async (far) => {
        const load = (name) => lib.load(`object!a.bundle/${name}`);
        const values = (root, name) => [
          ...root.getObjectByProperty('isPoints', true).geometry.attributes[name].array,
        ];
        const result = {
          points: values(await load('p-mixed-eol.ply'), 'position'),
          splat: values(await load('p-splat.ply'), 'color').slice(0, 3),
          grey: probe.draw(await load('p-texcolor.ply')),
          two: (probe.draw(await load('p-twotex.ply')), [probe.pixel(0.75, 0.75), probe.pixel(0.25, 0.25)]),
          far: [],
        };
        for (const name of far) result.far.push(probe.measure(await load(name)));
        return { ...result, warnings };
      }, Object.keys(FILES));
      expect(seen.points).to.deep.equal([1, 2, 3, 4, 5, 6]);
      // 0.5 ± 1.7 × 0.2821, as linear values.
      expectColors([seen.splat], [[0.954, 0.0016, 0.0016]], 0.002);
      expectColors(seen.grey, Array(4).fill([128, 128, 128]));
      expectColors(seen.two, [
        [255, 0, 0],
        [0, 0, 255],
      ]);
      for (const { area, min } of seen.far) {
        expect(area).to.be.closeTo(0.02, 1e-6);
        expect(min[0]).to.be.closeTo(5412345.1, 1e-6);
      }
      expect(seen.warnings.map(({ code }) => code)).to.deep.equal(Array(4).fill('LEFT_OUT'));
      [/splats/, /colours are left out/, /2 faces/, /1 face/].forEach((pattern, at) =>
        expect(seen.warnings[at].message).to.match(pattern),
      );
    });
  }
});
