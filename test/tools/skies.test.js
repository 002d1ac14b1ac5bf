import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { DataTexture, DataUtils, FloatType, RGBAFormat } from 'three';
import { EXRExporter } from 'three/addons/exporters/EXRExporter.js';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { atOnce } from '../../lib/base/pacing.js';
import { decodeSky } from '../../lib/formats/sky/decode.js';
import { encodeSky, transformSky } from '../../lib/formats/sky/encode.js';
import { optimizeSky } from '../../tools/steps/images/optimize-sky.js';
import { neededFeatures } from '../../tools/vite/features.js';
import { corpusFile, describeWithCorpus } from '../support/corpus.js';
import { withLoading } from '../support/loading.js';
import { Site } from '../support/site.js';
import { daylight, hdr, texels } from '../support/sky.js';

const { fromHalfFloat, toHalfFloat } = DataUtils;
const STORED = new URL('../fixtures/stored-sky1/daylight.sky1', import.meta.url);

const exr = (texelAt) =>
  new EXRExporter().parse(
    new DataTexture(Float32Array.from(texels(texelAt, 134, 67).flat()), 134, 67, RGBAFormat, FloatType),
  );

const optimize = (bytes, job) =>
  optimizeSky({ bytes, extension: bytes[0] === 35 ? 'hdr' : 'exr', uses: [], textures: 'avif', ...job });

/** Of two lists of half floats: the PSNR after Reinhard's curve and a gamma of 2.2, and the ratio of their light. */
function compare(source, copy) {
  const shown = (light) => (light / (1 + light)) ** (1 / 2.2);
  let [squares, wanted, got] = [0, 0, 0];
  for (let at = 0; at < source.length; at++) {
    if (at % 4 === 3) continue;
    const [a, b] = [fromHalfFloat(source[at]), fromHalfFloat(copy[at])];
    squares += (shown(a) - shown(b)) ** 2;
    wanted += a;
    got += b;
  }
  return { decibels: -10 * Math.log10(squares / (0.75 * source.length)), light: got / wanted };
}

function expectAlike(source, copy) {
  const { decibels, light } = compare(source, copy);
  expect(decibels).to.be.above(40);
  expect(light).to.be.closeTo(1, 0.01);
}

describe('Skies', () => {
  it('arrive from an optimised pack as the texture that the folder gives, unless they are exempt or data', async () => {
    const sky = hdr(daylight);
    const site = new Site({
      'three-bundles.json': JSON.stringify({ files: { '**/kept.hdr': { optimize: false } } }),
    });
    const files = {
      'texture/a.hdr': sky,
      'texture/b.exr': await exr(daylight),
      'texture/kept.hdr': sky,
      'texture/hills.hdr': sky,
      'texture/turned.json': '{ "image": "texture!./a.hdr", "flipY": false }',
      'material/hills.json': '{ "type": "MeshStandardMaterial", "displacementMap": "texture!./hills.hdr" }',
    };
    await site.bundle('a.bundle', files, { pack: ['--optimize'] });
    const names = ['a.hdr', 'b.exr', 'turned.json', 'kept.hdr', 'hills.hdr'];
    const load = async (packed) => {
      const page = withLoading(await site.open({ packed }), site);
      const describe = (name) =>
        page.inspect(`texture!${name}`, (texture) => {
          const { data, width, height } = texture.image;
          const settings = Object.entries(texture).filter(
            ([key, value]) => key !== 'uuid' && typeof value !== 'object',
          );
          return { settings: [width, height, data.constructor.name, ...settings], data: data.join() };
        });
      return Promise.all(names.map(describe));
    };
    const [folder, pack] = [await load(false), await load(true)];
    names.forEach((name, at) => {
      expect(pack[at].settings, name).to.deep.equal(folder[at].settings);
      expect(pack[at].data === folder[at].data, name).to.equal(at > 2);
      expectAlike(...[folder, pack].map((all) => all[at].data.split(',').map(Number)));
    });
  });

  it('keep the sun exactly, and take more bytes for a better picture at a higher quality', async () => {
    const bytes = await exr(daylight);
    const { data } = new EXRLoader().parse(bytes.slice().buffer);
    const sun = data.indexOf(toHalfFloat(30000));
    let before = { size: 0, decibels: 0 };
    for (const tolerance of [2, 1, 0.5]) {
      const stored = (await optimize(bytes, { tolerance })).bytes;
      const copy = atOnce(decodeSky(stored)).data;
      expect([...copy.subarray(sun, sun + 4)]).to.deep.equal([30000, 28000, 20000, 1].map(toHalfFloat));
      const now = { size: stored.length, ...compare(data, copy) };
      expect(now.size).to.be.above(before.size);
      expect(now.decibels).to.be.above(before.decibels + 2);
      before = now;
    }
  });

  it('stay as they are, with a reason, if they may be data or miss their bounds', async () => {
    const cases = [
      [await exr((x, y) => [x, y - 30, 1, 1]), {}, /negative/],
      [await exr((x, y) => [x, y, 1, 0.5]), {}, /alpha/],
      [hdr((x) => [x + 1, x + 1, x + 1]), {}, /grey/],
      [hdr(daylight, 80, 80), {}, /no panorama/],
      [hdr(daylight), { uses: [{ role: 'normal' }] }, /used as such/],
      [hdr(daylight), { tolerance: 0.0001 }, /came back at only/],
    ];
    for (const [source, job, expected] of cases) {
      const { bytes, reason, fallback } = await optimize(source, job);
      expect(reason ?? fallback).to.match(expected);
      expect(bytes).to.equal(undefined);
    }
  });

  it('come back at any size, as closely as their step says', () => {
    for (const [width, height] of [
      [1, 1],
      [3, 9],
      [4, 4],
      [33, 17],
      [70, 129],
    ]) {
      const data = Uint16Array.from(texels(daylight, width, height).flat(), toHalfFloat);
      const bytes = encodeSky(transformSky({ width, height, data, flipY: true }, 0.05, Infinity), 0.001);
      expect(compare(data, atOnce(decodeSky(bytes)).data).decibels).to.be.above(70);
    }
  });

  it('still open as they were first stored, and are refused when cut off', () => {
    const bytes = new Uint8Array(readFileSync(STORED));
    const { data, ...rest } = atOnce(decodeSky(bytes));
    expect(rest).to.deep.equal({ width: 134, height: 67, flipY: true });
    expectAlike(new HDRLoader().parse(hdr(daylight).buffer).data, data);
    expect(createHash('sha256').update(data).digest('hex')).to.match(/^d3937868d924645f/);
    expect(() => atOnce(decodeSky(bytes.subarray(0, -1)))).to.throw(/cut off/);
  });

  it('bring their decoder only into a Vite app whose packs have one', () => {
    const features = (format) => neededFeatures([{ formats: new Set([format]) }], [], false);
    expect(features('sky1')).to.deep.equal(['sky']);
    expect(features('glb')).not.to.include('sky');
  });
});

describeWithCorpus('A photographed sky', () => {
  it('takes a tenth of its gzipped bytes, at 40 dB and with its light within 1%', async () => {
    const source = corpusFile('skies/studio_small_03_1k.hdr');
    const { bytes } = await optimize(source);
    expect(bytes.length).to.be.below(0.1 * gzipSync(source).length);
    expectAlike(new HDRLoader().parse(source.buffer).data, atOnce(decodeSky(bytes)).data);
  });
});
