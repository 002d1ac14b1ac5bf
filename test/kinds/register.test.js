import { expect } from 'chai';
import { build } from 'esbuild';
import { fbx } from '../support/fbx.js';
import { SQUARE_SHAPE, allOver, expectShape, openBundle, openLoose } from '../support/loading.js';
import { GREEN, RED, quadrantAt, quadrants, solid } from '../support/png.js';
import { SQUARE_OBJ, grid } from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, ROOT, Site, expectColors } from '../support/site.js';

const FBX_FILES = {
  'mesh/beside.fbx': fbx(),
  'mesh/embedded.fbx': fbx(`\n    Content: ,\n"${quadrants().toString('base64')}"`),
  'texture/picture.png': quadrants(),
};

/** An FBX material is opaque, so the clear quarter is black. */
const OPAQUE_QUADRANTS = DRAWN_QUADRANTS.with(3, [0, 0, 0]);

async function fbxLoaderAsAmd() {
  const { outputFiles } = await build({
    entryPoints: ['./node_modules/three/examples/jsm/loaders/FBXLoader.js'],
    absWorkingDir: ROOT,
    bundle: true,
    format: 'cjs',
    external: ['three'],
    write: false,
  });
  return `define(['require', 'exports', 'module', 'three'], (require, exports, module) => {\n${outputFiles[0].text}});`;
}

const registerPixels = () =>
  lib.register({
    kind: 'texture',
    extensions: ['.RGBA'],
    parse: (buffer) =>
      Object.assign(new THREE.DataTexture(new Uint8Array(buffer), 16, 16), {
        colorSpace: THREE.SRGBColorSpace,
        flipY: true,
      }),
  });

