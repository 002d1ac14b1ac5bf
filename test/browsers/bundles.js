import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import sharp from 'sharp';
import { dracoSquare } from '../support/encoders.js';
import { shade } from '../support/photo.js';
import { png, quadrants } from '../support/png.js';
import { SQUARE_OBJ, fixture, gltfSquare } from '../support/samples.js';
import { daylight, hdr } from '../support/sky.js';
import { runTool } from '../support/tools.js';
import { loop } from '../support/wav.js';

/** Top left, top right, bottom left, bottom right. Premultiplying would ruin all but the last. */
export const FAINT = [
  [200, 100, 50, 3],
  [10, 200, 90, 1],
  [90, 30, 220, 16],
  [40, 50, 60, 255],
];

/** The quarters of the photograph, which has a preview, and is worth encoding again. */
export const PHOTO = [
  [220, 40, 40],
  [40, 220, 40],
  [128, 128, 128],
  [220, 220, 40],
];

export const PHOTO_SIZE = 256;

const quarterOf = (colors, size, x, y) => colors[(y < size / 2 ? 0 : 2) + (x < size / 2 ? 0 : 1)];

const isMiddle = (at) => Math.abs((at % (PHOTO_SIZE / 2)) - PHOTO_SIZE / 4) < 24;

/** Each quarter is plain at its middle, and noise along its bottom makes it large. `alpha` is that of the left edge. */
const photo = (alpha) =>
  png(PHOTO_SIZE, PHOTO_SIZE, (x, y) => [
    ...(isMiddle(x) && isMiddle(y)
      ? quarterOf(PHOTO, PHOTO_SIZE, x, y)
      : [0, 1, 2].map((channel) => shade(y % 128 < 96 ? x : x * y, x, channel))),
    x < 8 ? alpha : 255,
  ]);

const textured = (uri) =>
  gltfSquare({
    materials: [
      {
        alphaMode: 'BLEND',
        pbrMetallicRoughness: { baseColorTexture: { index: 0 } },
        extensions: { KHR_materials_unlit: {} },
      },
    ],
    extensionsUsed: ['KHR_materials_unlit'],
    textures: [{ source: 0 }],
    images: [{ uri }],
  });

const objWith = (name, image) => ({
  [`${name}.obj`]: SQUARE_OBJ.replace('square.mtl', `${name}.mtl`),
  [`${name}.mtl`]: `newmtl décor\nKd 1 1 1\nKs 0 0 0\nmap_Kd ${image}`,
});

const faint = png(16, 16, (x, y) => quarterOf(FAINT, 16, x, y));

const KIT = {
  ...objWith('photo', 'photo.png'),
  'photo.png': photo(255),
  'quadrants.png': quadrants(),
  'square.gltf': textured('quadrants.png'),
  'faint.png': faint,
  'texture/unflipped.json': { image: 'texture!./faint.png', flipY: false },
  'object/spinner.json': {
    children: [],
    scripts: [{ script: 'script!./spin.js', attributes: { speed: 2 } }],
  },
  'script/spin.js': `define(['three-bundles/scripts'], ({ Script }) => class Spin extends Script {
    static attributes = { speed: { type: 'number', default: 1 } };
    update(dt) { this.object.rotation.y += this.speed * dt; }
  });`,
};

export const FORMS = {
  folder: undefined,
  baked: [],
  gzipped: ['--gzip'],
  optimised: ['--optimize'],
};

/** With alpha in use, so that WebKit decodes the preview through an <img>. */
const PREVIEWED = { ...objWith('photo', 'photo.png\nd 0.999'), 'photo.png': photo(0) };

export const IMAGES = ['jpg', 'gif', 'bmp', 'webp', 'avif', 'hdr', 'exr', 'dds']
  .map((extension) => `quadrants.${extension}`)
  .concat('etc1s.ktx2', 'uastc.ktx2');

export const CUT = ['png', 'jpg', 'webp', 'gif', 'avif']
  .map((extension) => `cut.${extension}`)
  .concat('cut-opaque.png', 'cut.bmp', 'cut-opaque.webp');

async function looseFiles() {
  const cut = async (name) => {
    if (name.endsWith('bmp')) return [name, fixture('quadrants.bmp').subarray(0, -100)];
    const image = sharp(photo(200)).toFormat(name.split('.')[1]);
    const bytes = await (name.includes('opaque') ? image.removeAlpha() : image).toBuffer();
    return [name, bytes.subarray(0, Math.floor(bytes.length * 0.6))];
  };
  return {
    ...Object.fromEntries(IMAGES.map((name) => [name, fixture(name)])),
    ...Object.fromEntries(await Promise.all(CUT.map(cut))),
    ...(await dracoSquare(textured('quadrants.png'))),
    'quadrants.png': quadrants(),
    'faint.webp': await sharp(faint).webp({ lossless: true }).toBuffer(),
    'faint.avif': await sharp(faint).avif({ lossless: true }).toBuffer(),
    'opaque.png': await sharp(faint).removeAlpha().toBuffer(),
    'cube.json': {
      faces: ['opaque', ...Array(5).fill('quadrants')].map((name) => `texture!./${name}.png`),
      flipY: true,
    },
    'clear.png': png(4, 4, () => [10, 200, 90, 0]),
  };
}

/** Writes a web root with every bundle that the browsers load, and gives its path. */
export async function writeSite() {
  const root = mkdtempSync(join(tmpdir(), 'three-bundles-'));
  const write = (path, content) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    const isData = typeof content === 'string' || ArrayBuffer.isView(content);
    writeFileSync(join(root, path), isData ? content : JSON.stringify(content));
  };
  const run = async (...args) => {
    const { code, output } = await runTool(root, args);
    expect(code, output).to.equal(0);
  };
  const bundle = async (name, files, flags) => {
    const folder = `bundles/${name}.bundle`;
    for (const [path, content] of Object.entries(files)) write(`${folder}/${path}`, content);
    await run('index', folder);
    if (flags) await run('pack', folder, ...flags);
  };
  for (const [name, flags] of Object.entries(FORMS)) await bundle(name, KIT, flags);
  for (const format of ['avif', 'webp', 'ktx2']) await bundle(format, PREVIEWED, ['--textures', format]);
  await bundle('outdoors', { 'sky.hdr': hdr(daylight), 'wind.wav': loop({ length: 20_011, channels: 2 }) }, [
    '--optimize',
  ]);
  for (const [path, content] of Object.entries(await looseFiles())) write(`app/loose/${path}`, content);
  const scripts = ['/node_modules/requirejs/require.js', '/test/support/probe.js', '/test/browsers/page.js'];
  const imports = { three: '/node_modules/three/build/three.module.js' };
  write(
    'blank.html',
    `<!doctype html><meta charset="utf-8"><script type="importmap">${JSON.stringify({ imports })}</script>` +
      scripts.map((path) => `<script src="${path}"></script>`).join(''),
  );
  return root;
}
