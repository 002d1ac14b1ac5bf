import { expect } from 'chai';
import { allOver, expectNear, openBundle } from '../support/loading.js';
import { RED, solid } from '../support/png.js';
import { bytesOf } from '../support/samples.js';
import { FORMS, expectColors } from '../support/site.js';
import { runTool } from '../support/tools.js';

const CORNERS = ['v -1 -1 0', 'v 1 -1 0', 'v 1 1 0', 'v -1 1 0'];
const obj = (...lines) => [...CORNERS, ...lines].join('\n');
const SHIFT_JIS = [0x88, 0xd6, 0x8e, 0x71];

const FILES = {
  'blender.obj': obj('mtllib blender.mtl', 'usemtl m', 'vt 0 0', 'f 1/1 2/1 3/1 4/1'),
  'blender.mtl': "# Blender 4.2.0 MTL File: 'None'\nnewmtl m\nKd 0.2 0.2 0.2\nKs 0 0 0\nmap_Bump wall_n.png",
  'wall_n.png': solid([128, 128, 255, 255]),
  'edge.obj': obj('f 1 2 3 4', 'f 1 3'),
  'colors.obj': [...CORNERS.map((line, at) => `${line} ${at ? 1 : '2.0'} 0 0`), 'f 1 2 3 4'].join('\n'),
  'groups.obj': obj('o Chair', 'g default', 'f 1 2 3', 'o Table', 'g default', 'f 1 3 4'),
  'far.obj': 'v 0 0 5412345\nv 0.2 0 5412345\nv 0.2 0 5412345.2\nv 0 0 5412345.2\nf 1 2 3 4',
  'legacy.obj': bytesOf(obj('mtllib legacy.mtl', 'usemtl '), SHIFT_JIS, '\nf 1 2 3 4'),
  'legacy.mtl': bytesOf('newmtl ', SHIFT_JIS, '\nKd 1 0 0\nmap_Ns wall_n.png\nnewmtl b\nmap_Ns wall_n.png'),
  'material/stray.json': bytesOf('{ "type": "MeshBasicMaterial", "name": "décor ', [0xe9], '" }'),
  'shader/stray.glsl': bytesOf('// ', [0xe9], '\nvoid main() {}'),
};

const WARNINGS = [
  ['LEFT_OUT', /edge\.obj has a fault at line 6/],
  ['GUESSED', /colors\.obj has vertex colours/],
  ['TEXT_ENCODING', /legacy\.obj is not UTF-8/],
  ['TEXT_ENCODING', /legacy\.mtl is not UTF-8/],
  ['LEFT_OUT', /legacy\.mtl has map_Ns/],
  ['TEXT_ENCODING', /stray\.json is not UTF-8/],
  ['TEXT_ENCODING', /stray\.glsl is not UTF-8/],
];

for (const form of FORMS) {
  describe(`OBJ, MTL and text files ${form.title}`, () => {
    it('are read as their authors meant, with one warning for each thing left out or guessed', async () => {
      const page = await openBundle(FILES, form);
      expectColors(await page.draw('mesh!blender.obj'), allOver([124, 124, 124]));
      expect(
        await page.inspect('mesh!blender.obj', ({ material }) => [!!material.normalMap, material.type]),
      ).to.deep.equal([true, 'MeshPhongMaterial']);
      expectNear([(await page.measure('mesh!edge.obj')).area], [4]);
      expectColors(await page.draw('mesh!colors.obj'), allOver(RED), 6);
      expect(
        await page.inspect('object!groups.obj', ({ children }) => children.map(({ name }) => name)),
      ).to.deep.equal(['Chair', 'Table']);
      const far = await page.measure('object!far.obj');
      expectNear([far.area, far.min[2], far.max[2]], [0.04, 5412345, 5412345.2]);
      expectColors(await page.draw('mesh!legacy.obj'), allOver(RED));
      expect(await page.inspect('material!stray.json', ({ name }) => name)).to.equal('décor é');
      await page.inspect('shader!stray.glsl', (text) => text);

      const warnings = await page.warnings();
      expect(warnings.map(({ code }) => code)).to.deep.equal(WARNINGS.map(([code]) => code));
      const checked = (await runTool(page.site.root, ['check', 'bundles/a.bundle'])).output;
      WARNINGS.forEach(([, message], at) => {
        expect(warnings[at].message).to.match(message);
        expect(checked).to.include(message.source.replace(/^\S+ /, ''));
      });
    });
  });
}
