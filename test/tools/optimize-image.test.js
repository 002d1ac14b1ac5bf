import { expect } from 'chai';
import { KHR_DF_TRANSFER_LINEAR, KHR_DF_TRANSFER_SRGB, read } from 'ktx-parse';
import { NodeBasisEncoder } from 'ktx2-encoder';
import sharp from 'sharp';
import { IMAGE_TOLERANCES } from '../../tools/settings/settings-file.js';
import { JPEG } from '../../tools/steps/images/codecs.js';
import { decodeKtx2, encodeKtx2 } from '../../tools/steps/images/ktx2.js';
import { measureAgainst } from '../../tools/steps/images/measure.js';
import { optimizeImage } from '../../tools/steps/images/optimize-image.js';
import { decode } from '../../tools/steps/images/raster.js';
import { searchQuality } from '../../tools/steps/images/search-quality.js';
import { afterTest } from '../support/cleanup.js';
import { startCommand } from '../support/command.js';
import { openBundle, withLoading } from '../support/loading.js';
import { png, quadrantAt } from '../support/png.js';
import { bytesOf, fixture, grid } from '../support/samples.js';
import { DRAWN_QUADRANTS, Site, expectColors } from '../support/site.js';

const COLOR = { role: 'color', channels: 'rgb', flipY: true };
const NORMAL = { ...COLOR, role: 'normal' };
const CUTOUT = { ...COLOR, channels: 'rgba', cutoff: 0.02 };

/** From -1 to 1, and the same for the same arguments. */
const noise = (x, y, seed = 0) => (Math.sin(x * 12.9898 + y * 78.233 + seed * 37.719) * 43758.5453) % 1;
const wave = (x, y, seed, grain) =>
  Math.round(128 + 70 * Math.sin(x / 9 + seed) * Math.cos(y / 13 + seed) + grain * noise(x, y, seed));
const photo = (x, y, grain = 2) => [...[0, 1, 2].map((seed) => wave(x, y, seed, grain)), 255];
const leaf = (x, y) => photo(x, y).with(3, Math.hypot(x - 48, y - 48) < 30 ? 255 : 0);
const unit = (vector) => vector.map((part) => part / Math.hypot(...vector));
const bumps = (x, y) => [
  ...unit([Math.sin(x / 2) + noise(x, y) / 20, Math.cos(y / 3), 1.5]).map((part) =>
    Math.round(127.5 * (part + 1)),
  ),
  255,
];

const optimize = (bytes, uses, more) =>
  optimizeImage({ bytes, extension: 'png', uses, textures: 'avif', ...more });

async function pixelsOf(bytes) {
  const data = await sharp(bytes, { ignoreIcc: true }).toColourspace('srgb').ensureAlpha().raw().toBuffer();
  return Array.from({ length: data.length / 4 }, (_, at) => [...data.subarray(4 * at, 4 * at + 4)]);
}

/** The root mean square of `difference` over the pixels of two files. */
async function rms(one, other, difference) {
  const [a, b] = [await pixelsOf(one), await pixelsOf(other)];
  return Math.sqrt(a.reduce((sum, pixel, at) => sum + difference(pixel, b[at]) ** 2, 0) / a.length);
}
const inColor = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) / Math.sqrt(3);
const direction = (pixel) => pixel.slice(0, 3).map((part) => part / 127.5 - 1);
function inDegrees(a, b) {
  const [u, v] = [a, b].map((pixel) => unit(direction(pixel)));
  return (Math.acos(Math.min(1, u[0] * v[0] + u[1] * v[1] + u[2] * v[2])) * 180) / Math.PI;
}

/** Until the test ends, `change` makes a method from the real one. */
function replace(owner, name, change) {
  const real = owner[name];
  owner[name] = change(real);
  afterTest(() => (owner[name] = real));
}

