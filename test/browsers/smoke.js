import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { QUADRANTS } from '../support/png.js';
import { startServer } from '../support/server.js';
import { CONFIG, DRAWN_QUADRANTS, ROOT, expectColors } from '../support/site.js';
import { CUT, FAINT, FORMS, IMAGES, PHOTO, PHOTO_SIZE, writeSite } from './bundles.js';
import { startDesktop } from './desktop.js';
import { launchFirefox } from './firefox.js';
import { PATIENCE, missingPrograms } from './programs.js';
import { launchWebKit } from './webkit.js';

const BROWSERS = { Firefox: launchFirefox, WebKit: launchWebKit };

let root, server, desktop, browser;

/** Calls a function in the page. Its result travels as JSON, which both drivers carry alike. */
async function evaluate(work, ...args) {
  const { value, error } = JSON.parse(
    await browser.run(`(async () => (${work})(...${JSON.stringify(args)}))()
      .then((value) => ({ value }), (error) => ({ error: error + '\\n' + error.stack })).then(JSON.stringify)`),
  );
  if (error) throw new Error(error);
  return value;
}

/** A new page with the globals `lib`, `THREE`, `probe` and `warnings`. */
async function open(options) {
  await browser.goto(`${server.origin}/blank.html`);
  await evaluate(
    async (configuration) => {
      requirejs.config(configuration);
      [window.lib, window.THREE] = await probe.require('three-bundles', 'three');
      window.warnings = [];
      lib.on('warning', ({ message }) => warnings.push(message));
    },
    { ...CONFIG, waitSeconds: 0, threeBundles: { baseUrl: '../bundles', stallSeconds: 0, ...options } },
  );
}

const drawModel = (ref) => evaluate(async (name) => probe.draw(await lib.load(name)), ref);
const drawTexture = (ref) => evaluate(async (name) => probe.drawTexture(await lib.load(name)), ref);
const texelsOf = (ref) => evaluate(async (name) => probe.texels(await lib.load(name)), ref);
const failureOf = (ref) => evaluate((name) => probe.failure(lib.load(name)), ref);

const packOf = (name) => readFileSync(join(root, `bundles/${name}.bundle.prwb`));

function describeForm(form, flags) {
  const isLossy = form === 'optimised';

  describe(`a bundle: ${form}`, () => {
    before(() => open({ packed: flags !== undefined }));

    it('draws an OBJ with its texture the right way up', async () => {
      expectColors(await drawModel(`mesh!${form}.bundle/photo.obj`), PHOTO, isLossy ? 10 : 3);
      expect(server.requested().includes(`${form}.bundle.prwb`)).to.equal(flags !== undefined);
    });

    it('draws a glTF with its texture the right way up, and see-through', async () => {
      expectColors(await drawModel(`object!${form}.bundle/square.gltf`), DRAWN_QUADRANTS, isLossy ? 10 : 3);
    });

    it('keeps the colours under low alpha, both ways up', async () => {
      expect(await texelsOf(`texture!${form}.bundle/faint.png`)).to.deep.equal(FAINT);
      const turned = [...FAINT.slice(2), ...FAINT.slice(0, 2)];
      expect(await texelsOf(`texture!${form}.bundle/unflipped.json`)).to.deep.equal(turned);
    });

    it('runs a script', async () => {
      const turn = await evaluate(async (ref) => {
        const { ScriptRunner } = await probe.require('three-bundles/scripts');
        const spinner = await lib.load(ref);
        new ScriptRunner(new THREE.Scene().add(spinner)).update(0.25);
        return spinner.rotation.y;
      }, `object!${form}.bundle/spinner.json`);
      expect(turn).to.equal(0.5);
    });
  });
}

function describeLooseFiles() {
  describe('a loose file', () => {
    before(() => open());

    for (const name of IMAGES) {
      it(`${name} is drawn the right way up`, async () => {
        const drawn = await drawTexture(`texture!loose/${name}`);
        // Not every one of these formats has alpha.
        expectColors(drawn.slice(0, 3), DRAWN_QUADRANTS.slice(0, 3), 9);
        if (name.endsWith('ktx2')) expectColors(drawn, DRAWN_QUADRANTS, 9);
      });
    }

    it('a Draco model is drawn', async () => {
      expectColors(await drawModel('object!loose/draco.gltf'), DRAWN_QUADRANTS);
    });

    it('WebP and AVIF keep their colours under low alpha, and PNG under none', async () => {
      expectColors(await texelsOf('texture!loose/faint.webp'), FAINT, 0);
      expectColors(await texelsOf('texture!loose/faint.avif'), FAINT, 1);
      expectColors(await texelsOf('texture!loose/clear.png'), Array(4).fill([10, 200, 90, 0]), 0);
    });

    it('a cube with opaque and see-through faces has them all the same way up', async () => {
      const faces = await evaluate(async () => {
        const cube = await lib.load('texture!loose/cube.json');
        return [0, 1].map((face) => probe.texels(cube, face));
      });
      expect(faces).to.deep.equal([FAINT.map((color) => color.with(3, 255)), QUADRANTS]);
    });

    for (const name of CUT) {
      it(`${name}, which is cut off, is BAD_FILE`, async () => {
        expect((await failureOf(`texture!loose/${name}`)).code).to.equal('BAD_FILE');
      });
    }

    it('an image is freed when it is unloaded', async () => {
      const sizes = await evaluate(async (ref) => {
        const texture = await lib.load(ref);
        const { image } = texture;
        const state = () => [image.width, probe.renderer.info.memory.textures - before];
        const before = probe.renderer.info.memory.textures;
        probe.renderer.initTexture(texture);
        const loaded = state();
        lib.unload(ref);
        // An <img> lets go of its picture in a later task.
        for (let tries = 0; tries < 200 && image.width > 0; tries++)
          await new Promise((later) => setTimeout(later, 50));
        return [loaded, state()];
      }, 'texture!folder.bundle/faint.png');
      expect(sizes).to.deep.equal([
        [16, 1],
        [0, 0],
      ]);
    });
  });
}

