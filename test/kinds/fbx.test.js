import { expect } from 'chai';
import { corpusFile, describeWithCorpus, mismatch } from '../support/corpus.js';
import { CUBIC, LINEAR, STEP, animatedFbx, fbx, property, twoSetFbx, withObjects } from '../support/fbx.js';
import { SQUARE_SHAPE, allOver, expectShape, openBundle, openLoose } from '../support/loading.js';
import { GREEN, quadrants } from '../support/png.js';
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
    it(`is read with named and embedded textures on their own UV sets, by name only, ${form.title}`, async () => {
      const files = {
        'mesh/named.fbx': inMetres(),
        'mesh/embedded.fbx': inMetres(
          fbx(`\n    Content: ,\n"${quadrants().toString('base64')}"`).replaceAll('picture.', 'other.'),
        ),
        'mesh/second-set.fbx': inMetres(twoSetFbx(0.75, 0.75)),
        'mesh/art/picture.png': quadrants(),
      };
      const page = await openBundle(files, form);
      for (const name of ['named', 'embedded']) {
        expectShape(await page.measure(`mesh!${name}.fbx`), SQUARE_SHAPE);
        expectColors(await page.draw(`object!${name}.fbx`), DRAWN_QUADRANTS.with(3, [0, 0, 0]));
      }
      for (const kind of ['object', 'mesh'])
        expectColors(await page.draw(`${kind}!second-set.fbx`), allOver(GREEN));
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

  it('names what it draws otherwise than the file says, and nothing that would not show', async () => {
    const slide = (way, seconds = 1, to = 5) =>
      animatedFbx([
        [0, 0, LINEAR],
        [1, 1, way],
        [1 + seconds, to],
      ]);
    const oneSet = /Geometry: 1[^]*?(?=Model: 2)/.exec(fbx())[0].replace('1', '20');
    const cases = [
      [slide(LINEAR)],
      [slide(CUBIC, 1 / 24)],
      [slide(CUBIC, 1, 1)],
      [slide(CUBIC), /LEFT_OUT.*easing and steps.*"square"/],
      [slide(STEP), /LEFT_OUT.*easing and steps.*"square"/],
      [
        withObjects(twoSetFbx(0, 0), `${oneSet}Model: 21, "Model::b", "Mesh" {\n}`, [
          '"OO",20,21',
          '"OO",3,21',
        ]),
        /LEFT_OUT.*UV set.*"picture"/,
      ],
      [fbx().replace('Version: 232', property('Visibility', 0)), /LEFT_OUT.*hiding.*"square"/],
      [Buffer.from(fbx().replace('paint', 'décor'), 'latin1'), /TEXT_ENCODING/],
    ];
    const files = Object.fromEntries(cases.map(([file], at) => [`${at}.fbx`, file]));
    const page = await openLoose({ ...files, 'art/picture.png': quadrants() });
    for (const [at, [, warning]] of cases.entries()) {
      await page.measure(`object!${at}.fbx`);
      const warned = (await warningsOf(page)).filter((text) => text.includes(`${at}.fbx`));
      expect(warned, `file ${at}`).to.have.length(warning ? 1 : 0);
      if (warning) expect(warned[0]).to.match(warning);
    }
  });

  it('gives each node of an animated file a name of its own, for its tracks to find it by', async () => {
    const labels = ['square', 'square_1', 'squ.are'];
    const text = withObjects(
      animatedFbx([
        [0, 0],
        [1, 1],
      ]),
      labels.map((label, at) => `Model: ${20 + at}, "Model::${label}", "Null" {\n}`).join('\n'),
      [],
    );
    const page = await openLoose({ 'a.fbx': text });
    const { names, track } = await page.inspect('object!a.fbx', (root) => ({
      names: root.children[0].children.map(({ name }) => name),
      track: root.animations[0].tracks[0].name,
    }));
    expect(names).to.deep.equal(['square', 'square_1', 'square_2', 'square_3']);
    expect(track).to.equal('square_3.position');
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
