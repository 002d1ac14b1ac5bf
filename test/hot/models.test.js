import { expect } from 'chai';
import { bytesOf, glb } from '../support/samples.js';
import { QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { openLive } from './live-page.js';

const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

/** A skinned triangle of this width, whose one bone has no name and walks `stride` along x in a second. */
function walker(width, stride = 1) {
  const parts = [
    [new Float32Array([0, 0, 0, width, 0, 0, 0, 1, 0]), 'VEC3', 3, { min: [0, 0, 0], max: [width, 1, 0] }],
    [new Uint8Array(12), 'VEC4', 3, { componentType: 5121 }],
    [new Float32Array([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]), 'VEC4', 3],
    [new Float32Array([0, 1]), 'SCALAR', 2, { min: [0], max: [1] }],
    [new Float32Array([0, 0, 0, stride, 0, 0]), 'VEC3', 2],
  ];
  let end = 0;
  const json = {
    asset: { version: '2.0' },
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ name: 'Body', mesh: 0, skin: 0 }, {}],
    skins: [{ joints: [1] }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, JOINTS_0: 1, WEIGHTS_0: 2 } }] }],
    animations: [
      {
        name: 'Walk',
        samplers: [{ input: 3, output: 4 }],
        channels: [{ sampler: 0, target: { node: 1, path: 'translation' } }],
      },
    ],
    accessors: parts.map(([, type, count, rest], bufferView) => ({
      bufferView,
      componentType: 5126,
      type,
      count,
      ...rest,
    })),
    bufferViews: parts.map(([{ byteLength }]) => ({
      buffer: 0,
      byteLength,
      byteOffset: (end += byteLength) - byteLength,
    })),
    buffers: [{ byteLength: end }],
  };
  return glb(json, bytesOf(...parts.map(([array]) => new Uint8Array(array.buffer))));
}

