import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import sharp from 'sharp';
import { ShaderChunk } from 'three';
import { useInSlot } from '../../tools/pack/slot-uses.js';
import { readPackFile } from '../../tools/disk/pack-file.js';
import { photo, shade } from '../support/photo.js';
import { png } from '../support/png.js';
import { dataUrl, gltfSquare } from '../support/samples.js';
import { Site } from '../support/site.js';
import { runTool } from '../support/tools.js';

const SIZE = 96;
const FOLDER = 'a.bundle';

const noise = (x, y) => (Math.sin(x * 12.9898 + y * 78.233) * 43758.5453) % 1;
const plain = (x, y) => [shade(x, y, 0), shade(x, y, 1), shade(x, y, 2), 255];

/** One channel is busy, so that it errs most. */
const busyIn = (channel) =>
  png(SIZE, SIZE, (x, y) => plain(x, y).with(channel, Math.round(128 + 100 * noise(x, y))));

const bumps = png(SIZE, SIZE, (x, y) => {
  const normal = [(shade(x, y, 0) - 128) / 400 + noise(x, y) / 30, (shade(x, y, 1) - 128) / 400, 1];
  return [...normal.map((part) => Math.round(127.5 + (127.5 * part) / Math.hypot(...normal))), 255];
});

const standard = (values) => ({ type: 'MeshStandardMaterial', ...values });

const embedding = (image, material) =>
  gltfSquare({
    materials: [material],
    textures: [{ source: 0 }],
    images: [{ uri: typeof image === 'string' ? image : dataUrl('image/png', image) }],
  });
const COLORED = { pbrMetallicRoughness: { baseColorTexture: { index: 0 } } };

/** Optimises a bundle, and gives the report and the pack's bytes, and `stored(name)` for an image in it. */
async function optimized(files, flags = [], settings = {}) {
  const site = new Site({ 'three-bundles.json': settings }).write(files, FOLDER);
  const { code, output } = await runTool(site.root, ['pack', FOLDER, '--optimize', ...flags]);
  expect(code, output).to.equal(0);
  const file = site.path(`${FOLDER}.prwb`);
  const entries = readPackFile(file);
  const stored = (name) => entries.find(({ id }) => id === `${name}.png`).content;
  return { output, stored, pack: readFileSync(file) };
}

/** The root mean square difference in one channel of two files, in the pixels that `counts`. */
async function errorIn(channel, one, other, counts = () => true) {
  const [a, b] = await Promise.all([one, other].map((file) => sharp(file).ensureAlpha().raw().toBuffer()));
  const pixels = Array.from({ length: a.length / 4 }, (_, at) => at).filter((at) => counts(at % SIZE));
  const sum = pixels.reduce((total, at) => total + (a[4 * at + channel] - b[4 * at + channel]) ** 2, 0);
  return Math.sqrt(sum / pixels.length);
}