describe('register()', () => {
  for (const form of FORMS) {
    it(`adds three's FBXLoader to mesh!, object! and geometry!, ${form.title}`, async () => {
      const page = await openBundle(FBX_FILES, form);
      page.site.write({ 'app/fbx-loader.js': await fbxLoaderAsAmd() });
      await page.evaluate(async () => {
        const { FBXLoader } = await probe.require('fbx-loader');
        lib.register({
          kind: 'object',
          extensions: ['fbx'],
          parse: (buffer, { manager }) => new FBXLoader(manager).parse(buffer, ''),
        });
      });
      for (const name of ['beside', 'embedded']) {
        for (const kind of ['mesh', 'object'])
          expectColors(await page.draw(`${kind}!${name}.fbx`), OPAQUE_QUADRANTS);
        expectShape(await page.measure(`geometry!${name}.fbx`), SQUARE_SHAPE);
      }
      const listed = await page.evaluate(async () =>
        Object.keys((await lib.load('bundle!a.bundle')).RESOURCES.mesh ?? {}),
      );
      expect(listed).to.have.members(['beside.fbx', 'embedded.fbx']);
      if (form.pack) expect(page.site.server.requested()).to.deep.equal(['a.bundle.prwb']);
    });

    it(`adds a texture format, which models can name too, ${form.title}`, async () => {
      const page = await openBundle(
        {
          'texture/a.rgba': grid(16, quadrantAt(16)),
          'texture/flipped.json': { image: 'texture!./a.rgba', flipY: false },
          'mesh/a.obj': SQUARE_OBJ,
          'mesh/square.mtl': 'newmtl décor\nillum 1\nmap_Kd ../texture/a.rgba\nmap_d ../texture/a.rgba',
        },
        form,
      );
      await page.evaluate(registerPixels);
      for (const ref of ['texture!a.rgba', 'mesh!a.obj']) expectColors(await page.draw(ref), DRAWN_QUADRANTS);
      expectColors(
        await page.draw('texture!flipped.json'),
        [2, 3, 0, 1].map((at) => DRAWN_QUADRANTS[at]),
      );
    });

    it(`adds a kind with its own plugin, references and disposal, ${form.title}`, async () => {
      const files = {
        'font/serif.fnt': 'texture!./serif.png',
        'font/widths.bin': Uint8Array.of(5, 7),
        'texture/serif.png': solid(RED),
      };
      const page = await openBundle(files, form);
      const result = await page.evaluate(async () => {
        const disposed = [];
        lib.register({
          kind: 'font',
          extensions: ['fnt'],
          async parse(_, { text, load, read }) {
            return { page: await load(text()), widths: [...new Uint8Array(await read('widths.bin'))] };
          },
          dispose() {
            disposed.push('font');
          },
        });
        const font = await probe.require('font!a.bundle/serif.fnt');
        const drawn = probe.drawTexture(font.page);
        font.page.addEventListener('dispose', () => disposed.push('texture'));
        lib.unload('font!a.bundle/serif.fnt');
        return { widths: font.widths, drawn, disposed };
      });
      expectColors(result.drawn, allOver(RED));
      expect(result.widths).to.deep.equal([5, 7]);
      expect(result.disposed).to.have.members(['font', 'texture']);
    });
  }

  it('adds FBXLoader to the ES module build too', async () => {
    const site = await new Site().bundle('a.bundle', FBX_FILES);
    const imports = {
      three: '/node_modules/three/build/three.module.js',
      'three/addons/': '/node_modules/three/examples/jsm/',
      'three-bundles': '/dist/esm/index.js',
    };
    site.write({
      'app.html': `<script type="importmap">${JSON.stringify({ imports })}</script><script src="/support/probe.js"></script>
        <script type="module">
          import * as THREE from 'three';
          import { FBXLoader } from 'three/addons/loaders/FBXLoader.js';
          import { createLibrary } from 'three-bundles';
          const library = createLibrary({ baseUrl: '/bundles' });
          library.register({ kind: 'object', extensions: ['fbx'], parse: (buffer, { manager }) => new FBXLoader(manager).parse(buffer, '') });
          Object.assign(window, { THREE, lib: library });
        </script>`,
    });
    const page = await site.blank(`${(await site.serve()).origin}/app.html`);
    expectColors(
      await page.evaluate(async () => probe.draw(await lib.load('mesh!a.bundle/beside.fbx'))),
      OPAQUE_QUADRANTS,
    );
  });

  it('takes a geometry as a model, and an image that a loader has made a blob of', async () => {
    const page = await openLoose({ 'a.plane': '2', 'a.sticker': solid(GREEN) });
    await page.evaluate(() => {
      lib.register({
        kind: 'geometry',
        extensions: ['plane'],
        parse: (_, { text }) => new THREE.PlaneGeometry(+text(), +text()),
      });
      lib.register({
        kind: 'mesh',
        extensions: ['sticker'],
        parse(buffer, { manager }) {
          const map = manager.getHandler('.png').load(URL.createObjectURL(new Blob([buffer])));
          return new THREE.Mesh(new THREE.PlaneGeometry(2, 2), new THREE.MeshBasicMaterial({ map }));
        },
      });
    });
    expectShape(await page.measure('mesh!a.plane'), SQUARE_SHAPE);
    expectColors(await page.draw('mesh!a.sticker'), allOver(GREEN));
  });

  it("reports a parser's failure, or its wrong result, as a bad file", async () => {
    const page = await openLoose({ 'a.throws': 'x', 'a.model': 'x', 'a.image': 'x' });
    await page.evaluate(() => {
      lib.register({
        kind: 'mesh',
        extensions: ['throws'],
        parse: () => Promise.reject(new Error('no header')),
      });
      lib.register({ kind: 'mesh', extensions: ['model'], parse: () => null });
      lib.register({ kind: 'texture', extensions: ['image'], parse: () => ({}) });
    });
    await page.expectFailure('mesh!a.throws', 'BAD_FILE', /a.throws could not be read: no header/);
    await page.expectFailure('mesh!a.model', 'BAD_FILE', /gave no Object3D/);
    await page.expectFailure('texture!a.image', 'BAD_FILE', /gave no Texture/);
  });
});