describe('Hot reload of models, levels and scripts', () => {
  it('a saved character goes on walking, as the level placed it', async () => {
    const children = [0, 10].map((x) => ({
      ref: 'object!./walker.glb',
      position: [x, 0, 0],
      castShadow: true,
    }));
    const { page, save } = await openLive(
      { 'object/level.json': { children }, 'mesh/walker.glb': walker(1) },
      'object!a.bundle/level.json',
    );
    await page.evaluate(() => {
      window.mixers = [...window.live.children, ...window.copy.children].map((one) =>
        new THREE.AnimationMixer(one).clipAction(one.animations[0]).play().getMixer(),
      );
    });
    /** Where each character's second vertex is, a quarter of a second on. */
    const step = () =>
      page.evaluate(() =>
        window.mixers.map((mixer) => {
          mixer.update(0.25).getRoot().updateMatrixWorld(true);
          const body = mixer.getRoot().getObjectByName('Body');
          return body.castShadow && body.localToWorld(body.getVertexPosition(1, new THREE.Vector3())).x;
        }),
      );
    expect(await step()).to.deep.equal([1.25, 11.25, 1.25, 11.25]);
    await save('mesh/walker.glb', walker(2));
    expect(await step()).to.deep.equal([2.5, 12.5, 2.5, 12.5]);
    await save('mesh/walker.glb', walker(2, 4));
    expect(await step()).to.deep.equal([5, 15, 5, 15]);
  });

  it('a static level follows its own file, a model that it places, and one of two materials that were equal', async () => {
    const paint = (color) => ({ type: 'MeshBasicMaterial', color });
    const tile = (width, material) => ({ geometry: { type: 'PlaneGeometry', width, height: 1 }, material });
    const level = (y) => ({
      static: true,
      children: ['left', 'right'].map((side, at) => ({
        ref: `mesh!./${side}.json`,
        position: [at - 0.5, y, 0],
      })),
    });
    const { page, save } = await openLive(
      {
        'object/level.json': level(0.5),
        'mesh/left.json': tile(1, 'material!./one.json'),
        'mesh/right.json': tile(1, 'material!./two.json'),
        'material/one.json': paint('red'),
        'material/two.json': paint('red'),
      },
      'object!a.bundle/level.json',
    );
    const drawn = () => page.evaluate(() => probe.draw(window.copy));
    const GREEN = [0, 255, 0];
    expect(await drawn()).to.deep.equal([RED, RED, BLUE, BLUE]);
    await save('object/level.json', level(-0.5));
    expect(await drawn()).to.deep.equal([BLUE, BLUE, RED, RED]);
    await save('mesh/left.json', { ...tile(1, 'material!./one.json'), scale: [1, 5, 1] });
    expect(await drawn()).to.deep.equal([RED, BLUE, RED, RED]);
    await save('material/two.json', paint('lime'));
    expect(await drawn()).to.deep.equal([RED, BLUE, RED, GREEN]);
  });

  it('in a saved level, only what has changed changes', async () => {
    const tree = (x) => ({ ref: 'mesh!./ship.json', position: [x, 0, 0] });
    const box = { geometry: { type: 'BoxGeometry' }, material: { type: 'MeshBasicMaterial', color: 'red' } };
    const level = (intensity, ...xs) => ({
      children: [box, { type: 'PointLight', intensity }, ...xs.map(tree)],
    });
    const { page, save } = await openLive(
      { 'object/level.json': level(1, 1, 2, 3) },
      'object!a.bundle/level.json',
    );
    await page.evaluate(() => {
      window.levels = [window.live, window.copy].map((root) => ({
        root,
        held: [...root.children],
        material: root.children[0].material,
      }));
      for (const { held } of window.levels) held[2].position.x = 7;
    });
    const expectLevel = async (expected) => {
      const states = await page.evaluate(() =>
        window.levels.map(({ root, held, material }) => [
          held[0].material === material,
          held[1].intensity,
          ...root.children.slice(2).map((child) => `${held.indexOf(child)} at ${child.position.x}`),
        ]),
      );
      expect(states).to.deep.equal([expected, expected]);
    };
    await save('object/level.json', level(1, 1, 5, 3));
    await expectLevel([true, 1, '2 at 7', '3 at 5', '4 at 3']);
    await save('object/level.json', level(2, 9, 1, 5, 3));
    await expectLevel([true, 2, '2 at 7', '3 at 5', '4 at 3', '-1 at 9']);
    await save('object/level.json', level(2, 1, 3));
    await expectLevel([true, 2, '2 at 7', '4 at 3']);
  });

  it('a saved geometry, mesh, OBJ or MTL shows inside a level, which stays where the app put it', async () => {
    const files = {
      'object/level.json': { children: ['mesh!./ship.json', { ref: 'mesh!./q.obj', position: [1, -1, 1] }] },
      'mesh/q.obj': `mtllib q.mtl\nusemtl m\n${QUAD_OBJ}`,
      'mesh/q.mtl': 'newmtl m\nKd 0 1 0',
    };
    const { page, save, expectDrawn } = await openLive(files, 'object!a.bundle/level.json');
    await page.evaluate(() => window.live.add(new THREE.Bone()).position.setZ(2));
    await save('geometry/ship.json', JSON.stringify(QUAD_JSON).replace('[-1,-1,0,1,-1,0,', '[-1,0,0,1,0,0,'));
    await expectDrawn([RED, RED, BLUE, [0, 255, 0]]);
    await save('mesh/ship.json', { ...SHIP['mesh/ship.json'], position: [-1, 0, 0] });
    await save('mesh/q.mtl', 'newmtl m\nKd 1 1 1');
    await expectDrawn([RED, BLUE, BLUE, [255, 255, 255]]);
    await save('mesh/q.obj', files['mesh/q.obj'].replaceAll('v -1', 'v -2'));
    await expectDrawn([RED, BLUE, [255, 255, 255], [255, 255, 255]]);
    await save('object/level.json', { children: ['mesh!./ship.json'] });
    await expectDrawn([RED, BLUE, BLUE, BLUE]);
    expect(
      await page.evaluate(() => [window.live.position.z, window.live.children.map(({ type }) => type)]),
    ).to.deep.equal([2, ['Mesh', 'Bone']]);
  });

  it("a saved model reaches its instances, and keeps a level's own material for it", async () => {
    const children = [
      { ref: 'mesh!./q.obj', material: 'material!./hull.json', position: [0, 1, 0] },
      { ref: 'mesh!./q.obj', instances: [[0, -1, 0]] },
    ];
    const { save, expectDrawn } = await openLive(
      { 'object/level.json': { children }, 'mesh/q.obj': QUAD_OBJ },
      'object!a.bundle/level.json',
    );
    await save('mesh/q.obj', QUAD_OBJ.replaceAll('v -1', 'v 0'));
    await expectDrawn([BLUE, RED, BLUE, [255, 255, 255]]);
  });

  it('a saved script is swapped in, with its attributes', async () => {
    const script = (body) =>
      `define(['three-bundles/scripts'], ({ Script }) => class Spin extends Script { static attributes = { speed: { type: 'number', default: 1 } }; ${body} });`;
    const { page, save } = await openLive({
      'mesh/ship.json': {
        ...SHIP['mesh/ship.json'],
        scripts: [{ script: 'script!./spin.js', attributes: { speed: 3 } }],
      },
      'script/spin.js': script('update() { this.ticks = 1; }'),
    });
    await page.evaluate(async () =>
      (window.runner = new (await probe.require('three-bundles/scripts')).ScriptRunner(window.copy)).update(
        1,
      ),
    );
    await save(
      'script/spin.js',
      script(
        'swap(old) { this.ticks = old.ticks; } update() { this.object.position.x = this.speed + this.ticks; }',
      ),
    );
    expect(await page.evaluate(() => (window.runner.update(1), window.copy.position.x))).to.equal(4);
  });
});
