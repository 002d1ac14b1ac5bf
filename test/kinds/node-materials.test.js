import { readFileSync, readdirSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { openLive } from '../hot/live-page.js';
import { linkPackages, runTool } from '../package/consumer.js';
import { WEBGPU_FLAGS, launchBrowser } from '../support/browser.js';
import { afterTest } from '../support/cleanup.js';
import { GREEN, quadrants, solid } from '../support/png.js';
import { REVISION } from '../support/revision.js';
import { Site, expectColors } from '../support/site.js';
import { runTool as runCommand } from '../support/tools.js';

const BASIC = { type: 'MeshBasicNodeMaterial' };
const [R, G, B, YELLOW] = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 0],
];

/** Red by `gain`, plus a green texture in the upper half. What lies left of `amount` is cut away. */
const FILES = {
  'material/burn.json': {
    ...BASIC,
    uniforms: { amount: 0.5, gain: 1, paint: 'texture!./green.png' },
    nodes: { maskNode: './cut.js', colorNode: ['shader!./paint.wgsl', 'shader!./paint.glsl'] },
  },
  'material/cut.js': "define(['three/tsl'], ({ uv }) => ({ amount }) => uv().x.greaterThan(amount));",
  'texture/green.png': solid(GREEN),
  'shader/red.wgsl': 'fn red(gain: f32) -> vec3f { return vec3f(gain, 0.0, 0.0); }',
  'shader/red.glsl': 'vec3 red(float gain) { return vec3(gain, 0.0, 0.0); }',
  'shader/paint.wgsl': `#include "./red.wgsl"
    fn upper(y: f32) -> f32 { return step(0.5, y); }
    fn painted(uv: vec2<f32>, gain: f32, paint: texture_2d<f32>, paintSampler: sampler,) -> vec3<f32> {
      return red(gain) + upper(uv.y) * textureSample(paint, paintSampler, uv).rgb;
    } // fn unused() -> f32 {}`,
  'shader/paint.glsl': `#include "./red.glsl"
    float upper(float y) { return step(0.5, y); }
    vec3 painted(in highp vec2 uv, float gain, sampler2D paint) {
      if (gain < 0.0) { return vec3(0.0); } else if (gain > 1.0) { return vec3(1.0); }
      return red(gain) + upper(uv.y) * texture(paint, uv).rgb;
    }`,
};
const BURN = 'material!a.bundle/burn.json';
const BURNT = [B, YELLOW, B, R];

/** Runs in the page. Gives it `renderer`, and `draw(material)` for the quarters of a quad before blue, from the top left. */
async function addStage(backend) {
  const GPU = window.WEBGPU ?? (await probe.require('three/webgpu'));
  const renderer = new GPU.WebGPURenderer({ forceWebGL: backend === 'WebGL' });
  await renderer.init();
  const target = new GPU.RenderTarget(64, 64);
  const mesh = new GPU.Mesh(new GPU.PlaneGeometry(2, 2));
  const scene = Object.assign(new GPU.Scene().add(mesh), { background: new GPU.Color('blue') });
  renderer.setRenderTarget(target);
  window.renderer = renderer;
  window.draw = async (material) => {
    mesh.material = material;
    renderer.render(scene, new GPU.OrthographicCamera(-1, 1, 1, -1, -1, 1));
    const bytes = await renderer.readRenderTargetPixelsAsync(target, 0, 0, 64, 64);
    const rows = renderer.backend.isWebGPUBackend ? [16, 48] : [48, 16];
    return rows.flatMap((y) => [16, 48].map((x) => [...bytes.subarray(4 * (64 * y + x)).subarray(0, 3)]));
  };
  return renderer.backend.isWebGPUBackend ? 'WebGPU' : 'WebGL';
}

const failureOf = (page, ref) =>
  page.evaluate((id) => window.lib.load(id).then(String, ({ message }) => message), ref);

