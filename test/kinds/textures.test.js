import { expect } from 'chai';
import {
  KHR_DF_TRANSFER_SRGB,
  VK_FORMAT_R8G8B8A8_SRGB,
  createDefaultContainer,
  write,
} from 'three/addons/libs/ktx-parse.module.js';
import { corpusFile, describeWithCorpus } from '../support/corpus.js';
import { allOver, openBundle, openLoose } from '../support/loading.js';
import { BLUE, CLEAR, GREEN, GREY, RED, quadrantAt, quadrants, solid } from '../support/png.js';
import { BLOCKS, bytesOf, dds, fixture, grid } from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, expectColors } from '../support/site.js';

const UPSIDE_DOWN = [2, 3, 0, 1].map((at) => DRAWN_QUADRANTS[at]);
const pixel = quadrantAt(16);
const bgra = ([red, green, blue, alpha]) => [blue, green, red, alpha];
const opaque = (color) => (color === CLEAR ? BLUE : color);
const blocks = (encoding, count = 4) => grid(count, (x, y) => BLOCKS[encoding](quadrantAt(count)(x, y)));

const tga = (type, descriptor, pixels) =>
  bytesOf([0, 0, type, 0, 0, 0, 0, 0], Uint16Array.of(0, 0, 16, 16), [32, descriptor], pixels);

function ktx2(levelData, { keyValue = {}, ...fields } = {}) {
  const container = {
    ...createDefaultContainer(),
    vkFormat: VK_FORMAT_R8G8B8A8_SRGB,
    pixelWidth: 16,
    pixelHeight: 16,
    levelCount: 1,
    keyValue,
    ...fields,
  };
  container.dataFormatDescriptor[0].transferFunction = KHR_DF_TRANSFER_SRGB;
  container.dataFormatDescriptor[0].bytesPlane[0] = 4;
  container.levels = [
    { levelData, uncompressedByteLength: fields.supercompressionScheme ? 1024 : levelData.length },
  ];
  return write(container);
}

/** A Zstandard frame of 1,024 bytes in one stored block. */
const zstd = (bytes) => bytesOf([0x28, 0xb5, 0x2f, 0xfd, 0x60, 0, 3, 0x01, 0x20, 0], bytes);

const FIXTURES = [
  ...['jpg', 'gif', 'bmp', 'webp', 'avif', 'hdr', 'exr', 'dds'].map((extension) => `quadrants.${extension}`),
  'progressive.jpg',
  'etc1s.ktx2',
  'uastc.ktx2',
];

const IMAGES = {
  ...Object.fromEntries(FIXTURES.map((name) => [name, fixture(name)])),
  'plain.png': quadrants(),
  'CAPITALS.PNG': quadrants(),
  'really a png.jpeg': quadrants(),
  'top-down.tga': tga(
    2,
    0x28,
    grid(16, (x, y) => bgra(pixel(x, y))),
  ),
  'bottom-up.tga': tga(
    2,
    0x08,
    grid(16, (x, y) => bgra(pixel(x, 15 - y))),
  ),
  'run-length.tga': tga(
    10,
    0x28,
    grid(16, (x, y) => (x % 8 ? [] : [0x87, ...bgra(pixel(x, y))])),
  ),
  'dxt1.dds': dds({ code: 'DXT1' }, blocks('BC1')),
  'dxt3.dds': dds({ code: 'DXT3' }, blocks('BC2')),
  'dxt5.dds': dds({ code: 'DXT5' }, blocks('BC3')),
  'dx10-bc3.dds': dds({ code: 78 }, blocks('BC3')),
  'dx10-bc7.dds': dds({ code: 99 }, blocks('BC7')),
  'dx10-rgba.dds': dds({ code: 28 }, grid(16, pixel)),
  'some-mipmaps.dds': dds({ code: 'DXT5', levels: 2 }, blocks('BC3'), blocks('BC3', 2)),
  'odd-mipmaps.dds': dds(
    { code: 'DXT5', width: 24, levels: 5 },
    ...[6, 3, 2, 1, 1].map((count) => blocks('BC3', count)),
  ),
  'bgra.dds': dds(
    { masks: [32, 0xff0000, 0xff00, 0xff, 0xff000000] },
    grid(16, (x, y) => bgra(pixel(x, y))),
  ),
  'bgrx.dds': dds(
    { masks: [32, 0xff0000, 0xff00, 0xff] },
    grid(16, (x, y) => bgra(opaque(pixel(x, y))).fill(0, 3)),
  ),
  'bgr.dds': dds(
    { masks: [24, 0xff0000, 0xff00, 0xff] },
    grid(16, (x, y) => bgra(opaque(pixel(x, y))).slice(0, 3)),
  ),
  'raw.ktx2': ktx2(grid(16, pixel)),
  'zstd.ktx2': ktx2(zstd(grid(16, pixel)), { supercompressionScheme: 2 }),
  'bottom-up.ktx2': ktx2(
    grid(16, (x, y) => pixel(x, 15 - y)),
    { keyValue: { KTXorientation: 'ru' } },
  ),
};

