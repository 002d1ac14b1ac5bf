import { expect } from 'chai';
import { WEBGPU_FLAGS, launchBrowser } from '../support/browser.js';
import { afterTest } from '../support/cleanup.js';
import { eventually } from '../support/command.js';
import { REVISION } from '../support/revision.js';
import { openStage, streamedSite } from './streamed-site.js';

/** Gives what `act` returns in a new app. */
const onStage = async (act, options) => (await openStage(await streamedSite(), options)).evaluate(act);

describe('A streamed scene', () => {
  it('opens at its coarsest, with the bounds of full detail, and sharpens only where the camera looks', async () => {
    const seen = await onStage(async () => {
      const { meshes, mesh } = await stage.add('row');
      const boundsOf = ({ geometry }) => JSON.stringify([geometry.boundingBox, geometry.boundingSphere]);
      const [first, bounds] = [meshes.map(stage.state), boundsOf(mesh)];
      await stage.settle(0, 100);
      const far = meshes.map(stage.state);
      await stage.settle();
      const boundsLater = boundsOf(mesh);
      mesh.geometry.computeBoundingBox();
      mesh.geometry.computeBoundingSphere();
      const numbers = (text) => text.match(/-?\d[\d.e-]*/g).map(Number);
      const [stated, measured] = [bounds, boundsOf(mesh)].map(numbers);
      const { details, gpu } = stage;
      return {
        first,
        far,
        near: meshes.map(stage.state),
        bounds,
        boundsLater,
        stated,
        measured,
        details,
        gpu,
      };
    });
    expect([...seen.first, ...seen.far]).to.deep.equal(Array(8).fill('coarsest'));
    expect(seen.near).to.deep.equal(['full', 'coarsest', 'coarsest', 'coarsest']);
    expect(seen.boundsLater).to.equal(seen.bounds);
    seen.measured.forEach((value, at) => expect(seen.stated[at]).to.be.closeTo(value, 1e-4));
    expect(seen.details.at(-1).pending).to.equal(0);
    expect(seen.details.at(-1).gpuBytes).to.be.closeTo(seen.gpu.bytes, 0.1 * seen.gpu.bytes);
  });

  it("follows a texture's repeat, and gives what is shared the level of its most demanding user", async () => {
    const widths = await onStage(async () => {
      const { mesh } = await stage.add('tile');
      const { map } = mesh.material;
      const widthAt = async (distance) => (await stage.settle(0, distance), map.image.width);
      // 96 pixels and 50° make 103 pixels to a unit at a depth of 1, so the tile is 41 pixels wide from 5 away.
      stage.stream.pixelError = 1;
      const plain = await widthAt(5);
      map.repeat.setScalar(0.45);
      const stretched = await widthAt(5);
      stage.scene.add(mesh.clone().translateZ(4.7));
      return [plain, stretched, await widthAt(5)];
    });
    expect(widths).to.deep.equal([64, 128, 256]);
  });

  it('serves every view of a frame, and an orthographic camera by its zoom', async () => {
    const seen = await onStage(async () => {
      const { meshes } = await stage.add('row');
      stage.frame(0);
      await stage.settle(20);
      const both = meshes.map(stage.state);
      stage.camera = new THREE.OrthographicCamera(-100, 100, 100, -100, 0, 1000);
      await stage.settle(30, 0.3);
      const wide = stage.state(meshes[3]);
      stage.camera.zoom = 400;
      stage.camera.updateProjectionMatrix();
      await stage.settle(30, 500);
      return { both, wide, zoomed: meshes.map(stage.state) };
    });
    expect(seen).to.deep.equal({
      both: ['full', 'coarsest', 'full', 'coarsest'],
      wide: 'coarsest',
      zoomed: ['full', 'coarsest', 'full', 'full'],
    });
  });

  it("keeps its objects and the app's changes to them, and clones follow", async () => {
    const seen = await onStage(async () => {
      const { mesh } = await stage.add('tile');
      const { geometry, material } = mesh;
      const { map } = material;
      const change = (object) => {
        const one = object.getObjectByProperty('isMesh', true);
        one.geometry.scale(2, 1, 1).translate(0.5, 0, 0).rotateZ(0.3).computeVertexNormals();
        one.material.map.offset.x = 0.25;
        one.material.color.set(0xff8080);
      };
      change(mesh);
      const copy = new THREE.Mesh(geometry.clone().translate(0, 0, 7), material.clone());
      copy.material.map = map.clone();
      await stage.settle();
      const positions = ({ geometry: { attributes } }) => attributes.position;
      return {
        same: [mesh.geometry === geometry, mesh.material === material, material.map === map],
        states: [mesh, copy].map(stage.state),
        copied: [copy.material.map.image.width, positions(copy).count],
        lift: positions(copy).getZ(900) - positions(mesh).getZ(900),
        difference: await stage.differenceFrom('tile', change),
        warnings: stage.warnings,
      };
    });
    expect(seen).to.deep.include({
      same: [true, true, true],
      states: ['full', 'full'],
      copied: [256, 41 ** 2],
      difference: 0,
      warnings: [],
    });
    expect(seen.lift).to.be.closeTo(7, 1e-5);
  });

  it('leaves a geometry whose vertices the app has written as it is, and warns once', async () => {
    const seen = await onStage(async () => {
      const { meshes } = await stage.add('row');
      const { position } = meshes[0].geometry.attributes;
      position.setZ(0, 0.125).needsUpdate = true;
      await stage.settle();
      await stage.settle(10);
      const isKept = meshes[0].geometry.attributes.position === position;
      return { isKept, states: meshes.slice(0, 2).map(stage.state), warnings: stage.warnings };
    });
    expect(seen).to.deep.include({ isKept: true, states: ['whole full', 'full'] });
    expect(seen.warnings).to.have.length(1);
    expect(seen.warnings[0]).to.match(/^NO_EFFECT .*row\.gltf.*stream: false/);
  });

  it('causes no traffic under a still camera, even when memory is short', async () => {
    const site = await streamedSite();
    site.server.headers = { 'Cache-Control': 'no-store' };
    const page = await openStage(site, { stream: { gpuBytes: 700e3, pixelError: 0.01 } });
    const swaps = await page.evaluate(async () => {
      await stage.add('row');
      await stage.settle(15, 40);
      return stage.details.length;
    });
    const requests = site.fetched().length;
    const later = await page.evaluate(async () => {
      for (let frame = 0; frame < 10; frame++) await stage.settle(15, 40);
      return stage.details.length;
    });
    expect(swaps).to.be.above(0);
    expect([later, site.fetched().length]).to.deep.equal([swaps, requests]);
  });

  it('drops a download when the view moves on', async () => {
    const site = await streamedSite();
    const page = await openStage(site);
    await page.evaluate(async () => void (await stage.add('row')));
    const open = new Set();
    site.server.intercept = ({ path, response }) =>
      path.includes('/pieces/') && open.add(response.on('close', () => open.delete(response)));
    await page.evaluate(() => stage.frame());
    await eventually(() => open.size === 2);
    await page.evaluate(() => stage.frame(-50));
    await eventually(() => open.size === 0);
    expect(await page.evaluate(() => lib.settled().then(() => stage.errors))).to.deep.equal([]);
  });

  it('gives up what is unseen first, and warns once if even the coarsest levels do not fit', async () => {
    const seen = await onStage(async () => {
      const { meshes } = await stage.add('row');
      // A tile takes about 490 kB whole, and 40 kB at its coarsest.
      stage.stream.gpuBytes = 1.15e6;
      for (const x of [0, 10, 20]) await stage.settle(x);
      const [walked, { peak }] = [meshes.map(stage.state), stage.gpu];
      stage.stream.gpuBytes = 1000;
      stage.frame(20);
      const atOnce = meshes.map(stage.state);
      for (const x of [0, 10]) await stage.settle(x);
      return { walked, peak, atOnce, warnings: stage.warnings };
    });
    expect(seen.walked).to.deep.equal(['coarsest', 'full', 'full', 'coarsest']);
    expect(seen.peak).to.be.within(0.9e6, 1.15e6);
    expect(seen.atOnce).to.deep.equal(Array(4).fill('coarsest'));
    expect(seen.warnings).to.have.length(1);
    expect(seen.warnings[0]).to.match(/^OVER_BUDGET stream\.gpuBytes is 1000/);
  });

  it("counts the app's clones against the budget before they are drawn", async () => {
    const peak = await onStage(async () => {
      const { mesh } = await stage.add('row');
      stage.stream.gpuBytes = 700e3;
      await stage.settle();
      for (let copy = 0; copy < 4; copy++)
        stage.scene.add(new THREE.Mesh(mesh.geometry.clone(), mesh.material));
      await stage.settle();
      return stage.gpu.peak;
    });
    expect(peak).to.be.within(400e3, 700e3);
  });

  it('works under RequireJS', async () => {
    const site = await streamedSite();
    const page = await site.open({ ...site.options, stream: { pixelError: 0.5 } });
    const states = await page.evaluate(async () => {
      const stage = new (await import('/stream/stage.js')).Stage({ THREE, lib });
      const row = await probe.require('object!a.bundle/row.gltf');
      const meshes = stage.scene.add(row).getObjectsByProperty('isMesh', true);
      await stage.settle(10);
      return meshes.map(stage.state);
    });
    expect(states).to.deep.equal(['coarsest', 'full', 'coarsest', 'coarsest']);
  });
});