/** Makes one of sharp's encoders write other pixels than it is given. */
const breakEncoder = (name) =>
  replace(
    sharp.prototype,
    name,
    (real) =>
      function (options) {
        return real.call(this.negate({ alpha: false }), options);
      },
  );

/** Changes what is passed to one method of the KTX2 encoder. */
async function breakBasis(method, change) {
  const basis = await new NodeBasisEncoder().init();
  replace(NodeBasisEncoder.prototype, 'init', () => async () => basis);
  replace(
    basis.BasisEncoder.prototype,
    method,
    (real) =>
      function (...values) {
        return real.apply(this, change(values));
      },
  );
}

describe('optimising an image', () => {
  const PHOTO = png(96, 96, photo);

  for (const [textures, bound] of Object.entries({ avif: 2.6, webp: 1.3 * 2.6 })) {
    it(`stores colour as ${textures}, within its bound, and reports the error`, async () => {
      const {
        bytes,
        extension,
        errors: [error],
      } = await optimize(PHOTO, [COLOR], { textures });
      expect(extension).to.equal(textures);
      expect(bytes.length).to.be.below(PHOTO.length / 3);
      expect(error.value)
        .to.be.closeTo(await rms(PHOTO, bytes, inColor), 0.01)
        .and.below(bound);
    });

    it(`keeps a cut-out's outline and the colour under zero alpha, with ${textures}`, async () => {
      const source = png(96, 96, leaf);
      const { bytes } = await optimize(source, [CUTOUT], { textures });
      expect(bytes.length).to.be.below(source.length / 3);
      expect(await rms(source, bytes, inColor)).to.be.below(bound);
      expect(await rms(source, bytes, (a, b) => (a[3] > 5) - (b[3] > 5))).to.be.below(0.03);
    });
  }

  it('judges a normal map by its angles', async () => {
    const source = png(96, 96, bumps);
    const {
      bytes,
      errors: [error],
    } = await optimize(source, [NORMAL]);
    expect(error.role).to.equal('normal');
    expect(error.value)
      .to.be.closeTo(await rms(source, bytes, inDegrees), 0.01)
      .and.below(3);
  });

  it('reports the largest error in each role of an image, and never prints a smaller one', async () => {
    const [green, blue] = ['g', 'b'].map((channels) => ({ ...COLOR, role: 'data', channels }));
    for (const seed of [0, 1, 2]) {
      const source = png(96, 96, (x, y) => bumps(x, y).with(1 + (seed % 2), wave(x, y, seed, 12) | 192));
      const { bytes, errors } = await optimize(source, [NORMAL, green, blue]);
      const [normal, data] = ['normal', 'data'].map((wanted) => errors.find(({ role }) => role === wanted));
      const angle = await rms(source, bytes, inDegrees);
      const inChannels = await Promise.all([1, 2].map((at) => rms(source, bytes, (a, b) => a[at] - b[at])));
      const psnr = 20 * Math.log10(255 / Math.max(...inChannels));
      expect(Number(/[\d.]+/.exec(normal.text))).to.be.within(angle - 0.002, angle + 0.1);
      expect(Number(/[\d.]+/.exec(data.text))).to.be.within(psnr - 0.1, psnr);
    }
  });

  it('spends bytes on the channels that any use reads', async () => {
    const source = png(96, 96, (x, y) => photo(x, y).with(2, wave(x, y, 2, 40)));
    const [green, blue] = ['g', 'b'].map((channels) => ({ ...COLOR, role: 'data', channels }));
    const [one, both] = [await optimize(source, [green]), await optimize(source, [green, blue])];
    expect(one.bytes.length).to.be.below(both.bytes.length);
    expect(await rms(source, both.bytes, (a, b) => a[2] - b[2])).to.be.below(5);
  });

  it('reports the worst block of 8 × 8 texels too', async () => {
    const { bytes, errors } = await optimize(PHOTO, [COLOR]);
    const [before, after] = [await pixelsOf(PHOTO), await pixelsOf(bytes)];
    const blocks = Array(144).fill(0);
    before.forEach((pixel, at) => {
      blocks[12 * Math.floor(at / 768) + ((at % 96) >> 3)] += inColor(pixel, after[at]) ** 2 / 64;
    });
    expect(errors.find(({ over }) => over === 'block').value).to.be.closeTo(
      Math.sqrt(Math.max(...blocks)),
      0.01,
    );
  });

  it('judges a map as its material amplifies it', async () => {
    const dark = png(96, 96, (x, y) => photo(x, y, 12).map((value, at) => (at < 3 ? value >> 2 : value)));
    const shown = (light) => 255 * (light < 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
    const light = (value) => (value < 11 ? value / 255 / 12.92 : ((value / 255 + 0.055) / 1.055) ** 2.4);
    const asColor = (draw) => (a, b) => inColor(a.map(draw), b.map(draw));
    const steep = (pixel) => pixel.map((value, at) => (at < 2 ? 127.5 + 4 * (value - 127.5) : value));
    const gentle = png(96, 96, (x, y) =>
      photo(x, y, 12)
        .map((value) => 112 + (value >> 3))
        .with(2, 255)
        .with(3, 255),
    );
    for (const [source, use, difference, bound] of [
      [dark, { ...COLOR, gain: 16 }, asColor((value) => shown(16 * light(value))), 4],
      [dark, { ...COLOR, srgb: false }, asColor((value) => shown(value / 255)), 4],
      [dark, { ...COLOR, role: 'data', channels: 'r', gain: 4 }, (a, b) => 4 * (a[0] - b[0]), 5],
      [gentle, { ...NORMAL, gain: 4 }, (a, b) => inDegrees(steep(a), steep(b)), 3],
    ]) {
      const { bytes, errors } = await optimize(source, [use]);
      expect(await rms(source, bytes, difference), JSON.stringify(use))
        .to.be.below(bound)
        .and.closeTo(errors[0].value, 0.01);
    }
  });

  it('multiplies its bounds by the tolerance', async () => {
    const source = png(96, 96, (x, y) => photo(x, y, 9));
    const [strict, usual] = [
      await optimize(source, [COLOR], { tolerance: 0.5 }),
      await optimize(source, [COLOR]),
    ];
    expect(strict.errors[0].value / usual.errors[0].value).to.be.within(0.4, 0.6);
  });

  it('is smaller and further from the source at each lower quality, even where it is smooth', async () => {
    const source = png(96, 96, (x, y) => photo(x / 3, y / 3, 0));
    const results = [];
    for (const tolerance of Object.values(IMAGE_TOLERANCES))
      results.push(await optimize(source, [COLOR], { tolerance }));
    const [low, medium, high] = results.map(({ bytes, errors }) => [bytes.length, errors[0].value]);
    expect(medium[0]).to.be.within(low[0] + 1, high[0] - 1);
    expect(medium[1]).to.be.above(high[1]).and.below(low[1]);
  });

  it('keeps a glossy normal map with hard bevels in AVIF', async () => {
    const normalAt = (x, y) => {
      const radius = Math.hypot((x % 61) - 30, (y % 53) - 26);
      const [across, down] = radius > 17 && radius < 20 ? [(x % 61) - 30, (y % 53) - 26] : [0, 0];
      return unit(
        [x % 61 < 2 ? -15 : across, y % 53 < 2 ? 15 : down, 9].map((part, at) => part + noise(x, y, at) / 20),
      );
    };
    const source = png(128, 128, (x, y) => [
      ...normalAt(x, y).map((part) => Math.round(127.5 * (part + 1))),
      255,
    ]);
    const { extension, fallback, errors } = await optimize(source, [{ ...NORMAL, roughness: 0.1, gain: 2 }]);
    expect([extension, fallback]).to.deep.equal(['avif', undefined]);
    expect(errors[1].value).to.be.below(11);
  });

  it('finds the quality of a large image on a sample, and holds the whole of it to the bounds', async () => {
    // The sample passes over so small a patch, which needs a higher quality than all the rest.
    const isPatch = (x, y) => x >> 3 === 64 && y >> 3 === 64;
    const source = png(1088, 1024, (x, y) => (isPatch(x, y) ? photo(x, y, 30) : photo(x / 4, y / 4, 1)));
    const raster = await decode(source);
    const tried = [];
    const encode = (copy, quality) => (tried.push(copy.width), JPEG.encode(copy, quality));
    const bounds = { color: { perGrain: 1, smooth: 2, grainy: 2, worst: 6 } };
    const { bytes } = await searchQuality(raster, measureAgainst(raster, [COLOR], bounds), {
      ...JPEG,
      encode,
    });
    const patchOf = (file) =>
      sharp(file).extract({ left: 512, top: 512, width: 8, height: 8 }).png().toBuffer();
    expect(await rms(await patchOf(source), await patchOf(bytes), inColor)).to.be.below(6);
    expect(tried[0]).to.equal(512);

    tried.length = 0;
    const loose = { color: { ...bounds.color, smooth: 1, grainy: 1, worst: 99 } };
    const { excess } = await searchQuality(raster, measureAgainst(raster, [COLOR], loose), {
      ...JPEG,
      encode,
    });
    expect(excess).to.be.within(0.8, 1);
    expect(tried.filter((width) => width === 1088).length).to.be.at.most(2);
  });

  const EXACT = {
    'an atlas of gradients': [png(256, 256, (x, y) => [32 * (x >> 5), y, 255 - y, 255]), [COLOR]],
    'pixel art': [png(96, 96, (x, y) => photo(9 * (x >> 3), 9 * (y >> 3))), [COLOR]],
    'a tiny image': [png(32, 32, photo), [COLOR]],
    'an image with the nearest filter': [PHOTO, [COLOR, { ...COLOR, nearest: true }]],
    'an image whose use is unknown': [png(96, 96, leaf), []],
  };
  for (const [title, [source, uses]] of Object.entries(EXACT)) {
    it(`keeps every pixel of ${title}`, async () => {
      const { bytes } = await optimize(source, uses);
      expect(bytes.length).to.be.below(source.length);
      expect(await rms(source, bytes, (a, b) => inColor(a, b) + Math.abs(a[3] - b[3]))).to.equal(0);
    });
  }

  it('reads TGA and BMP the right way up', async () => {
    const rows = (channels) => grid(16, (x, y) => [200, 15 - y, x, 255].slice(0, channels));
    const tga = bytesOf([0, 0, 2, 0, 0, 0, 0, 0], Uint16Array.of(0, 0, 16, 16), [32, 8], rows(4));
    const bmp = bytesOf(
      [66, 77],
      Uint32Array.of(822, 0, 54, 40, 16, 16, 0x180001, 0, 0, 0, 0, 0, 0),
      rows(3),
    );
    for (const [extension, source] of Object.entries({ tga, bmp })) {
      const { bytes } = await optimize(source, [], { extension });
      expect((await pixelsOf(bytes))[16 * 3 + 5], extension).to.deep.equal([5, 3, 200, 255]);
    }
  });

  it('takes the stored numbers, whatever the colour profile says', async () => {
    const source = await sharp(PHOTO).withIccProfile('p3').png().toBuffer();
    expect(await rms(source, (await optimize(source, [COLOR])).bytes, inColor)).to.be.below(2.6);
  });

  it('keeps a file that would grow, or that it cannot read as a browser would', async () => {
    const frames = sharp([PHOTO, png(96, 96, bumps)], { join: { animated: true } });
    const cases = [
      [
        await sharp(png(96, 96, (x, y) => photo(x, y, 50)))
          .webp({ quality: 1 })
          .toBuffer(),
        /^none$/,
      ],
      [fixture('quadrants.hdr'), /^none$/],
      [PHOTO.subarray(0, 5000), /could not be decoded/],
      [Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="99" height="99"/>'), /not in a format/],
      [await frames.gif().toBuffer(), /animated/],
      [await sharp(PHOTO).withMetadata({ orientation: 6 }).jpeg().toBuffer(), /EXIF/],
    ];
    for (const [source, expected] of cases) {
      const { bytes, reason = 'none' } = await optimize(source, [COLOR]);
      expect(reason).to.match(expected);
      expect(bytes, reason).to.equal(undefined);
    }
  });

  it('scales down with the same aspect, and keeps the colour under zero alpha', async () => {
    const source = png(192, 96, (x, y) => [200, 100, wave(x, y, 0, 9), 0]);
    const { bytes, gpuBytes, errors } = await optimize(source, [CUTOUT], { maxTexture: 96 });
    expect(errors[0].text).to.match(/dB after scaling$/);
    expect(await sharp(bytes).metadata()).to.include({ width: 96, height: 48 });
    expect((await pixelsOf(bytes))[500][0]).to.be.closeTo(200, 6);
    const after = 4 * (96 * 48 + 48 * 24 + 24 * 12 + 12 * 6 + 6 * 3 + 3 + 1);
    expect(gpuBytes).to.deep.equal({ before: 4 * 192 * 96 + after, after });
  });

  it('says why a file that would grow is not scaled down, but scales the face of a cube like the other five', async () => {
    const source = await sharp(PHOTO).png({ palette: true, colours: 4, dither: 0 }).toBuffer();
    const settings = { maxTexture: 80, textures: 'keep' };
    expect((await optimize(source, [COLOR], settings)).reason).to.include('would grow');
    const { bytes } = await optimize(source, [COLOR], { ...settings, isCubeFace: true });
    expect(await sharp(bytes).metadata()).to.include({ width: 80 });
  });

  it('scales as a GPU makes mipmaps: colours as light, numbers as they are, and nothing across an edge', async () => {
    // Stripes of black and white in red. Green and blue are each bright along one edge alone.
    const source = png(96, 96, (x, y) => [
      255 * (x % 2),
      x < 2 ? 255 : 0,
      y < 2 ? 255 : 0,
      wave(x, y, 0, 40),
    ]);
    for (const [use, half] of [
      [COLOR, 188],
      [{ ...COLOR, srgb: false }, 128],
      [{ ...COLOR, role: 'data' }, 128],
    ]) {
      const pixels = await pixelsOf(
        (await optimize(source, [use], { maxTexture: 48, textures: 'keep' })).bytes,
      );
      expect(pixels[0].slice(0, 3)).to.deep.equal([half, 255, 255]);
      expect(pixels.at(-1).slice(0, 3)).to.deep.equal([half, 0, 0]);
    }
  });

  it('gives scaled normals their length again', async () => {
    const ridges = png(96, 96, (x, y) => [x % 2 ? 218 : 37, (wave(x, y, 0, 9) >> 4) | 120, 218, 255]);
    const { bytes } = await optimize(ridges, [NORMAL], { maxTexture: 48, textures: 'keep' });
    expect(Math.hypot(...direction((await pixelsOf(bytes))[500]))).to.be.closeTo(1, 0.02);
  });

  it('makes a preview of a large image only, in at most 7% of its bytes', async () => {
    const large = png(256, 128, (x, y) => photo(x, y, 20));
    const { bytes, preview } = await optimize(large, [COLOR]);
    const { width, height } = await sharp(preview.bytes).metadata();
    expect(preview.bytes.length).to.be.at.most(0.07 * bytes.length);
    expect(width).to.equal(2 * height);
    expect(await optimize(PHOTO, [COLOR])).not.to.have.property('preview');
  });

  describe('as KTX2', () => {
    const textures = 'ktx2';

    it('has mipmaps, the transfer function of its role, and a quarter of the GPU memory', async () => {
      for (const [use, transfer] of [
        [COLOR, KHR_DF_TRANSFER_SRGB],
        [NORMAL, KHR_DF_TRANSFER_LINEAR],
      ]) {
        const { bytes, gpuBytes } = await optimize(png(96, 96, bumps), [use], { textures });
        expect(read(bytes).levels).to.have.length(7);
        expect(read(bytes).dataFormatDescriptor[0].transferFunction).to.equal(transfer);
        expect(gpuBytes.after).to.be.closeTo(gpuBytes.before / 4, 64);
      }
    });

    it('joins an image that is too large for the encoder from strips, of which only some have alpha', async () => {
      const raster = await decode(png(40, 44, (x, y) => photo(x, y).with(3, y < 20 ? 255 : 6 * x)));
      const options = { mode: 'uastc', srgb: true, flipY: false };
      const whole = await decodeKtx2(await encodeKtx2(raster, options));
      const joined = await decodeKtx2(await encodeKtx2(raster, options, 40 * 17));
      expect(joined[0]).to.deep.equal(whole[0]);
      expect(joined.map(({ width }) => width)).to.deep.equal([40, 20, 10, 5, 2, 1]);
      joined[5].data.forEach((value, at) => expect(value).to.be.closeTo(whole[5].data[at], 8));
    });

    for (const mode of ['etc1s', 'uastc']) {
      it(`scales a source in ${mode} down by dropping mipmaps, or says why it cannot`, async () => {
        const source = await encodeKtx2(await decode(png(48, 32, photo)), { mode, srgb: true, flipY: false });
        const within = (maxTexture, bytes = source.bytes) =>
          optimize(bytes, [COLOR], { extension: 'ktx2', maxTexture });
        const cut = await within(23);
        expect(await decodeKtx2(cut)).to.deep.equal((await decodeKtx2(source)).slice(2));
        expect(cut.gpuBytes).to.deep.equal({
          before: 16 * (96 + 24 + 6 + 2 + 1 + 1),
          after: 16 * (6 + 2 + 1 + 1),
        });
        expect(await within(48)).to.have.keys('gpuBytes');
        expect((await within(6)).reason).to.include('6 × 4 is not a multiple of 4');
        expect((await within(23, source.bytes.slice(0, -1))).reason).to.include('cut off');
      });
    }

    it('draws a source upright that --max-texture has cut', async () => {
      const raster = await decode(png(64, 64, quadrantAt(64)));
      const { bytes } = await encodeKtx2(raster, { mode: 'uastc', srgb: true, flipY: false });
      const site = await new Site().bundle(
        'a.bundle',
        { 'a.ktx2': bytes },
        { pack: ['--max-texture', '16'] },
      );
      const page = await site.open({ packed: true });
      const [width, drawn] = await page.evaluate(async () => {
        const texture = await lib.load('texture!a.bundle/a.ktx2');
        return [texture.image.width, probe.drawTexture(texture)];
      });
      expect(width).to.equal(16);
      expectColors(drawn, DRAWN_QUADRANTS);
    });

    it('falls back to AVIF, with the reason, where blocks or one orientation do not fit', async () => {
      const odd = await optimize(png(98, 96, photo), [COLOR], { textures });
      const mixed = await optimize(PHOTO, [COLOR, { ...COLOR, flipY: false }], { textures });
      expect([odd.extension, mixed.extension]).to.deep.equal(['avif', 'avif']);
      expect(odd.reason).to.match(/multiple of 4/);
      expect(mixed.reason).to.match(/flipY/);
    });

    it('lets no edge bleed into the opposite one, in any mipmap', async () => {
      const source = png(128, 128, (x, y) => [x < 64 ? 250 : 5, y < 64 ? 250 : 5, wave(x, y, 0, 4), 255]);
      const levels = await decodeKtx2(await optimize(source, [{ ...COLOR, flipY: false }], { textures }));
      for (const { data, width } of levels.slice(0, 5)) {
        expect(Math.min(data[0], data[1]), `first of ${width}`).to.be.above(225);
        expect(Math.max(data.at(-4), data.at(-3)), `last of ${width}`).to.be.below(30);
      }
    });

    it('is not made of an image that is read in two colour spaces, but for its alpha', async () => {
      const alsoAs = (channels) =>
        optimize(PHOTO, [COLOR, { ...COLOR, role: 'data', channels }], { textures });
      expect((await alsoAs('g')).reason).to.match(/both as sRGB and as plain numbers/);
      expect((await alsoAs('a')).extension).to.equal('ktx2');
    });

    it('is not made of a map whose material would show its blocks', async () => {
      const source = png(96, 96, (x, y) => photo(x, y, 30));
      const { extension, fallback } = await optimize(source, [{ ...COLOR, gain: 200 }], { textures });
      expect(extension).not.to.equal('ktx2');
      expect(fallback).to.match(/times the allowed error as KTX2/);
    });

    it('takes a tiny image only if it is of one colour, which stays exact', async () => {
      const solid = await optimize(
        png(32, 32, () => [127, 128, 255, 255]),
        [COLOR],
        { textures },
      );
      expect([solid.extension, solid.errors[0].value]).to.deep.equal(['ktx2', 0]);
      expect(await optimize(png(32, 32, photo), [COLOR], { textures })).to.include({ extension: 'webp' });
    });

    it('draws upright in a browser, with no flip of its UVs', async () => {
      const { bytes } = await optimize(png(96, 96, quadrantAt(96)), [COLOR], { textures });
      const page = await openBundle({ 'a.ktx2': bytes });
      expectColors(await page.draw('texture!a.ktx2'), DRAWN_QUADRANTS, 9);
      expect(await page.inspect('texture!a.ktx2', (texture) => texture.repeat.y)).to.equal(1);
    });
  });

  describe('with a broken encoder', () => {
    it('goes from AVIF to WebP, and on to PNG or the file as it is, and says why', async () => {
      expect(await optimize(PHOTO, [COLOR])).not.to.have.property('fallback');
      breakEncoder('avif');
      const webp = await optimize(PHOTO, [COLOR]);
      expect(webp.fallback).to.match(/^has [\d.]+ times the allowed error as AVIF, so it is stored as WebP$/);
      expect(await rms(PHOTO, webp.bytes, inColor)).to.be.below(1.3 * 2.6);
      breakEncoder('webp');
      const exact = await optimize(PHOTO, [COLOR]);
      expect(exact.fallback).to.match(/as WebP, and failed as lossless WebP .* stored as lossless PNG$/);
      expect(await rms(PHOTO, exact.bytes, inColor)).to.equal(0);
      breakEncoder('png');
      const kept = await optimize(PHOTO, [COLOR]);
      expect(kept.fallback).to.match(
        /failed as PNG \(its pixels came back changed\), so it stays as it is\./,
      );
      expect(kept).not.to.have.property('bytes');
    });

    it('goes on when the encoder throws, or writes another size', async () => {
      replace(sharp.prototype, 'avif', () => () => {
        throw new Error('out of memory');
      });
      replace(
        sharp.prototype,
        'webp',
        (real) =>
          function (options) {
            return real.call(options.lossless ? this : this.resize(48), options);
          },
      );
      expect((await optimize(PHOTO, [COLOR])).fallback).to.equal(
        'failed as AVIF (out of memory), and failed as WebP (it came back as 48 × 48), so it is stored as lossless WebP',
      );
    });

    it('takes no wrong JPEG of a scaled image, and no wrong preview', async () => {
      const large = png(256, 128, (x, y) => photo(x, y, 20));
      const jpeg = await sharp(large).jpeg({ quality: 100 }).toBuffer();
      breakEncoder('jpeg');
      const scaled = await optimize(jpeg, [COLOR], { textures: 'keep', maxTexture: 96 });
      expect(scaled.fallback).to.match(/as JPEG, so it is stored as lossless PNG$/);
      breakEncoder('webp');
      const { preview, fallback } = await optimize(large, [COLOR]);
      expect(preview).to.equal(undefined);
      expect(fallback).to.match(/as a preview, so it has none$/);
    });

    for (const [fault, method, change] of [
      ['wrong pixels', 'setSliceSourceImage', (values) => values.with(1, values[1].toReversed())],
      ['no mipmaps', 'setMipGen', () => [false]],
      ['mipmaps in the wrong colour space', 'setMipSRGB', () => [false]],
    ])
      it(`takes no KTX2 with ${fault}`, async () => {
        const source = png(96, 96, (x, y) => photo(x, y).map((value, at) => (x % 2 && at < 3 ? 0 : value)));
        expect((await optimize(source, [COLOR], { textures: 'ktx2' })).extension).to.equal('ktx2');
        await breakBasis(method, change);
        const { fallback } = await optimize(source, [COLOR], { textures: 'ktx2' });
        expect(fallback).to.match(/as KTX2.*, so it is stored as AVIF$/);
      });

    it('still writes a pack that draws rightly, and the command names the file', async () => {
      const site = new Site({
        'break.mjs': `import sharp from ${JSON.stringify(import.meta.resolve('sharp'))};
          const { avif } = sharp.prototype;
          sharp.prototype.avif = function (options) { return avif.call(this.negate(), options); };`,
      }).write(
        { 'a.png': PHOTO, 'material/a.json': { type: 'MeshBasicMaterial', map: 'texture!../a.png' } },
        'bundles/a.bundle',
      );
      await site.run('index', 'bundles/a.bundle');
      const [line] = await startCommand(
        site.root,
        ['pack', 'bundles/a.bundle', '--optimize', '--no-cache'],
        /in a safer form: .*\n/,
        { env: { NODE_OPTIONS: '--import ./break.mjs' } },
      );
      expect(line).to.match(/a\.png has .* as AVIF, so it is stored as WebP/);
      const [source, packed] = [
        withLoading(await site.open()),
        withLoading(await site.open({ packed: true })),
      ];
      expectColors(await packed.draw('texture!a.png'), await source.draw('texture!a.png'), 12);
    });
  });

  it('gives a browser the pixels that were measured, at every alpha', async () => {
    const source = png(96, 96, (x, y) => photo(x, y).with(3, Math.max(0, 3 * x - 40)));
    const exact = await optimize(source, []);
    const lossy = await optimize(source, [{ ...COLOR, channels: 'rgba' }]);
    const cutout = await optimize(png(96, 96, leaf), [{ ...CUTOUT, cutoff: 0.5 }]);
    const page = await openBundle({
      'a.webp': exact.bytes,
      [`b.${lossy.extension}`]: lossy.bytes,
      'c.avif': cutout.bytes,
    });
    const uploaded = ({ image }) => {
      const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
      const [texture, pixels] = [gl.createTexture(), new Uint8Array(4 * 96 * 96)];
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
      gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
      gl.readPixels(0, 0, 96, 96, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
      return [...pixels];
    };
    const largestDifference = async (name, file) => {
      const expected = await sharp(file).flip().raw().toBuffer();
      const found = await page.inspect(`texture!${name}`, uploaded);
      return found.reduce((most, value, at) => Math.max(most, Math.abs(value - expected[at])), 0);
    };
    expect(await largestDifference('a.webp', source)).to.equal(0);
    expect(await largestDifference(`b.${lossy.extension}`, lossy.bytes)).to.be.at.most(2);
    expect(cutout.extension).to.equal('avif');
    expect(await largestDifference('c.avif', png(96, 96, leaf))).to.be.at.most(20);
  });
});
