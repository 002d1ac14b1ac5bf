import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { createDefaultContainer, write } from 'three/addons/libs/ktx-parse.module.js';
import { expectNear, expectShape, openBundle, openLoose, withLoading } from '../support/loading.js';
import { REVISION } from '../support/revision.js';
import { PLACED_SHAPE, collada, colladaSource, gltfSquare } from '../support/samples.js';
import { FORMS, ROOT, Site } from '../support/site.js';

const EXTENSIONS = {
  KHR_materials_iridescence: { iridescenceFactor: 1, iridescenceThicknessMaximum: 700 },
  KHR_materials_dispersion: { dispersion: 5 },
  KHR_materials_diffuse_roughness: { diffuseRoughnessFactor: 0.5 },
};

const curve = (semantic, values, stride, type) => ({
  source: colladaSource(semantic, values, stride, type),
  input: `<input semantic="${semantic}" source="#${semantic}"/>`,
});

/** x goes from 0 to 8 in three seconds, with both handles at 0 and at thirds of the time. So it is 8 (t / 3)³. */
const EASE_IN = [
  curve('INPUT', [0, 3], 1),
  curve('OUTPUT', [0, 8], 1),
  curve('IN_TANGENT', [-1, 0, 2, 0], 2),
  curve('OUT_TANGENT', [1, 0, 4, 8], 2),
  curve('INTERPOLATION', ['BEZIER', 'BEZIER'], 1, 'Name'),
];

const FILES = {
  'mesh/glass.gltf': gltfSquare({
    extensionsUsed: Object.keys(EXTENSIONS),
    materials: [{ extensions: EXTENSIONS }],
  }),
  // As GLTFExporter writes a square that is turned by half about (1, 0, 0).
  'mesh/door.gltf': gltfSquare({
    nodes: [
      {
        name: 'door',
        translation: [1, 0, 0],
        rotation: [0, 0, 1, 0],
        extras: { pivot: [1, 0, 0] },
        children: [1],
      },
      { mesh: 0, translation: [-1, 0, 0] },
    ],
    animations: [{ name: 'open', channels: [], samplers: [], extras: { loop: true } }],
  }),
  'mesh/slide.dae': collada({
    nodes: `<node id="square" name="square"><translate sid="place">0 0 0</translate>${PLACED_SHAPE}</node>`,
    libraries: `<library_animations><animation>${EASE_IN.map(({ source }) => source).join('')}
      <sampler id="ease">${EASE_IN.map(({ input }) => input).join('')}</sampler>
      <channel source="#ease" target="square/place.X"/></animation></library_animations>`,
  }),
};

async function expectLeftOut(page, revision, features) {
  const told = (await page.warnings()).map(
    ({ code, message }) => `${code} ${/needs three r(\d+)/.exec(message)?.[1]}`,
  );
  expect(told).to.have.members(
    features.filter((since) => since > revision).map((since) => `LEFT_OUT ${since}`),
  );
}

const valuesOf = (value) => {
  const material = value.material ?? value;
  const thickness = material.iridescenceThicknessMaximum ?? material.iridescenceThicknessRange[1];
  return [thickness, material.dispersion ?? 'none', material.diffuseRoughness ?? 'none'];
};

const glassOn = (revision) => [700, revision >= 164 ? 5 : 'none', revision >= 187 ? 0.5 : 'none'];

async function expectModels(page, revision) {
  expect(await page.inspect('mesh!glass.gltf', valuesOf)).to.deep.equal(glassOn(revision));
  expectShape(await page.measure('object!door.gltf'), { area: 4, min: [1, -1, 0], max: [3, 1, 0] });
  expect(await page.inspect('object!door.gltf', ({ animations }) => animations[0].userData)).to.deep.equal({
    loop: true,
  });
  const middle = await page.inspect('object!slide.dae', (root) => {
    const mixer = new THREE.AnimationMixer(root);
    mixer.clipAction(root.animations[0]).play();
    mixer.update(1.5);
    return probe.measure(root).min[0] + 1;
  });
  expectNear([middle], [1]);
  await expectLeftOut(page, revision, [164, 183, 187]);
}

describe(`What not every three has, on r${REVISION}`, () => {
  for (const form of FORMS) {
    it(`a model keeps what it can, and a warning names the revision for the rest, ${form.title}`, async () => {
      await expectModels(await openBundle(FILES, form), REVISION);
    });
  }

  it('a pack from the newest three loads in the same way', async () => {
    const site = new Site().write(FILES, 'bundles/a.bundle');
    const command = [join(ROOT, 'dist/cli/main.js'), 'pack', 'bundles/a.bundle'];
    await promisify(execFile)(process.execPath, command, { cwd: site.root });
    await expectModels(withLoading(await site.open({ packed: true }), site), REVISION);
  });

  it('a pack from this three has lost nothing on the newest', async () => {
    const site = new Site({ 'newest.js': readFileSync(join(ROOT, 'dist/amd/three.js')) });
    await site.bundle('a.bundle', FILES, { pack: [] });
    const page = await site.open({ packed: true }, { paths: { three: '/newest' } });
    await expectModels(withLoading(page, site), Infinity);
  });

  it('a material file may use the names of the newest three', async () => {
    const values = {
      iridescenceThicknessMaximum: 700,
      dispersion: 5,
      diffuseRoughness: 0.5,
      allowOverride: true,
    };
    const page = await openLoose({ 'material/glass.json': { type: 'MeshPhysicalMaterial', ...values } });
    expect(await page.inspect('material!glass.json', valuesOf)).to.deep.equal(glassOn(REVISION));
    await expectLeftOut(page, REVISION, [164, 187]);
  });

  it('a KTX2 image in a format that three cannot upload is refused, with the revision that can', async () => {
    const formats = [
      { vkFormat: 123, since: 163, bytes: 64 },
      { vkFormat: 122, since: 180, bytes: 64 },
      { vkFormat: 153, since: 182, bytes: 8 },
      { vkFormat: 91, since: 184, bytes: 128 },
    ];
    const image = ({ vkFormat, bytes }) =>
      write({
        ...createDefaultContainer(),
        ...{ vkFormat, pixelWidth: 4, pixelHeight: 4, levelCount: 1 },
        levels: [{ levelData: new Uint8Array(bytes), uncompressedByteLength: bytes }],
      });
    const page = await openLoose(
      Object.fromEntries(formats.map((one) => [`texture/${one.since}.ktx2`, image(one)])),
    );
    for (const { since } of formats) {
      const ref = `texture!${since}.ktx2`;
      if (since <= REVISION) expect(await page.inspect(ref, ({ image: { width } }) => width)).to.equal(4);
      else
        await page.expectFailure(
          ref,
          'UNSUPPORTED',
          new RegExp(`needs three r${since}, and this is r${REVISION}`),
        );
    }
  });
});