describe('What comes whole from a streamed build', () => {
  it('is everything for a library with no stream option, which fetches no level and no code for it', async () => {
    const site = await streamedSite();
    const page = await openStage(site, { stream: undefined });
    const seen = await page.evaluate(async () => {
      const { mesh } = await stage.add('tile');
      await stage.settle();
      return [stage.state(mesh), mesh.geometry.index.count / 3, mesh.material.map.image.width];
    });
    expect(seen).to.deep.equal(['whole', 3200, 256]);
    expect(site.fetched().filter((name) => site.piece(name).includes('.levels/'))).to.deep.equal([]);
    const chunks = () => site.server.requested('/dist/').filter((path) => path.includes('chunks/streaming'));
    expect(chunks()).to.deep.equal([]);
    await (await openStage(site)).evaluate(async () => void (await stage.add('tile')));
    expect(chunks()).to.have.length(1);
  });

  it('is a geometry or texture that the app loads, a merged mesh, and a file or a load with stream: false', async () => {
    const seen = await onStage(async () => {
      const sizes = ({ geometry, material }) => [geometry.index.count / 3, material.map.image.width];
      const geometry = await lib.load('geometry!a.bundle/tile.gltf');
      const map = await lib.load('texture!a.bundle/row3.png');
      const merged = await lib.load('mesh!a.bundle/row.gltf');
      const [file, collider] = [await stage.add('whole'), await stage.add('morphed', { stream: false })];
      const again = await stage.add('morphed');
      stage.stream.gpuBytes = 0;
      await stage.settle(0, 100);
      const whole = [{ geometry, material: { map } }, file.mesh, collider.mesh].map(sizes);
      collider.release();
      await stage.settle(0, 100);
      return { whole, merged: merged.geometry.index.count / 3, afterRelease: stage.state(again.mesh) };
    });
    expect(seen).to.deep.equal({
      whole: Array(3).fill([3200, 256]),
      merged: 4 * 2 * 56 ** 2,
      afterRelease: 'coarsest',
    });
  });

  it('is not a mesh that needs no merging, nor the images of one that does', async () => {
    const states = await onStage(async () => {
      const [one, merged] = await Promise.all(
        ['tile', 'row'].map((name) => lib.load(`mesh!a.bundle/${name}.gltf`)),
      );
      const states = () => [stage.state(one), ...merged.material.map(({ map }) => stage.stateOf(map))];
      const first = states();
      stage.scene.add(one, merged);
      await stage.settle();
      return [first, states()];
    });
    expect(states).to.deep.equal([Array(5).fill('coarsest'), ['full', 'full', ...Array(3).fill('coarsest')]]);
  });

  it('is everything in folders, where update does nothing', async () => {
    const seen = await onStage(
      async () => {
        const { mesh } = await stage.add('tile');
        await stage.settle();
        return [stage.state(mesh), mesh.material.map.image.width, stage.details, stage.warnings];
      },
      { baseUrl: 'bundles', bundles: {}, stream: { gpuBytes: 1 } },
    );
    expect(seen).to.deep.equal(['whole', 256, [], []]);
  });
});

