import { statSync } from 'node:fs';
import { expect } from 'chai';
import { photo, shade } from '../support/photo.js';
import { png } from '../support/png.js';
import { Site } from '../support/site.js';

const SIZE = 128;

function bumps(x, y) {
  const normal = [(shade(x, y, 0) - 128) / 200, (shade(x, y, 1) - 128) / 200, 1];
  return [...normal.map((value) => Math.round(127.5 + (127.5 * value) / Math.hypot(...normal))), 255];
}

const swatch = (x, y) => [...[0, 1, 2].map((channel) => shade(16 * (x >> 4), 16 * (y >> 4), channel)), 255];
const disc = (x, y) => Math.max(0, Math.min(255, Math.round(128 + 40 * (45 - Math.hypot(x - 64, y - 50)))));

const FILES = {
  'texture/palette.png': png(SIZE, SIZE, swatch),
  'texture/bumps.png': png(SIZE, SIZE, bumps),
  'texture/leaf.png': photo(SIZE, disc),
  'texture/hidden.png': photo(SIZE, (x) => (x < 64 ? 0 : 255)),
  'texture/lookup.png': photo(SIZE),
  'material/palette.json': { type: 'MeshBasicMaterial', map: 'texture!./palette.png' },
  'material/bumps.json': { type: 'MeshNormalMaterial', normalMap: 'texture!./bumps.png' },
  'material/leaf.json': {
    type: 'MeshBasicMaterial',
    color: '#000000',
    map: 'texture!./leaf.png',
    alphaTest: 0.5,
  },
  'material/hidden.json': { type: 'MeshBasicMaterial', map: 'texture!./hidden.png' },
  'material/lookup.json': {
    type: 'ShaderMaterial',
    uniforms: { table: { value: 'texture!./lookup.png' } },
    fragmentShader:
      'uniform sampler2D table; void main() { gl_FragColor = texture2D(table, gl_FragCoord.xy / 128.0); }',
  },
};

/** Draws each material with one pixel for each texel. */
async function drawAll([names, size]) {
  const drawn = {};
  for (const name of names) {
    const mesh = new THREE.Mesh(
      new THREE.PlaneGeometry(2, 2),
      await lib.load(`material!a.bundle/${name}.json`),
    );
    const { renderer } = probe;
    renderer.setSize(size, size);
    renderer.setClearColor(0xffffff);
    renderer.render(mesh, new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1));
    const gl = renderer.getContext();
    const pixels = new Uint8Array(4 * size * size);
    gl.readPixels(0, 0, size, size, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    drawn[name] = pixels.filter((_, at) => at % 4 < 3).join();
  }
  return drawn;
}

describe('Optimised images draw as their sources do', () => {
  const names = ['palette', 'bumps', 'leaf', 'hidden', 'lookup'];
  // The folder is the same in each test, so it is drawn once.
  let source;
  for (const textures of ['avif', 'webp', 'ktx2']) {
    it(`${textures}: a palette, a normal map, a cut-out, colour under zero alpha, and a shader's table`, async () => {
      const site = await new Site().bundle('a.bundle', FILES, { pack: ['--textures', textures] });
      source ??= await (await site.open()).evaluate(drawAll, [names, SIZE]);
      const packed = await (await site.open({ packed: true })).evaluate(drawAll, [names, SIZE]);
      const meanError = (name) => {
        const [before, after] = [source, packed].map((drawn) => drawn[name].split(','));
        expect(new Set(before).size, `${name} shows something`).to.be.above(1);
        return before.reduce((sum, value, at) => sum + Math.abs(value - after[at]), 0) / before.length;
      };
      expect(meanError('palette')).to.equal(0);
      expect(meanError('lookup')).to.equal(0);
      // One level of a drawn normal is 0.45 degrees.
      expect(meanError('bumps')).to.be.below(4);
      expect(meanError('leaf') / 255, 'share of the pixels that changed sides').to.be.below(0.003);
      expect(meanError('hidden')).to.be.below(5);
      const sourceBytes = Object.values(FILES).reduce((sum, { length = 0 }) => sum + length, 0);
      expect(statSync(site.path('bundles/a.bundle.prwb')).size).to.be.below(0.8 * sourceBytes);
    });
  }
});
