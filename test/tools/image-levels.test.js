import { expect } from 'chai';
import { read } from 'ktx-parse';
import sharp from 'sharp';
import { imageLevels } from '../../tools/steps/images/image-levels.js';
import { optimizeImage } from '../../tools/steps/images/optimize-image.js';
import { photo, shade } from '../support/photo.js';
import { png } from '../support/png.js';

const COLOR = { role: 'color', channels: 'rgb', flipY: true };

function levelsOf(bytes, job, full = { bytes, extension: 'png' }) {
  return imageLevels({ job: { bytes, extension: 'png', uses: [COLOR], textures: 'webp', ...job }, full });
}

/** RGBA, with mipmaps. */
const gpuBytesOf = (width, height) =>
  4 * width * height +
  (width * height > 1 ? gpuBytesOf(Math.max(1, width >> 1), Math.max(1, height >> 1)) : 0);

describe('The levels of an image', () => {
  it('halve its sides, and each states the width of its texels and its bytes on the GPU', async () => {
    const wide = png(256, 64, (x, y) => [shade(x, y, 0), shade(x, y, 1), shade(x, y, 2), 255]);
    const { coarser, ...full } = await levelsOf(wide);
    const sizes = await Promise.all(coarser.map(({ content }) => sharp(content).metadata()));
    expect(sizes.length).to.be.above(1);
    [...sizes, { width: 256, height: 64 }].forEach(({ width, height }, at) => {
      const { error, gpuBytes } = coarser[at] ?? full;
      expect([width, height]).to.deep.equal([256, 64].map((side) => side >> (sizes.length - at)));
      expect([error, gpuBytes]).to.deep.equal([2 / width, gpuBytesOf(width, height)]);
    });
  });

  it("keep a cut-out's coverage, where averaging would lose its thin parts", async () => {
    const blades = photo(256, (x, y) => shade(9 * x, 7 * y, 1));
    const coverageOf = async (bytes) => {
      const alpha = await sharp(bytes).ensureAlpha().extractChannel(3).raw().toBuffer();
      return alpha.filter((value) => value >= 0.7 * 255).length / alpha.length;
    };
    const { coarser } = await levelsOf(blades, { uses: [{ ...COLOR, channels: 'rgba', cutoff: 0.7 }] });
    const wanted = await coverageOf(blades);
    for (const { content } of coarser) expect(await coverageOf(content)).to.be.closeTo(wanted, wanted / 10);
  });

  it('are KTX2 with mipmaps where the image is, but for the coarsest, which waits for no transcoder', async () => {
    const job = { bytes: photo(136), extension: 'png', uses: [COLOR], textures: 'ktx2' };
    const { coarser, gpuBytes } = await levelsOf(job.bytes, job, await optimizeImage(job));
    expect(coarser.map(({ type }) => type === 'as-ktx2')).to.deep.equal([false, true]);
    const { pixelWidth, pixelHeight, levels } = read(coarser[1].content);
    expect([pixelWidth, pixelHeight, levels.length]).to.deep.equal([68, 68, 7]);
    // Sixteen bytes for each block of 4 × 4, in every mipmap.
    const inBlocks = (...sides) => sides.reduce((sum, side) => sum + 16 * side * side, 0);
    expect(coarser[1].gpuBytes).to.equal(inBlocks(17, 9, 5, 2, 1, 1, 1));
    expect(gpuBytes).to.equal(inBlocks(34, 17, 9, 5, 2, 1, 1, 1));
  });

  it('are not made where they would show or be read, and only a large image has a reason to give', async () => {
    const large = photo(160);
    for (const [job, reason] of [
      [{ isCubeFace: true }, 'cube'],
      [{ uses: [] }, 'no material'],
      [{ uses: [COLOR, { ...COLOR, nearest: true }] }, 'nearest'],
      [{ uses: [{ ...COLOR, onCanvas: true }] }, 'glossiness'],
    ]) {
      expect((await levelsOf(large, job)).reason).to.include(reason);
      expect(await levelsOf(photo(32), job)).to.deep.equal({});
    }
  });
});