/** Block compression keeps five bits of a channel. */
const toleranceOf = (name) => (/dds|ktx2|avif/.test(name) ? 9 : 3);

async function expectAll(page, refOf, expected) {
  const faults = [];
  for (const name of Object.keys(IMAGES)) {
    try {
      expectColors(await page.draw(refOf(name)), expected, toleranceOf(name));
    } catch ({ message }) {
      faults.push(`${name}: ${message}`);
    }
  }
  expect(faults).to.deep.equal([]);
}

describe('texture!', () => {
  for (const form of FORMS) {
    it(`draws every image format upright, in its colours and with its transparency, ${form.title}`, async () => {
      const page = await openBundle(IMAGES, form);
      await expectAll(page, (name) => `texture!${name}`, DRAWN_QUADRANTS);
      expect(await page.warnings()).to.deep.equal([]);
    });
  }

  it('draws every image format the other way up with flipY off', async () => {
    const settings = Object.keys(IMAGES).map((name) => [
      `texture/${name}.json`,
      { image: `texture!./${name}`, flipY: false },
    ]);
    const page = await openBundle({ ...IMAGES, ...Object.fromEntries(settings) });
    await expectAll(page, (name) => `texture!${name}.json`, UPSIDE_DOWN);
  });

  it('draws what TextureLoader does, half-transparent pixels included', async () => {
    const page = await openLoose({ 'a.png': solid([200, 100, 0, 128]) });
    const peer = await page.evaluate(async () => {
      const texture = await new THREE.TextureLoader().loadAsync('/bundles/a.bundle/a.png');
      return probe.drawTexture(Object.assign(texture, { colorSpace: THREE.SRGBColorSpace }));
    });
    expectColors(await page.draw('texture!a.png'), peer, 0);
  });

  it('keeps the values above 1 of an HDR image, as linear ones', async () => {
    // A mantissa of 128 under the exponent 131 is 4.
    const page = await openLoose({
      'a.hdr': bytesOf('#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n', [128, 0, 0, 131]),
    });
    const [red, colorSpace] = await page.inspect('texture!a.hdr', (one) => [
      THREE.DataUtils.fromHalfFloat(one.image.data[0]),
      one.colorSpace,
    ]);
    expect(red).to.be.closeTo(4, 0.02);
    expect(colorSpace).to.equal('srgb-linear');
  });

  it("draws a DDS image's own mipmaps", async () => {
    const levels = [16, 4, 1, 1, 1].map((count, level) =>
      bytesOf(...Array(count).fill(BLOCKS.BC1(level ? GREEN : RED))),
    );
    const page = await openLoose({ 'a.dds': dds({ code: 'DXT1', levels: 5 }, ...levels) });
    expectColors(await page.draw('texture!a.dds'), allOver(RED));
    expectColors(
      await page.inspect('texture!a.dds', (one) => (one.repeat.set(16, 16), probe.drawTexture(one))),
      allOver(GREEN),
    );
  });

  it('draws BC4 as grey and BC5 as red and green, upright, as linear values', async () => {
    const channel = (value) => [value, 0, 0, 0, 0, 0, 0, 0];
    const page = await openLoose({
      'bc4.dds': dds({ code: 'ATI1', width: 8 }, ...[255, 0, 55, 0].map(channel)),
      'bc5.dds': dds({ code: 83, width: 8 }, ...[255, 0, 0, 255, 55, 0, 0, 0].map(channel)),
    });
    // A linear 55 is drawn as sRGB's 128.
    const [red, green, dark, black] = [RED, GREEN, [128, 0, 0], [0, 0, 0]].map((color) => color.slice(0, 3));
    expectColors(await page.draw('texture!bc4.dds'), [[255, 255, 255], black, [128, 128, 128], black]);
    expectColors(await page.draw('texture!bc5.dds'), [red, green, dark, black]);
  });

  it('transcodes a Basis image for the renderer that was set', async () => {
    const page = await openLoose({ 'a.ktx2': fixture('uastc.ktx2') });
    await page.evaluate(() => {
      const { extensions } = probe.renderer;
      const { has } = extensions;
      extensions.has = (name) => !name.includes('compress') && has(name);
      lib.setRenderer(probe.renderer);
    });
    expect(await page.inspect('texture!a.ktx2', ({ format }) => format === THREE.RGBAFormat)).to.equal(true);
    expectColors(await page.draw('texture!a.ktx2'), DRAWN_QUADRANTS);
  });

  it('smooths an uncompressed KTX2 image as it does any other', async () => {
    const page = await openLoose({ 'a.ktx2': IMAGES['raw.ktx2'] });
    expect(
      await page.inspect('texture!a.ktx2', (one) =>
        [one.magFilter, one.minFilter].map((filter) => filter === THREE.LinearFilter),
      ),
    ).to.deep.equal([true, true]);
  });

  it('gives a cube for a DDS cube map, with each face in its place', async () => {
    const colors = [RED, GREEN, BLUE, GREY, [255, 255, 0, 255], [0, 255, 255, 255]];
    const faces = colors.flatMap((color) => Array(3).fill(BLOCKS.BC1(color)));
    const page = await openLoose({
      'old.dds': dds({ code: 'DXT1', width: 4, levels: 3, cube: true }, ...faces),
      'dx10.dds': dds({ code: 71, width: 4, levels: 3, cube: true }, ...faces),
      'plain.dds': dds({ code: 28, width: 4, cube: true }, ...colors.map((color) => grid(4, () => color))),
    });
    for (const name of ['old', 'dx10', 'plain']) {
      const drawn = await page.inspect(`texture!${name}.dds`, (value) =>
        ['1,0,0', '-1,0,0', '0,1,0', '0,-1,0', '0,0,1', '0,0,-1'].map((direction) => {
          const fragmentShader = `uniform samplerCube map;
            void main() { gl_FragColor = linearToOutputTexel(textureCube(map, vec3(${direction}))); }`;
          return probe.drawMaterial(
            new THREE.ShaderMaterial({ uniforms: { map: { value } }, fragmentShader }),
          )[0];
        }),
      );
      expectColors(
        drawn,
        colors.map((color) => color.slice(0, 3)),
        5,
      );
    }
  });

  it('fails on an image that is cut off, or is something else', async () => {
    const names = [
      'plain.png',
      'top-down.tga',
      'run-length.tga',
      'quadrants.jpg',
      'quadrants.webp',
      'quadrants.bmp',
      'quadrants.hdr',
      'quadrants.exr',
      'dxt1.dds',
      'raw.ktx2',
      'etc1s.ktx2',
    ];
    const files = Object.fromEntries(
      names.flatMap((name) => [
        [`cut ${name}`, IMAGES[name].subarray(0, Math.floor(IMAGES[name].length * 0.6))],
        [`text ${name}`, 'Access denied. '.repeat(20)],
      ]),
    );
    const page = await openLoose(files);
    for (const name of Object.keys(files))
      await page.expectFailure(
        `texture!${name}`,
        'BAD_FILE',
        name.startsWith('text') ? /Access denied/ : /image/,
      );
  });

  it('fails on a KTX2 image that cannot be transcoded or drawn', async () => {
    const page = await openLoose({
      'damaged.ktx2': fixture('etc1s.ktx2').fill(0, 44, 48),
      'cube.ktx2': ktx2(new Uint8Array(6 * 1024), { faceCount: 6 }),
    });
    await page.expectFailure('texture!damaged.ktx2', 'BAD_FILE', /could not be decoded/);
    await page.expectFailure('texture!cube.ktx2', 'UNSUPPORTED', /uncompressed/);
  });

  it('refuses an image above limits.imageSize in every format', async () => {
    const page = await openLoose(IMAGES, { limits: { imageSize: 15 } });
    for (const name of Object.keys(IMAGES))
      await page.expectFailure(`texture!${name}`, 'LIMIT', /limits.imageSize/);
  });

  it('fails while the Basis transcoder is missing, and loads once it is back', async () => {
    const page = await openLoose({ 'a.ktx2': fixture('etc1s.ktx2') });
    for (const file of ['basis_transcoder.wasm', 'basis_transcoder.js']) {
      page.site.server.intercept = ({ path, response }) =>
        path.endsWith(file) && response.writeHead(404).end();
      await page.expectFailure('texture!a.ktx2', 'NOT_FOUND', new RegExp(file));
    }
    page.site.server.intercept = undefined;
    expectColors(await page.draw('texture!a.ktx2'), DRAWN_QUADRANTS, 9);
  });

  it('says what a Content-Security-Policy must allow for a compressed KTX2 image', async () => {
    const page = await openLoose(IMAGES);
    await page.evaluate(() =>
      document.head.append(
        Object.assign(document.createElement('meta'), {
          httpEquiv: 'Content-Security-Policy',
          content: "default-src 'self'",
        }),
      ),
    );
    for (const name of ['etc1s.ktx2', 'zstd.ktx2'])
      await page.expectFailure(`texture!${name}`, 'UNSUPPORTED', /Content-Security-Policy must allow/);
    expectColors(await page.draw('texture!raw.ktx2'), DRAWN_QUADRANTS);
  });
});