describe('The use of an image in a slot', () => {
  it("has the channels that three's shaders read", () => {
    const shaders = Object.values(ShaderChunk).join('\n');
    const slots = `alpha anisotropy ao clearcoat clearcoatRoughness iridescence iridescenceThickness metalness
      roughness sheenRoughness specularIntensity specular thickness transmission emissive light sheenColor specularColor`;
    for (const slot of slots.split(/\s+/).map((name) => `${name}Map`)) {
      const [, variable, direct] = shaders.match(
        new RegExp(`(?:vec4 (\\w+) = )?texture2D\\( ${slot}, \\w+ \\)(?:\\.(\\w+))?`),
      );
      const read = direct ?? shaders.match(new RegExp(`${variable}\\.(\\w+)`))[1];
      expect(useInSlot(slot, {}).channels, slot).to.equal({ x: 'r', y: 'g' }[read] ?? read);
    }
  });

  it('has alpha wherever the material lets it show, and a threshold wherever it cuts out', () => {
    const showing = [
      { transparent: true },
      { blending: 'additive' },
      { alphaHash: true },
      { alphaToCoverage: true },
      { alphaTest: 0.5 },
      { chunks: {} },
      { type: 'SpriteMaterial' },
    ];
    for (const material of showing)
      expect(useInSlot('map', material).channels, JSON.stringify(material)).to.equal('rgba');
    expect(useInSlot('map', {}).channels).to.equal('rgb');
    for (const slot of ['map', 'alphaMap'])
      expect(useInSlot(slot, { transparent: true, alphaTest: 0.2, opacity: 0.5 }).cutoff).to.equal(0.4);
  });

  it('has the factor by which the material amplifies it', () => {
    for (const [slot, material, gain] of [
      ['map', { color: [1, 6, 2] }, 6],
      ['map', { color: 0xffffff }, undefined],
      ['emissiveMap', { emissive: [0.5, 0.5, 0], emissiveIntensity: 10 }, 5],
      ['emissiveMap', { emissive: 0xff0000, emissiveIntensity: 10 }, 10],
      ['lightMap', { lightMapIntensity: 3 }, 3],
      ['envMap', { envMapIntensity: 3 }, 3],
      ['aoMap', { aoMapIntensity: 2 }, 2],
      ['normalMap', { normalScale: [2, -4] }, 4],
      ['clearcoatNormalMap', { clearcoatNormalScale: [3, 3], normalScale: [5, 5] }, 3],
      ['roughnessMap', { roughness: 2 }, 2],
      ['roughnessMap', { roughness: 0.5 }, undefined],
    ])
      expect(useInSlot(slot, material).gain, slot).to.equal(gain);
  });

  it('has the roughness of the layer that its normals bend', () => {
    const coated = { roughness: 0.9, clearcoatRoughness: 0.1 };
    expect(useInSlot('normalMap', coated).roughness).to.equal(0.9);
    expect(useInSlot('clearcoatNormalMap', coated).roughness).to.equal(0.1);
    expect(useInSlot('normalMap', { type: 'MeshPhongMaterial', shininess: 510 }).roughness).to.equal(0.25);
    expect(useInSlot('normalMap', { type: 'MeshPhongMaterial', envMap: 'sky' }).roughness).to.equal(0);
  });

  it("has its texture's colour space and filter, however they are written", () => {
    expect(useInSlot('map', {}, { colorSpace: 'linear' }).srgb).to.equal(false);
    expect(useInSlot('aoMap', {}, { colorSpace: 'srgb' }).srgb).to.equal(true);
    for (const magFilter of [1003, 'nearest', 'THREE.NearestFilter'])
      expect(useInSlot('map', {}, { magFilter }).nearest).to.equal(true);
  });
});

