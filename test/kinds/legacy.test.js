import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus } from '../support/corpus.js';
import { SQUARE_SHAPE, expectNear, expectShape, openBundle, openLoose } from '../support/loading.js';
import { quadrants } from '../support/png.js';
import { SQUARE, legacySquare } from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, Site, expectColors } from '../support/site.js';

const SKIN = {
  bones: [
    { parent: -1, name: 'hip', pos: [0, 0, 0], rotq: [0, 0, 0, 1] },
    { parent: 0, name: 'knee', pos: [0, 1, 0], rotq: [0, 0, 0, 1] },
  ],
  skinIndices: [1, 0, 1, 0, 0, 0, 0, 0],
  skinWeights: [1, 0, 1, 0, 1, 0, 1, 0],
};

const CLIP = {
  name: 'kick',
  hierarchy: [
    { keys: [] },
    {
      keys: [
        { time: 0, pos: [0, 1, 0], rot: [0, 0, 0, 1] },
        { time: 1, pos: [4, 1, 0] },
      ],
    },
  ],
};

/** In the page: the first clip's name, and the first vertex half-way through it. */
function halfWay(mesh) {
  const [clip] = mesh.animations;
  const mixer = new THREE.AnimationMixer(mesh);
  mixer.clipAction(clip).play();
  mixer.update(clip.duration / 2);
  mesh.updateMatrixWorld(true);
  return { name: clip.name, vertex: mesh.getVertexPosition(0, new THREE.Vector3()).toArray() };
}

describe('A model in JSON format 3', () => {
  for (const form of FORMS) {
    it(`draws its image upright, and each face in its material and colour, ${form.title}`, async () => {
      const materials = [{ mapDiffuse: 'a.png', transparent: true }];
      const page = await openBundle(
        {
          'mesh/new.json': legacySquare({ materials }),
          'mesh/old.json': legacySquare({
            materials,
            metadata: { formatVersion: 3 },
            uvs: [[0, 1, 1, 1, 1, 0, 0, 0]],
          }),
          'mesh/two.json': legacySquare({
            faces: [2, 0, 1, 3, 1, 66, 1, 2, 3, 0, 0],
            colors: [0x808080],
            materials: [{ shading: 'basic' }, { colorDiffuse: [0, 1, 0] }],
          }),
          'mesh/a.png': quadrants(),
        },
        form,
      );
      for (const name of ['new', 'old']) expectColors(await page.draw(`mesh!${name}.json`), DRAWN_QUADRANTS);
      expectColors((await page.draw('mesh!two.json')).slice(1, 3), [
        [128, 128, 128],
        [0, 255, 0],
      ]);
    });
  }

  it('plays its bone animation through object!, and gives mesh! its rest pose', async () => {
    const page = await openLoose({
      'one.json': legacySquare({ ...SKIN, animation: CLIP }),
      'list.json': legacySquare({ ...SKIN, animations: [CLIP] }),
    });
    for (const file of ['one', 'list']) {
      const { name, vertex } = await page.inspect(`object!${file}.json`, halfWay);
      expect(name).to.equal('kick');
      expectNear(vertex, [1, -1, 0]);
    }
    expectShape(await page.measure('mesh!one.json'), SQUARE_SHAPE);
    expect(await page.warningCodes()).to.deep.equal(['REST_POSE']);
  });

  it('plays numbered morph targets as a clip', async () => {
    const morphTargets = [1, 2, 3, 4].map((size) => ({
      name: `grow_00${size}`,
      vertices: SQUARE.map((value) => value * size),
    }));
    const page = await openLoose({ 'a.json': legacySquare({ morphTargets }) });
    const { name, vertex } = await page.inspect('object!a.json', halfWay);
    expect(name).to.equal('grow_');
    expectNear(vertex, [-3, -3, 0]);
  });

  it('warns of a face that it loses, also as a geometry inside another file', async () => {
    const geometry = legacySquare({ faces: [1, 0, 1, 2, 3, 0, 0, 1, 9] });
    const page = await openLoose({ 'a.json': { geometry } });
    expectShape(await page.measure('mesh!a.json'), SQUARE_SHAPE);
    expect(await page.warningCodes()).to.deep.equal(['LEFT_OUT']);
  });

  it('fails on bones that make no skeleton', async () => {
    const page = await openLoose({
      'ring.json': legacySquare({ ...SKIN, bones: [{ parent: 1 }, { parent: 0 }] }),
      'few.json': legacySquare({ ...SKIN, bones: [{ parent: -1 }] }),
    });
    await page.expectFailure('object!ring.json', 'BAD_FILE', /its own ancestor/);
    await page.expectFailure('object!few.json', 'BAD_FILE', /more bones than its 1/);
  });
});

