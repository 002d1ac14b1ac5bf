import { expect } from 'chai';
import { corpusFile, describeWithCorpus, mismatch } from '../support/corpus.js';
import { fbx } from '../support/fbx.js';
import { SQUARE_SHAPE, expectShape, openBundle, openLoose } from '../support/loading.js';
import { quadrants } from '../support/png.js';
import { expectSameAsFolder } from '../support/same-as-folder.js';
import { DRAWN_QUADRANTS, FORMS, Site, expectColors } from '../support/site.js';

const withSettings = (settings, text = fbx()) => {
  const lines = Object.entries(settings).map(([name, value]) => `P: "${name}", "double", "", "",${value}`);
  return `${text}GlobalSettings: {\n Properties70: {\n${lines.join('\n')}\n}\n}\n`;
};
const inMetres = (text) => withSettings({ UnitScaleFactor: 100 }, text);
const warningsOf = (page) => page.evaluate(() => warnings.map(({ code, message }) => `${code} ${message}`));
const listed = (page) =>
  page.evaluate(async () => Object.keys((await lib.load('bundle!a.bundle')).RESOURCES.mesh ?? {}));

describe('FBX', () => {
  for (const form of FORMS) {
    it(`is read with named and embedded textures, by name only, ${form.title}`, async () => {
      const files = {
        'mesh/named.fbx': inMetres(),
        'mesh/embedded.fbx': inMetres(
          fbx(`\n    Content: ,\n"${quadrants().toString('base64')}"`).replaceAll('picture.', 'other.'),
        ),
        'mesh/art/picture.png': quadrants(),
      };
      const page = await openBundle(files, form);
      for (const name of ['named', 'embedded']) {
        expectShape(await page.measure(`mesh!${name}.fbx`), SQUARE_SHAPE);
        expectColors(await page.draw(`object!${name}.fbx`), DRAWN_QUADRANTS.with(3, [0, 0, 0]));
      }
      expect(await warningsOf(page)).to.deep.equal([]);
      expect(await listed(page)).to.deep.equal([]);
      const chunks = await page.evaluate(() =>
        performance.getEntriesByType('resource').map(({ name }) => name),
      );
      expect(chunks.some((name) => name.includes('chunks/fbx'))).to.equal(!form.pack);
    });
  }

  it('turns Z-up centimetres into Y-up metres', async () => {
    const page = await openLoose({ 'a.fbx': withSettings({ UpAxis: 2 }) });
    const flat = { area: 0.0004, min: [-0.01, 0, -0.01], max: [0.01, 0, 0.01] };
    expect(mismatch(await page.measure('mesh!a.fbx'), flat) || '').to.equal('');
  });

  it('loses only a damaged layer or an unread map, and names each once', async () => {
    const text = inMetres()
      .replace('*8', '*2')
      .replace('0,0,1,0,1,1,0,1', '0,0')
      .replace('DiffuseColor', 'ShininessExponent');
    const page = await openLoose({ 'a.fbx': text });
    expectShape(await page.measure('mesh!a.fbx'), SQUARE_SHAPE);
    const warned = await warningsOf(page);
    expect(warned).to.have.length(2);
    expect(warned.join()).to.match(/LEFT_OUT.*ShininessExponent map, in "paint".*LEFT_OUT.*UV, in "square"/);
  });

  it('refuses an old, cut-off or damaged file, and says why', async () => {
    const page = await openLoose({
      'old.fbx': fbx().replace('7400', '6100'),
      'cut.fbx': fbx().slice(0, -30),
      'binary.fbx': Buffer.from('Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\xff', 'latin1'),
      'index.fbx': fbx().replace('0,1,2,-4', '0,1,9,-4'),
      'loop.fbx': fbx().replace('"OO",2,0', '"OO",2,2'),
    });
    await page.expectFailure('mesh!old.fbx', 'UNSUPPORTED', /is FBX 6.1/);
    await page.expectFailure('mesh!cut.fbx', 'BAD_FILE', /cut off/);
    await page.expectFailure('mesh!binary.fbx', 'BAD_FILE', /cut off/);
    await page.expectFailure('mesh!index.fbx', 'BAD_FILE', /vertex 9/);
    await page.expectFailure('mesh!loop.fbx', 'BAD_FILE', /inside itself/);
  });
});

describeWithCorpus('Real FBX files', () => {
  const names = [
    'animation_with_skeleton.fbx',
    'cubes_with_mirroring_and_pivot.fbx',
    'knight_texture.png',
    'sword_1handed.bin',
    'sword_1handed.fbx',
    'sword_1handed.gltf',
  ];
  const files = () => Object.fromEntries(names.map((name) => [name, corpusFile(`fbx/${name}`)]));

  it('a sword matches its glTF twin, and a skeleton plays', async () => {
    const page = await openBundle(files());
    const [sword, twin] = [
      await page.measure('mesh!sword_1handed.fbx'),
      await page.measure('mesh!sword_1handed.gltf'),
    ];
    expect(mismatch(sword, twin) || '').to.equal('');
    const moved = await page.evaluate(async () => {
      const root = await lib.load('object!a.bundle/animation_with_skeleton.fbx');
      const mesh = root.getObjectByProperty('isSkinnedMesh', true);
      const mixer = new THREE.AnimationMixer(root);
      const [clip] = root.animations;
      mixer.clipAction(clip).play();
      const [start, middle] = [0, clip.duration / 2].map((time) => {
        mixer.setTime(time);
        root.updateMatrixWorld(true);
        mesh.computeBoundingBox();
        return mesh.boundingBox.getSize(new THREE.Vector3());
      });
      return start.distanceTo(middle) / start.length();
    });
    expect(moved).to.be.above(0.01);
  });

  for (const flags of [[], ['--optimize']]) {
    it(`are the same from a pack ${flags}`, async () => {
      const { failures, output } = await expectSameAsFolder(
        new Site().write(files(), 'bundles/a.bundle'),
        flags,
      );
      expect(failures).to.deep.equal([]);
      expect(JSON.stringify(output)).not.to.match(/\.fbx (has|is|could)/);
    });
  }
});
