import { expect } from 'chai';
import { KHR_DF_TRANSFER_LINEAR, KHR_DF_TRANSFER_SRGB, read } from 'ktx-parse';
import sharp from 'sharp';
import { optimizeImage } from '../../tools/optimize/images/optimize-image.js';
import { openBundle } from '../support/loading.js';
import { png, quadrantAt } from '../support/png.js';
import { bytesOf, fixture, grid } from '../support/samples.js';
import { DRAWN_QUADRANTS, expectColors } from '../support/site.js';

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
    expect(gpuBytes).to.deep.equal({ before: 98304, after: 24576 });
  });

  it('says why a file that would grow is not scaled down, but scales the face of a cube like the other five', async () => {
    const source = await sharp(PHOTO).png({ palette: true, colours: 4, dither: 0 }).toBuffer();
    const settings = { maxTexture: 80, textures: 'keep' };
    expect((await optimize(source, [COLOR], settings)).reason).to.include('would grow');
    const { bytes } = await optimize(source, [COLOR], { ...settings, isCubeFace: true });
    expect(await sharp(bytes).metadata()).to.include({ width: 80 });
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
        expect(gpuBytes.after).to.equal(gpuBytes.before / 4);
      }
    });

    it('falls back to AVIF, with the reason, where blocks or one orientation do not fit', async () => {
      const odd = await optimize(png(98, 96, photo), [COLOR], { textures });
      const mixed = await optimize(PHOTO, [COLOR, { ...COLOR, flipY: false }], { textures });
      expect([odd.extension, mixed.extension]).to.deep.equal(['avif', 'avif']);
      expect(odd.reason).to.match(/multiple of 4/);
      expect(mixed.reason).to.match(/flipY/);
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
