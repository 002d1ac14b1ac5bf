import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/site.js';
import { SplitSite } from '../support/split-site.js';
import { SETTINGS, models } from './models.js';

let built;

async function build() {
  const folder = mkdtempSync(join(tmpdir(), 'three-bundles-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const site = await new SplitSite({ 'three-bundles.json': SETTINGS }).bundle('a.bundle', models());
  await site.build(['--stream', '--textures', 'webp']);
  cpSync(site.root, folder, { recursive: true });
  return folder;
}

/** A served site that has the models as a folder, and streamed in `out/`. They are built once for all tests. */
export async function streamedSite() {
  const folder = await (built ??= build());
  const site = new SplitSite();
  for (const name of ['bundles', 'out']) symlinkSync(join(folder, name), site.path(name), 'junction');
  symlinkSync(join(ROOT, 'test/stream'), site.path('stream'), 'junction');
  const imports = {
    three: '/node_modules/three/build/three.module.js',
    'three/webgpu': '/node_modules/three/build/three.webgpu.js',
  };
  site.write({
    'app.html': `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script>`,
  });
  await site.serve();
  return site;
}

/** Opens an app of ES modules, with the globals `lib`, `THREE` and `stage`. `backend` asks for WebGPURenderer. */
export async function openStage(site, options = {}, { page, backend } = {}) {
  page ??= await site.blank();
  await page.goto(`${site.server.origin}/app.html`);
  await page.evaluate(
    async ([packs, own, backend]) => {
      const [THREE, { createLibrary }, { Stage }] = await Promise.all(
        [backend ? 'three/webgpu' : 'three', '/dist/esm/index.js', '/stream/stage.js'].map(
          (id) => import(id),
        ),
      );
      const options = { ...packs, retries: 0, stream: { pixelError: 0.5 }, ...own };
      const renderer =
        backend && (await new THREE.WebGPURenderer({ forceWebGL: backend === 'WebGL' }).init());
      const [lib, plain] = [createLibrary(options), createLibrary(packs)];
      const stage = new Stage({ THREE, lib, plain, stream: options.stream, renderer });
      Object.assign(window, { THREE, lib, stage });
    },
    [site.options, options, backend],
  );
  return page;
}