const [DXT1, DXT5] = [0x83f0, 0x83f3];

/** The format, width, height and number of mipmaps, and WebGL's error after drawing it. */
const ddsFacts = (page, name) =>
  page.inspect(`texture!${name}.dds`, (one) => {
    probe.drawTexture(one);
    return [
      one.format,
      one.image.width,
      one.image.height,
      one.mipmaps.length,
      probe.renderer.getContext().getError(),
    ];
  });

describe('A DDS image with mipmaps down to one pixel', () => {
  it('has its encoding, size and mipmaps, square or not', async () => {
    const blocks = (encoding, count) => Array(count).fill(BLOCKS[encoding](RED));
    const page = await openLoose({
      'square.dds': dds({ code: 'DXT1', levels: 5 }, ...blocks('BC1', 16 + 4 + 1 + 1 + 1)),
      'wide.dds': dds({ code: 'DXT5', height: 8, levels: 5 }, ...blocks('BC3', 8 + 2 + 1 + 1 + 1)),
    });
    expect(await ddsFacts(page, 'square')).to.deep.equal([DXT1, 16, 16, 5, 0]);
    expect(await ddsFacts(page, 'wide')).to.deep.equal([DXT5, 16, 8, 5, 0]);
  });
});

describeWithCorpus('DDS files from a real exporter', () => {
  it('have their encoding, size and mipmaps', async () => {
    const page = await openLoose({
      'eye.dds': corpusFile('dds/James_Eye_Green.dds'),
      'lash.dds': corpusFile('dds/James_EyeLashTopTran.dds'),
    });
    expect(await ddsFacts(page, 'eye')).to.deep.equal([DXT1, 256, 256, 9, 0]);
    expect(await ddsFacts(page, 'lash')).to.deep.equal([DXT5, 256, 128, 9, 0]);
  });
});