describe('A bundle from 2015', () => {
  it('loads unchanged, with a geometry, a material and a texture from the folders of their kinds', async () => {
    const lists = { geometry: ['a.json'], material: ['a.json'], mesh: ['a.json'], texture: ['a.png'] };
    const files = {
      'index.js': `/* Generated */ define([],${JSON.stringify({ name: 'old.bundle', revision: 1, ...lists })});`,
      'geometry/a.json': legacySquare({ morphTargets: [{ name: 'rest_001', vertices: SQUARE }] }),
      'material/a.json': { type: 'MeshLambertMaterial', map: 'texture!old.bundle/a.png', transparent: true },
      'mesh/a.json': { geometry: 'geometry!old.bundle/a.json', material: 'material!old.bundle/a.json' },
      'texture/a.png': quadrants(),
    };
    const page = await new Site().write(files, 'bundles/old.bundle').open();
    const { colors, ...facts } = await page.evaluate(async () => {
      const mesh = (await probe.require('bundle!old.bundle')).RESOURCES.mesh['a.json'];
      return { colors: probe.draw(mesh), morphs: mesh.geometry.morphAttributes.position.length, warnings };
    });
    expectColors(colors, DRAWN_QUADRANTS);
    expect(facts).to.deep.equal({ morphs: 1, warnings: [] });
  });
});

describeWithCorpus('A real bundle from 2015', () => {
  it('loads unchanged, with the pale teeth of its texture in the mouth', async () => {
    const lists = {
      geometry: ['monster.json'],
      material: ['monster.json'],
      mesh: ['monster.json'],
      texture: ['monster.jpg'],
    };
    const index = `/* Generated */ define([],${JSON.stringify({ name: 'old.bundle', revision: 1, ...lists })});`;
    const site = new Site()
      .copy(join(CORPUS, 'legacy'), 'bundles/old.bundle')
      .write({ 'bundles/old.bundle/index.js': index });
    const page = await site.open();
    const result = await page.evaluate(async () => {
      const mesh = (await probe.require('bundle!old.bundle')).RESOURCES.mesh['monster.json'];
      const { geometry, material } = mesh;
      // The monster faces +x. Seen from its side, the brightest of it is its teeth.
      const box = new THREE.Box3().setFromBufferAttribute(geometry.attributes.position);
      const camera = new THREE.OrthographicCamera(box.min.x, box.max.x, box.max.y, box.min.y, -1e4, 1e4);
      probe.renderer.render(new THREE.Scene().add(mesh, new THREE.AmbientLight(0xffffff, Math.PI)), camera);
      const pixels = Array.from({ length: 64 * 64 }, (_, at) => [(at % 64) / 64, Math.floor(at / 64) / 64]);
      const palest = pixels
        .map(([x, y]) => ({ x, y, green: probe.pixel(x, y)[1] }))
        .sort((a, b) => b.green - a.green)
        .slice(0, 10);
      return {
        facts: [
          geometry.index.count / 3,
          geometry.morphAttributes.position.length,
          material.map.image.width,
          material.map.image.height,
          warnings,
        ],
        palest,
      };
    });
    expect(result.facts).to.deep.equal([884, 24, 512, 512, []]);
    const inMouth = result.palest.filter(({ x, y }) => x > 0.7 && y > 0.55 && y < 0.85);
    expect(inMouth.length, JSON.stringify(result.palest)).to.be.at.least(8);
  });
});