describe('An optimised pack', () => {
  for (const [slot, name, bound] of [
    ['aoMap', 'red', 5],
    ['roughnessMap', 'green', 5],
    ['metalnessMap', 'blue', 5],
    // Soft alpha is WebP's, which may err 1.3 times as much.
    ['sheenRoughnessMap', 'alpha', 1.3 * 5],
    ['map', 'alpha', 1.3 * 4],
  ])
    it(`holds the ${name} of a transparent material's ${slot} within its bound, and reports its error`, async () => {
      const channel = ['red', 'green', 'blue', 'alpha'].indexOf(name);
      const image = busyIn(channel);
      const material = { type: 'MeshPhysicalMaterial', transparent: true, [slot]: 'texture!../a.png' };
      const { stored, output } = await optimized({ 'a.png': image, 'material/a.json': material });
      const error = await errorIn(channel, image, stored('a'));
      expect(error).to.be.below(bound);
      const [, psnr, measured] = /a PSNR of ([\d.]+) dB(?: in (\w+))?, in a\.png/.exec(output);
      expect(Number(psnr)).to.be.at.most(20 * Math.log10(255 / error));
      if (slot !== 'map') expect(measured).to.equal(name);
      expect(output).to.match(/largest error in 8 × 8 texels of \w+ maps: [\d.]+ of 255/);
    });

  it('keeps an image exact if any one of its uses is unknown', async () => {
    const others = {
      bump: standard({ bumpMap: 'texture!../bump.png' }),
      uniform: { type: 'ShaderMaterial', uniforms: { table: { value: 'texture!../uniform.png' } } },
      data: standard({ userData: { table: 'texture!../data.png' } }),
      known: standard({ emissiveMap: 'texture!../known.png' }),
    };
    const files = {};
    for (const [name, other] of Object.entries(others)) {
      files[`${name}.png`] = photo(SIZE);
      files[`material/a-${name}.json`] = standard({ map: `texture!../${name}.png` });
      files[`material/b-${name}.json`] = other;
    }
    const { stored } = await optimized(files);
    for (const name of Object.keys(others))
      expect((await errorIn(1, photo(SIZE), stored(name))) === 0, name).to.equal(name !== 'known');
  });

  it('keeps normals closer where the surface is glossy, by its factor or by its map', async () => {
    const rough = (green) => png(SIZE, SIZE, (x) => [0, green(x), 0, 255]);
    const materials = {
      matt: {},
      polished: { roughness: 0.05 },
      dull: { roughnessMap: 'texture!../rough.png' },
      wet: { roughnessMap: 'texture!../puddle.png' },
    };
    const files = { 'rough.png': rough(() => 200), 'puddle.png': rough((x) => (x < 48 ? 10 : 200)) };
    for (const [name, values] of Object.entries(materials)) {
      files[`${name}.png`] = bumps;
      files[`material/${name}.json`] = standard({ normalMap: `texture!../${name}.png`, ...values });
    }
    const { stored } = await optimized(files);
    const onLeft = (name) => errorIn(0, bumps, stored(name), (x) => x < 48);
    expect(await onLeft('dull')).to.equal(await onLeft('matt'));
    for (const name of ['polished', 'wet'])
      expect(await onLeft(name), name).to.be.below((await onLeft('matt')) / 2);
  });

  it('makes no KTX2 of glossiness, which the loader turns into roughness on a canvas', async () => {
    const extensions = { KHR_materials_pbrSpecularGlossiness: { specularGlossinessTexture: { index: 0 } } };
    const image = photo(SIZE, () => 26);
    const files = { 'gloss.png': image, 'matt.gltf': embedding('gloss.png', { extensions }) };
    const { stored, output } = await optimized(files, ['--textures', 'ktx2']);
    expect(output).to.include('gloss.png is not stored as KTX2');
    expect(await errorIn(3, image, stored('gloss'))).to.be.below(5);
  });

  it('has the very bytes of an image with optimize: false, and of each that such a model has or uses', async () => {
    const images = Array.from({ length: 7 }, (_, at) => photo(SIZE + 4 * at));
    const [own, inside, beside, inMtl, face, otherFace, free] = images;
    const { pack } = await optimized(
      {
        'exact-own.png': own,
        'a.gltf': embedding(inside, COLORED),
        'exact-b.gltf': embedding(inside, COLORED),
        'beside.png': beside,
        'c.gltf': embedding('beside.png', COLORED),
        'exact-d.gltf': embedding('beside.png', COLORED),
        'in-mtl.png': inMtl,
        'e.mtl': 'newmtl e\nmap_Kd in-mtl.png',
        'exact-e.obj': 'mtllib e.mtl\nusemtl e\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3',
        'exact-face.png': face,
        'face.png': otherFace,
        'texture/sky.json': { faces: ['texture!../exact-face.png', ...Array(5).fill('texture!../face.png')] },
        'f.gltf': embedding(free, COLORED),
      },
      ['--max-texture', '80'],
      { files: { 'exact-*': { optimize: false } } },
    );
    expect(images.map((image) => pack.includes(image))).to.deep.equal(images.map((image) => image !== free));
  });
});