describe('Node materials', () => {
  before(function () {
    if (REVISION < 180) this.skip();
  });

  for (const [backend, other, pack] of [
    ['WebGPU', 'glsl', undefined],
    ['WebGL', 'wgsl', []],
  ]) {
    it(`draw modules and functions on ${backend}, each clone by its own uniforms`, async () => {
      const files = {
        ...FILES,
        'material/other.json': {
          ...BASIC,
          uniforms: { gain: 1 },
          nodes: { colorNode: `shader!./red.${other}` },
        },
      };
      const site = await new Site().bundle('a.bundle', files, { pack });
      const browser = backend === 'WebGPU' ? await launchBrowser(WEBGPU_FLAGS) : undefined;
      afterTest(() => browser?.close());
      const page = (await browser?.newPage()) ?? (await site.blank());
      if (browser) await page.goto(`${(await site.serve()).origin}/blank.html`);
      const complaints = [];
      page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
      await site.activate(page, { packed: Boolean(pack) });
      expect(await page.evaluate(addStage, backend)).to.equal(backend);

      const { drawn, disposed, warnings } = await page.evaluate(async (ref) => {
        const { lib, draw } = window;
        const handle = await lib.acquire(ref);
        const [material, clone] = [handle.value, handle.value.clone()];
        clone.uniforms.amount.value = clone.uniforms.gain.value = 0;
        const drawn = [await draw(material), await draw(clone)];
        material.uniforms.amount.value = 1;
        drawn.push(await draw(material));
        const disposed = [];
        for (const thing of [material, material.uniforms.paint.value])
          thing.addEventListener('dispose', () => disposed.push(thing.isTexture ? 'texture' : 'material'));
        handle.release();
        await draw(await lib.load('material!a.bundle/other.json'));
        return { drawn, disposed, warnings: window.warnings };
      }, BURN);
      expect(complaints.filter((text) => !text.includes('404'))).to.deep.equal([]);
      expectColors(drawn[0], BURNT);
      expectColors(drawn[1], [G, G, [0, 0, 0], [0, 0, 0]]);
      expectColors(drawn[2], [B, B, B, B]);
      expect(disposed).to.have.members(['material', 'texture']);
      expect(warnings.map(({ message }) => message).join()).to.match(
        new RegExp(`other.json has no \\w+ for "nodes.colorNode", and the renderer runs on ${backend}\\.`),
      );
    });
  }

  it('name the nearest node, parameter, uniform and type, and the renderer to use', async () => {
    const slips = [
      [{ nodes: { colourNode: './cut.js' } }, 'Did you mean colorNode?'],
      [{ nodes: { mask: './cut.js' } }, 'Did you mean maskNode?'],
      [{ uniforms: { gains: 1 }, nodes: { colorNode: 'shader!./red.wgsl' } }, 'Did you mean gains?'],
      [{ uniforms: { amuont: 1 }, nodes: { maskNode: './cut.js' } }, 'Did you mean amuont?'],
      [{ type: 'MeshBasicNodeMaterail' }, 'Did you mean MeshBasicNodeMaterial?'],
      [{ colorNode: './cut.js' }, 'outside "nodes"'],
      [{ chunks: {} }, 'Use "nodes"'],
      [{ nodes: { colorNode: './red.wgsl' } }, 'a shader! reference'],
    ];
    const files = Object.fromEntries(
      slips.map(([json], at) => [`material/${at}.json`, { ...BASIC, ...json }]),
    );
    const page = await (await new Site().bundle('a.bundle', { ...FILES, ...files })).open();
    for (const [at, [, advice]] of slips.entries())
      expect(await failureOf(page, `material!a.bundle/${at}.json`))
        .to.include(`${at}.json`)
        .and.include(advice);
    await page.evaluate(() => window.lib.setRenderer(new THREE.WebGLRenderer()));
    expect(await failureOf(page, BURN)).to.include(
      'burn.json has a node material, which WebGLRenderer cannot draw. Use WebGPURenderer',
    );
  });

  it('cost other materials no download, and say what to configure when three/webgpu is missing', async () => {
    const plain = { type: 'MeshBasicMaterial', map: 'texture!./a.png' };
    const files = { ...FILES, 'material/plain.json': plain, 'texture/a.png': quadrants() };
    const site = await new Site().bundle('a.bundle', files);
    const page = await site.open({}, { paths: { 'three/webgpu': '/nowhere' } });
    await page.evaluate(() => window.lib.load('material!a.bundle/plain.json').then(() => {}));
    expect(site.server.requested().join()).not.to.match(/nowhere|tsl|node-materials/);
    expect(await failureOf(page, BURN)).to.match(/needs "three\/webgpu".* RequireJS's paths/);
  });

  it('take a saved module or include, and keep their uniforms', async () => {
    const mesh = { geometry: { type: 'PlaneGeometry' }, material: { type: 'MeshBasicMaterial' } };
    const { page, save } = await openLive({ ...FILES, 'mesh/a.json': mesh }, 'mesh!a.bundle/a.json');
    await page.evaluate(addStage, 'WebGL');
    const drawn = () => page.evaluate(() => window.draw(window.material));
    await page.evaluate(async (ref) => {
      window.material = await window.lib.load(ref);
      window.gain = window.material.uniforms.gain;
    }, BURN);
    expectColors(await drawn(), BURNT);
    expect(await save('material/cut.js', FILES['material/cut.js'].replace('greater', 'less'))).to.match(
      /^reload/,
    );
    expectColors(await drawn(), [YELLOW, B, R, B]);
    await page.evaluate(() => void (window.gain.value = 0));
    await save('shader/red.glsl', 'vec3 red(float gain) { return vec3(gain, 1.0, 0.0); }');
    expectColors(await drawn(), [G, B, G, B]);
  });

  it('are checked without running their modules', async () => {
    const site = await new Site().bundle('a.bundle', FILES);
    const sound = await runCommand(site.root, ['check', 'bundles/a.bundle']);
    expect([sound.code, sound.output]).to.satisfy(
      ([code, text]) => code === 0 && !/cut\.js/.test(text),
      sound.output,
    );
    await site.bundle('a.bundle', {
      'material/b.json': { ...BASIC, nodes: { maskNode: './cat.js' } },
      'material/c.json': { ...BASIC, uniforms: { gains: 1 }, nodes: { colorNode: 'shader!./red.glsl' } },
    });
    const { code, output } = await runCommand(site.root, ['check', 'bundles/a.bundle']);
    expect(code).to.equal(1);
    expect(output).to.include('cat.js').and.include('Did you mean gains?');
  });

  it('are declared with their class and their uniforms', async () => {
    const site = await new Site().bundle('a.bundle', FILES);
    await runCommand(site.root, ['types', 'bundles', '--out', site.path('bundles.d.ts')]);
    expect(readFileSync(site.path('bundles.d.ts'), 'utf8')).to.include(
      `"${BURN}": import("three/webgpu").MeshBasicNodeMaterial & { uniforms: { "amount": { value: number }; "gain": { value: number }; "paint": { value: import("three").Texture }; } };`,
    );
  });

  it('are shipped by `build --site` with their modules and shaders, and no others', async () => {
    const site = new Site({
      'app/index.html': '<script src="app.js"></script>',
      'app/app.js': `requirejs(['${BURN}']);`,
    });
    site.write({ ...FILES, 'material/spare.js': 'define(() => 1);' }, 'app/bundles/a.bundle');
    const { code, output } = await runCommand(site.root, ['build', '--site', 'app', '--out', 'out']);
    expect(code, output).to.equal(0);
    const packed = readdirSync(site.path('out'), { recursive: true })
      .filter((path) => path.endsWith('.prwb'))
      .map((path) => gunzipSync(readFileSync(site.path(`out/${path}`))).toString('latin1'));
    expect(packed.join()).to.include('greaterThan').and.include('fn red').and.include('vec3 red');
    expect(packed.join()).not.to.include('define(() => 1)');
  });

  it('are shipped by Vite with all that they name', async () => {
    const imports = Object.fromEntries(
      [
        ['three', 'module'],
        ['three/webgpu', 'webgpu'],
        ['three/tsl', 'tsl'],
      ].map(([id, file]) => [id, `/node_modules/three/build/three.${file}.js`]),
    );
    const site = new Site({
      'package.json': { type: 'module' },
      // Bundling three would take most of the time. Its imports are renamed, so only those that Vite saw can load.
      'vite.config.js': `import threeBundles from 'three-bundles/vite';
        const paths = ${JSON.stringify(imports)};
        export default {
          base: './',
          plugins: [threeBundles({ optimize: false })],
          build: { minify: false, rollupOptions: { external: Object.keys(paths), output: { paths } } },
        };`,
      'index.html': '<script type="module" src="./app.js"></script>',
      'app.js': `import * as WEBGPU from 'three/webgpu';
        import material from '${BURN}';
        Object.assign(window, { WEBGPU, material });`,
    });
    linkPackages(site).write(FILES, 'bundles/a.bundle');
    const { code, output } = await runTool(site.root, 'vite/bin/vite.js', 'build', '--outDir', 'built');
    expect(code, output).to.equal(0);
    const page = await site.blank(`${(await site.serve()).origin}/built/index.html`);
    await page.waitForFunction(() => window.material);
    await page.evaluate(addStage, 'WebGL');
    expectColors(await page.evaluate(() => window.draw(window.material)), BURNT);
  });
});