/** For each model, how its picture differs from the unstreamed one: first, settled, starved, and settled again. */
async function sharpenEach(names) {
  const pose = (object) => {
    object.getObjectByName('arm')?.rotation.set(0, 0, 0.6);
    object.traverse((one) => one.morphTargetInfluences?.fill(1));
  };
  lib.setRenderer(stage.renderer);
  stage.plain.setRenderer(stage.renderer);
  stage.stream.pixelError = 0.01;
  const differences = {};
  for (const name of names) {
    const model = await stage.add(name);
    pose(model.value);
    differences[name] = [];
    for (const gpuBytes of [0, 1e8, 0, 1e8]) {
      stage.stream.gpuBytes = gpuBytes;
      await stage.settle(0, 1);
      const difference = await stage.differenceFrom(name, pose);
      const isCompressed = model.mesh.material.map.isCompressedTexture === true;
      differences[name].push({ difference, isCompressed, bytes: stage.gpu?.bytes });
    }
    model.value.removeFromParent();
    model.release();
  }
  return differences;
}

describe('Skins, morphs, instances, WebP, AVIF and KTX2', () => {
  async function expectSharpening(page) {
    const complaints = [];
    page.on('console', (message) => /error|warning/.test(message.type()) && complaints.push(message.text()));
    const names = ['tile', 'skinned', 'morphed', 'instanced', 'avif', 'ktx2'];
    const differences = await page.evaluate(sharpenEach, names);
    expect(complaints.filter((text) => !/GPU stall|KHR_parallel/.test(text))).to.deep.equal([]);
    for (const [name, [first, settled, starved, again]] of Object.entries(differences)) {
      expect(first.difference, `${name} at its coarsest`).to.be.within(0.5, 20);
      expect(settled, name).to.include({ difference: 0, isCompressed: name === 'ktx2' });
      expect([starved.difference, again.difference], name).to.deep.equal([first.difference, 0]);
      // WebGPURenderer keeps a few uniforms for each scene that it has drawn.
      if (settled.bytes) expect(again.bytes, name).to.be.closeTo(settled.bytes, 2000);
    }
  }

  it('settle to the unstreamed picture, and go back, under WebGLRenderer', async () => {
    await expectSharpening(await openStage(await streamedSite()));
  });

  for (const backend of ['WebGPU', 'WebGL']) {
    it(`do so under WebGPURenderer on ${backend}`, async function () {
      if (REVISION < 180) this.skip();
      const browser = backend === 'WebGPU' ? await launchBrowser(WEBGPU_FLAGS) : undefined;
      afterTest(() => browser?.close());
      const page = await openStage(await streamedSite(), {}, { page: await browser?.newPage(), backend });
      expect(await page.evaluate((name) => stage.renderer.backend[`is${name}Backend`], backend)).to.equal(
        true,
      );
      await expectSharpening(page);
    });
  }
});
