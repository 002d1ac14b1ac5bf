import { expect } from 'chai';
import { on } from '../support/faults.js';
import { allOver, openBundle } from '../support/loading.js';
import { BLUE, GREEN, RED, png, quadrants, solid } from '../support/png.js';
import { expectSameAsFolder } from '../support/same-as-folder.js';
import { SQUARE, SQUARE_INDEX, SQUARE_PRIMITIVE, dataUrl, fixture, gltfSquare } from '../support/samples.js';
import { FORMS, Site, expectColors } from '../support/site.js';
import { gltfWith } from '../support/whole-scene.js';

const GLOSSINESS = 'KHR_materials_pbrSpecularGlossiness';

const textured = (image, fields) =>
  gltfSquare({
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0, baseColorTexture: { index: 0 } } }, {}],
    textures: [{ source: 0 }],
    images: [image],
    ...fields,
  });

const shape = (positions, node = () => ({})) =>
  gltfWith((store) => ({
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0, ...node(store) }],
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0 } }],
    meshes: [
      {
        primitives: [
          {
            attributes: { POSITION: store('VEC3', positions) },
            indices: store('SCALAR', Uint16Array.from(SQUARE_INDEX)),
            material: 0,
          },
        ],
      },
    ],
  }));

const part = (material) => ({
  name: 'Part',
  primitives: [0, 1].map(() => ({ ...SQUARE_PRIMITIVE, material })),
});
const EMBEDDED = { name: 'Albedo', extras: { k: 1 }, uri: dataUrl('image/png', quadrants()) };

const FILES = {
  'q.png': quadrants(),
  'gloss.png': png(8, 8, (x) => [255, 0, 0, x < 4 ? 255 : 51]),
  'names.gltf': textured(
    { uri: 'q.png' },
    {
      scenes: [{ nodes: [0, 1] }],
      nodes: [
        { name: 'Door', mesh: 0 },
        { name: 'Wall', mesh: 1 },
      ],
      meshes: [part(0), part(1)],
    },
  ),
  'first.gltf': textured(EMBEDDED, { extras: { author: 'us' } }),
  'second.gltf': textured(EMBEDDED),
  'jpeg.gltf': textured({ uri: dataUrl('application/octet-stream', fixture('quadrants.jpg')) }),
  'gloss.gltf': textured(
    { uri: 'gloss.png' },
    {
      extensionsUsed: [GLOSSINESS],
      materials: [
        {
          pbrMetallicRoughness: {},
          extensions: {
            [GLOSSINESS]: {
              glossinessFactor: 0.5,
              specularFactor: [0.04, 0.04, 0.04],
              specularGlossinessTexture: { index: 0 },
            },
          },
        },
      ],
    },
  ),
  'far.gltf': shape(
    SQUARE.map((value, at) => (at % 3 === 2 ? 0 : value / 10)),
    () => ({ translation: [3_412_345, 5_412_345, 7] }),
  ),
  'unused-nan.gltf': shape([...SQUARE, NaN, 0, 0]),
  'used-nan.gltf': shape(SQUARE.with(9, NaN)),
  'tinted.gltf': {
    extensionsUsed: ['EXT_mesh_gpu_instancing', 'KHR_materials_diffuse_transmission'],
    ...shape(SQUARE, (store) => ({
      extensions: {
        EXT_mesh_gpu_instancing: {
          attributes: {
            TRANSLATION: store('VEC3', [-1, 0, 0, 1, 0, 0]),
            _COLOR_0: store('VEC3', [1, 0, 0, 0, 1, 0]),
          },
        },
      },
    })),
  },
};