function describePreviews() {
  for (const format of ['avif', 'webp', 'ktx2']) {
    it(`a preview sharpens into ${format}, and both are the right way up`, async () => {
      const pack = packOf(format);
      expect(storedEntriesOf(pack).at(-1)).to.include({ id: 'photo.png', type: `as-${format}` });
      expect(storedEntriesOf(pack).map(({ id }) => id)).to.include('.previews/photo.png');
      let finish;
      server.intercept = ({ path, response }) => {
        if (!path.endsWith('.prwb')) return false;
        const headers = { 'Content-Type': 'application/octet-stream', 'Content-Length': pack.length };
        response.writeHead(200, headers).write(pack.subarray(0, -1));
        return (finish = () => response.end(pack.subarray(-1)));
      };
      const look = () =>
        evaluate(async (ref) => {
          const mesh = await lib.load(ref);
          return { drawn: probe.draw(mesh), width: mesh.material.map.image.width };
        }, `mesh!${format}.bundle/photo.obj`);
      await open({ packed: true, previews: true });
      const blurred = await look();
      finish();
      await evaluate(() => lib.settled());
      const sharp = await look();
      expect(blurred.width).to.be.below(PHOTO_SIZE);
      expect(sharp.width).to.equal(PHOTO_SIZE);
      for (const { drawn } of [blurred, sharp]) expectColors(drawn, PHOTO, 16);
    });
  }
}

function describeSkyAndSound() {
  /** What `measure` gives for the loose file, and for the optimised one. */
  async function both(measure) {
    const results = [];
    for (const packed of [false, true]) {
      await open({ packed });
      results.push(await evaluate(measure));
    }
    return results;
  }

  it('an optimised sky has the light of its source', async () => {
    expect(storedEntriesOf(packOf('outdoors')).map(({ type }) => type)).to.include('as-sky1');
    const [source, stored] = await both(async () => {
      const { data } = (await lib.load('texture!outdoors.bundle/sky.hdr')).image;
      return data.reduce((sum, half, at) => sum + (at % 4 < 3 ? THREE.DataUtils.fromHalfFloat(half) : 0), 0);
    });
    expect(stored / source).to.be.closeTo(1, 0.01);
  });

  it('an optimised sound has the length, the channels and the ends of its source', async () => {
    expect(storedEntriesOf(packOf('outdoors')).map(({ type }) => type)).to.include('as-mp3');
    const [source, stored] = await both(async () => {
      const sound = await lib.load('sound!outdoors.bundle/wind.wav');
      const samples = sound.getChannelData(0);
      return {
        shape: [sound.length, sound.numberOfChannels],
        samples: [0, 5000, 5020, -1].map((at) => samples.at(at)),
      };
    });
    expect(stored.shape).to.deep.equal(source.shape);
    source.samples.forEach((sample, at) => expect(stored.samples[at]).to.be.closeTo(sample, 0.05));
  });
}

describe('Other browsers', function () {
  this.timeout(PATIENCE);

  before(async () => {
    const missing = missingPrograms();
    if (missing.length > 0)
      throw new Error(`Not installed: ${missing.join(', ')}. On Debian, run .ci/install-browsers as root.`);
    root = await writeSite();
    const mounts = ['dist', 'node_modules', 'test'].map((folder) => [`/${folder}/`, join(ROOT, folder)]);
    server = await startServer({ ...Object.fromEntries(mounts), '/': root });
    desktop = await startDesktop();
  });

  after(async () => {
    await desktop?.close();
    await server?.close();
    if (root) rmSync(root, { recursive: true });
  });

  for (const [name, launch] of Object.entries(BROWSERS)) {
    describe(name, () => {
      before(async () => {
        server.requests.length = 0;
        browser = await launch(desktop);
        console.log(`    ${browser.version}`);
        await open();
      });

      afterEach(async () => {
        server.intercept = undefined;
        const complaints = await evaluate(() => [...window.uncaught.splice(0), ...warnings.splice(0)]);
        expect(complaints, 'uncaught errors and warnings').to.deep.equal([]);
      });

      after(async () => {
        await browser?.close();
        browser = undefined;
      });

      describePreviews();
      describeSkyAndSound();

      it('loads as ES modules, through an import map', async () => {
        await browser.goto(`${server.origin}/blank.html`);
        await evaluate(`async () => {
          window.warnings = [];
          window.THREE = await import('three');
          window.lib = (await import('/dist/esm/index.js')).createLibrary({ baseUrl: 'bundles', packed: true });
        }`);
        expect(await texelsOf('texture!baked.bundle/faint.png')).to.deep.equal(FAINT);
        expectColors(await drawModel('mesh!optimised.bundle/photo.obj'), PHOTO, 10);
      });

      for (const [form, flags] of Object.entries(FORMS)) describeForm(form, flags);
      describeLooseFiles();
    });
  }
});
