import { readFileSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { allOver, openBundle } from '../support/loading.js';
import { RED, quadrants } from '../support/png.js';
import { REVISION } from '../support/revision.js';
import { dds, fixture } from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, expectColors } from '../support/site.js';

const FOLDER = new URL('../fixtures/images/', import.meta.url);
const FILES = Object.fromEntries(
  readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER))]),
);
const codesOf = async (page) => (await page.evaluate(() => warnings)).map(({ code }) => code);

for (const form of FORMS) {
  describe(`An image ${form.title}`, () => {
    it('draws as its PNG does as a normal map and as a matcap, though stored top row first', async () => {
      const basis = { 'etc1s.ktx2': fixture('etc1s.ktx2'), 'uastc.ktx2': fixture('uastc.ktx2') };
      const page = await openBundle({ ...FILES, ...basis }, form);
      const lit = (name) =>
        page.inspect(`texture!${name}`, (normalMap) => {
          normalMap.colorSpace = THREE.NoColorSpace;
          const light = new THREE.DirectionalLight(0xffffff, 3);
          const material = new THREE.MeshLambertMaterial({ normalMap, color: 0x808080 });
          return probe.draw(
            new THREE.Group().add(new THREE.Mesh(new THREE.PlaneGeometry(2, 2), material), light),
          );
        });
      for (const name of ['up.ktx2', 'up.dds']) expectColors(await lit(name), await lit('up.png'));
      for (const name of Object.keys(basis)) {
        const [drawn, isCompressed] = await page.inspect(`texture!${name}`, (matcap) => [
          probe.draw(
            new THREE.Mesh(
              new THREE.SphereGeometry().translate(0, 0, -9),
              new THREE.MeshMatcapMaterial({ matcap }),
            ),
          ),
          matcap.format !== THREE.RGBAFormat,
        ]);
        expectColors(drawn.slice(0, 3), DRAWN_QUADRANTS.slice(0, 3), 9);
        expect(isCompressed, name).to.equal(true);
      }
    });

    it('is opaque in grey DDS, BC4 and 16-bit TGA, and costs a model one map if it cannot be decoded', async () => {
      const page = await openBundle(
        {
          ...FILES,
          'bad.obj': String(FILES['o-l8.obj']).replace('o-l8', 'bad'),
          'bad.mtl': 'newmtl m\nKd 1 0 0\nmap_Kd bad.dds\n',
          'bad.dds': dds({ code: 'YUY2' }, new Uint8Array(512)),
        },
        form,
      );
      for (const name of ['o-l8', 'o-t16', 'o-bc4', 'bad'])
        expectColors(await page.inspect(`mesh!${name}.obj`, (mesh) => probe.draw(mesh)), allOver(RED));
      expect(await codesOf(page)).to.deep.equal(['LEFT_OUT']);
    });

    it('warns once when the app sets flipY, and not when three copies it', async () => {
      const page = await openBundle({ 'a.png': quadrants() }, form);
      const keys = await page.inspect('texture!a.png', (one) => Object.keys(one.clone().copy(one)));
      expect(keys).to.include('flipY');
      expect(await codesOf(page)).to.deep.equal([]);
      await page.inspect('texture!a.png', (one) => void (one.flipY = one.clone().flipY = false));
      expect(await codesOf(page)).to.deep.equal(['NO_EFFECT']);
    });
  });
}

describe('A Basis image on a GPU that has only ETC', () => {
  it('is turned over inside its blocks', async () => {
    const page = await openBundle({ 'a.ktx2': fixture('etc1s.ktx2') });
    await page.evaluate(() => {
      const { extensions } = probe.renderer;
      const { has } = extensions;
      extensions.has = (name) => !/s3tc|bptc|astc/.test(name) && has(name);
      lib.setRenderer(probe.renderer);
    });
    expect(await page.inspect('texture!a.ktx2', ({ format }) => format)).to.be.oneOf([0x9274, 0x9278]);
    expectColors(await page.draw('texture!a.ktx2'), DRAWN_QUADRANTS, 9);
  });
});

describe('A material with chunks', () => {
  it('warns once when WebGPURenderer draws it, and not when WebGLRenderer does', async function () {
    // three.webgpu.js came with r167.
    if (REVISION < 167) this.skip();
    const material = {
      type: 'MeshBasicMaterial',
      chunks: { color_fragment: { after: 'diffuseColor.g = 0.0;' } },
    };
    const page = await openBundle({ 'material/a.json': material, 'material/b.json': material });
    await page.inspect('material!a.json', (one) => probe.drawMaterial(one));
    expect(await codesOf(page)).to.deep.equal([]);
    await page.inspect('material!b.json', async (one) => {
      const GPU = await import('/node_modules/three/build/three.webgpu.js');
      const renderer = await new GPU.WebGPURenderer({ forceWebGL: true }).init();
      const mesh = Object.assign(new GPU.Mesh(new GPU.PlaneGeometry(), one), { frustumCulled: false });
      renderer.render(new GPU.Scene().add(mesh), new GPU.PerspectiveCamera());
    });
    expect(await codesOf(page)).to.deep.equal(['NO_EFFECT']);
  });
});