for (const form of FORMS) {
  describe(`What a glTF file holds besides its shapes, ${form.title}`, () => {
    it('has the same names however late an image comes, and textures of its own over one upload', async () => {
      const page = await openBundle(FILES, form);
      page.site.server.intercept = on('q.png', () => new Promise((resolve) => setTimeout(resolve, 200)));
      const names = await page.inspect('object!names.gltf', ({ children }) =>
        children.flatMap((node) => node.children.map(({ name }) => name)),
      );
      expect(names).to.deep.equal(['Part', 'Part_1', 'Part_2', 'Part_3']);

      const seen = await page.evaluate(async () => {
        probe.drawMaterial(new THREE.MeshStandardMaterial());
        const gl = probe.renderer.getContext();
        let uploads = 0;
        gl.texSubImage2D = (...args) => (
          uploads++,
          WebGL2RenderingContext.prototype.texSubImage2D.apply(gl, args)
        );
        const maps = [];
        for (const name of ['first', 'second']) {
          const mesh = await lib.load(`mesh!a.bundle/${name}.gltf`);
          probe.draw(mesh);
          maps.push(mesh.material.map);
        }
        maps[0].offset.x = 0.5;
        const { name, userData, offset } = maps[1];
        const jpeg = (await lib.load('mesh!a.bundle/jpeg.gltf')).material.map.userData.mimeType;
        const { gltfExtras } = (await lib.load('object!a.bundle/first.gltf')).userData;
        return { uploads, name, userData, offset: offset.x, jpeg, gltfExtras };
      });
      expect(seen).to.deep.equal({
        uploads: 1,
        name: 'Albedo',
        userData: { k: 1, mimeType: 'image/png' },
        offset: 0,
        jpeg: 'image/jpeg',
        gltfExtras: { author: 'us' },
      });
    });

    it('keeps glossiness, instance colours and a far place, and loses only its blemishes', async () => {
      const page = await openBundle(FILES, form);
      const roughness = await page.inspect('mesh!gloss.gltf', ({ material }) =>
        probe.drawMaterial(
          new THREE.ShaderMaterial({
            uniforms: { map: { value: material.roughnessMap }, factor: { value: material.roughness } },
            fragmentShader:
              'uniform sampler2D map; uniform float factor; void main() { gl_FragColor = vec4(factor * texture2D(map, gl_FragCoord.xy / 64.0).ggg, 1.0); }',
          }),
        ),
      );
      // 1 − 0.5 × 1, and 1 − 0.5 × 0.2.
      expectColors(
        roughness,
        [128, 230, 128, 230].map((value) => [value, value, value]),
      );
      expect(await page.warnings()).to.deep.equal([]);

      const far = await page.measure('mesh!far.gltf');
      expect(far.area).to.be.closeTo(0.04, 1e-6);
      expect(far.min[1]).to.be.closeTo(5_412_344.9, 1e-5);
      expectColors(
        await page.draw('mesh!tinted.gltf'),
        [RED, GREEN, RED, GREEN].map((color) => color.slice(0, 3)),
        20,
      );
      expect((await page.measure('mesh!unused-nan.gltf')).area).to.equal(4);
      expect((await page.measure('object!used-nan.gltf')).area).to.equal(2);
      expect((await page.warnings()).map(({ code, message }) => `${code} ${message}`).join('\n')).to.match(
        /^LEFT_OUT \S+tinted.*KHR_materials_diffuse_transmission.*\nLEFT_OUT \S+unused-nan.*not numbers.*\nLEFT_OUT \S+used-nan.*$/,
      );
    });

    it('resolves a URI as a URI, and guesses only after that', async () => {
      const uris = {
        root: '/shared/t.png',
        up: '../../shared/t.png',
        query: 't.png?v=2#top',
        foreign: '/Users/artist/t.png',
      };
      const models = Object.entries(uris).map(([name, uri]) => [`${name}.gltf`, textured({ uri })]);
      const page = await openBundle({ ...Object.fromEntries(models), 't.png': solid(BLUE) }, form);
      page.site.write({ 'shared/t.png': solid(GREEN) });
      for (const [name, color] of Object.entries({ root: GREEN, up: GREEN, query: BLUE, foreign: BLUE }))
        expectColors(
          await page.inspect(`mesh!${name}.gltf`, ({ material }) => probe.drawTexture(material.map)),
          allOver(color),
        );
      expect((await page.warnings()).map(({ code, ref }) => `${code} ${ref}`)).to.deep.equal([
        'GUESSED_PATH mesh!a.bundle/foreign.gltf',
      ]);
    });
  });
}

describe('A lossless pack', () => {
  it("gives all that its folder does: textures' names, an attribute's usage and name, flat shading and warnings", async () => {
    const position = { itemSize: 3, type: 'Float32Array', array: SQUARE, name: 'corners', usage: 35048 };
    const geometry = {
      type: 'BufferGeometry',
      name: 'square',
      data: { attributes: { position }, index: { type: 'Uint16Array', array: SQUARE_INDEX } },
    };
    const site = new Site().write({ ...FILES, 'geometry/square.json': geometry }, 'bundles/a.bundle');
    const { output, failures } = await expectSameAsFolder(site);
    expect(output).not.to.include('stored raw');
    expect(failures).to.deep.equal([]);
  });

  it('is not refused by `check` for an image that lies at the root of the site', async () => {
    const site = await new Site().bundle('a.bundle', { 'a.gltf': textured({ uri: '/shared/t.png' }) });
    expect(await site.run('check', 'bundles')).to.include('NOT_CHECKED');
  });
});
