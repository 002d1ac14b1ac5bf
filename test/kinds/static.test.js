import { expect } from 'chai';
import { SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const shape = (geometry, material) => ({ geometry, material: { type: 'MeshStandardMaterial', ...material } });

/** The ball has so many vertices that its placements are instanced. The others are merged. */
const MODELS = {
  'mesh/ball.json': shape(
    { type: 'SphereGeometry', radius: 0.4, widthSegments: 200, heightSegments: 100, phiLength: 4 },
    { color: 'red' },
  ),
  'mesh/box.json': shape({ type: 'BoxGeometry', width: 0.6, height: 0.6, depth: 0.3 }, { color: 'lime' }),
  'mesh/cone.json': shape({ type: 'ConeGeometry', radius: 0.3, height: 0.8 }, { color: 'lime' }),
  'mesh/glass.json': shape({ type: 'BoxGeometry' }, { color: 'blue', transparent: true, opacity: 0.5 }),
  'mesh/die.json': {
    geometry: { type: 'BoxGeometry', width: 0.5, height: 0.5, depth: 0.5 },
    material: ['red', 'blue', 'yellow', 'white', 'cyan', 'grey'].map((color) => ({
      type: 'MeshLambertMaterial',
      color,
    })),
  },
  'object/pair.json': { children: ['mesh!./box.json', { ref: 'mesh!./cone.json', position: [0.3, 0.5, 0] }] },
};

/** Mirrored, stretched, turned and nested placements on a grid, above a floor that takes their shadows. */
function level(refs, count) {
  const children = Array.from({ length: count }, (_, at) => ({
    ref: refs[at % refs.length],
    position: [(at % 8) - 3.5, 0.5, Math.floor(at / 8) - 3.5],
    rotation: [0, at, at % 3 ? 0 : 0.4],
    scale: [at % 5 < 2 ? -1 : 1, 1 + (at % 2) / 2, 1],
    castShadow: at % 7 > 0,
  }));
  const floor = { ...shape({ type: 'BoxGeometry', width: 10, height: 0.1, depth: 10 }), receiveShadow: true };
  return { children: [...children, floor] };
}

async function openWith(files, form = FORMS[0]) {
  const page = await (
    await new Site().bundle('a.bundle', { ...SHIP, ...MODELS, ...files }, form)
  ).open(form.options);
  await page.evaluate(() => {
    window.view = (object, from = [3, 7, 7], to = [0, 0, 0], field = 55) => {
      const { renderer } = probe;
      renderer.shadowMap.enabled = field > 20;
      const sun = Object.assign(new THREE.DirectionalLight(0xffffff, 2), { castShadow: true });
      sun.position.set(4, 6, -2);
      const camera = new THREE.PerspectiveCamera(field);
      camera.position.set(...from);
      camera.lookAt(...to);
      renderer.render(new THREE.Scene().add(object, sun, new THREE.AmbientLight()), camera);
      const gl = renderer.getContext();
      const pixels = new Uint8Array(4 * 64 * 64);
      gl.readPixels(0, 0, 64, 64, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
      sun.dispose();
      return { pixels: [...pixels], ...renderer.info.render };
    };
  });
  return page;
}

const differing = (a, b) => a.pixels.filter((value, at) => Math.abs(value - b.pixels[at]) > 4).length;

describe('Static levels', () => {
  const small = [
    'mesh!./box.json',
    'mesh!./cone.json',
    'mesh!./die.json',
    'object!./pair.json',
    'mesh!./glass.json',
  ];

  for (const form of FORMS)
    it(`merged placements draw as plain ones do, in fewer calls, ${form.title}`, async () => {
      const plain = level(small, 64);
      const page = await openWith(
        { 'object/plain.json': plain, 'object/static.json': { ...plain, static: true } },
        form,
      );
      const [before, after] = await page.evaluate(async () => [
        window.view(await lib.load('object!a.bundle/plain.json')),
        window.view(await lib.instantiate('object!a.bundle/static.json')),
      ]);
      expect(new Set(before.pixels).size).to.be.above(100);
      expect(differing(before, after)).to.be.below(10);
      expect(after.calls).to.be.below(before.calls / 3);
    });

  it('instanced placements draw as plain ones do, mirrored ones too, and a ray tells which it hit', async () => {
    const plain = level(['mesh!./ball.json'], 32);
    const page = await openWith({
      'object/plain.json': plain,
      'object/static.json': { ...plain, static: true },
    });
    const { before, after, hit, instanced } = await page.evaluate(async () => {
      const object = await lib.load('object!a.bundle/static.json');
      const views = [await lib.load('object!a.bundle/plain.json'), object].map((one) =>
        window.view(one, [0, 2, 1], [0, 0, -2], 20),
      );
      const ray = new THREE.Raycaster(new THREE.Vector3(-1.5, 5, -2.5), new THREE.Vector3(0, -1, 0));
      object.traverse((mesh) => mesh.material && (mesh.material.side = THREE.DoubleSide));
      const [{ placement }] = ray.intersectObject(object);
      return {
        before: views[0],
        after: views[1],
        hit: placement.field,
        instanced: object.children.some((one) => one.isInstancedMesh),
      };
    });
    expect(instanced).to.equal(true);
    expect(differing(before, after)).to.be.below(10);
    expect(hit).to.equal('children[10]');
  });

  it('what is out of view is culled, a ray tells which placement it hit, and unloading frees every batch', async () => {
    const children = Array.from({ length: 3000 }, (_, at) => ({
      ref: at % 2 ? 'mesh!./box.json' : 'mesh!./cone.json',
      position: [at, 0, 0],
      userData: { at },
    }));
    const page = await openWith({ 'object/row.json': { static: true, children } });
    const result = await page.evaluate(async () => {
      const row = await lib.instantiate('object!a.bundle/row.json');
      const all = window.view(row, [-5, 0, 0], [0, 0, 0], 10);
      const near = window.view(row, [7, 0, 5], [7, 0, 0], 10);
      const ray = new THREE.Raycaster(new THREE.Vector3(1501, 0, 5), new THREE.Vector3(0, 0, -1));
      const { field, ref, userData } = ray.intersectObject(row)[0].placement;
      const materials = new Set(row.children.map(({ material }) => material)).size;
      lib.unload('object!a.bundle/row.json');
      return {
        share: near.triangles / all.triangles,
        hit: { field, ref, userData },
        materials,
        left: probe.renderer.info.memory.geometries,
      };
    });
    expect(result.share).to.be.within(0.001, 0.2);
    expect(result.hit).to.deep.equal({
      field: 'children[1501]',
      ref: 'mesh!./box.json',
      userData: { at: 1501 },
    });
    expect(result).to.include({ materials: 1, left: 0 });
  });

  it('a long list of children keeps its order, and a fault late in it names its place', async () => {
    const children = Array.from({ length: 450 }, (_, at) => ({ ref: 'mesh!./box.json', name: `${at}` }));
    const page = await openWith({
      'object/long.json': { children },
      'object/wrong.json': { children: [...children, { ref: 'mesh!./box.json', position: 'here' }] },
    });
    const { names, message } = await page.evaluate(async () => ({
      names: (await lib.load('object!a.bundle/long.json')).children.map(({ name }) => name),
      message: await lib.load('object!a.bundle/wrong.json').catch((error) => error.message),
    }));
    expect(names).to.deep.equal(children.map(({ name }) => name));
    expect(message).to.include('children[450].position');
  });

  it('a node that a file names, keeps out or gives a script stays an object of its own', async () => {
    const box = (fields) => ({ ref: 'mesh!./box.json', ...fields });
    const page = await openWith({
      'script/idle.js':
        "define(['three-bundles/scripts'], ({ Script }) => class extends Script { static scriptName = 'idle'; });",
      'object/room.json': { children: [box({ name: 'lamp' }), box(), box()] },
      'object/level.json': {
        static: true,
        children: [
          box({ name: 'door' }),
          box({ static: false }),
          box({ scripts: ['script!./idle.js'] }),
          box({ visible: false }),
          'object!./room.json',
          box(),
        ],
      },
    });
    const meshes = await page.evaluate(async () => {
      const found = [];
      (await lib.load('object!a.bundle/level.json')).traverse(
        (one) => one.isMesh && found.push(one.placements?.length ?? one.name),
      );
      return found;
    });
    expect(meshes).to.deep.equal(['door', '', '', '', 'lamp', 3]);
  });
});

describe('Clips from other files', () => {
  const track = (name) => ({ name, type: 'vector', times: [0, 1], values: [0, 0, 0, 4, 0, 0] });
  const moves = (name, ...tracks) => ({
    object: { type: 'Group', uuid: 'root', animations: ['clip'] },
    animations: [{ name, uuid: 'clip', duration: 1, tracks: tracks.map(track) }],
  });

  it('a copy plays the clips of several files, and a track that finds no node is named in a warning', async () => {
    const page = await openWith({
      'object/hero.json': { children: [{ name: 'hand' }] },
      'object/moves.json': moves('Wave', 'hand.position', 'tail.position'),
      'object/Jump.json': moves('mixamo.com', 'hand.scale'),
      'object/level.json': {
        children: [
          {
            ref: 'object!./hero.json',
            clips: ['object!./moves.json', 'object!./Jump.json'],
            animation: 'Wave',
          },
          'object!./hero.json',
        ],
      },
    });
    const { names, x, warnings } = await page.evaluate(async () => {
      const heard = [];
      lib.on('warning', ({ message }) => heard.push(message));
      const { children } = await lib.load('object!a.bundle/level.json');
      new THREE.AnimationMixer(children[0]).clipAction('Wave').play().getMixer().update(0.25);
      return {
        names: children.map(({ animations }) => animations.map(({ name }) => name)),
        x: children[0].children[0].position.x,
        warnings: heard,
      };
    });
    expect(names).to.deep.equal([['Wave', 'Jump'], []]);
    expect(x).to.equal(1);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('tracks tail.position find no node');
  });
});
