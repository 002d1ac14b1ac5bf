import { readFileSync, renameSync, symlinkSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { eventually, startCommand, startServe } from '../support/command.js';
import { GREEN, solid } from '../support/png.js';
import { bytesOf, glb } from '../support/samples.js';
import { ALL_GREEN, ALL_RED, QUAD_JSON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';
const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

/** Sends the path as it is, where `fetch` would tidy it. */
const statusOf = (origin, path, headers) =>
  new Promise((resolve) =>
    get(origin, { path, headers }, (response) => resolve(response.resume().statusCode)),
  );

describe('three-bundles serve', () => {
  it('serves nothing outside its root, nothing hidden, and no other host name', async () => {
    const site = new Site({
      'secret.txt': 'x',
      'www-private/a.txt': 'x',
      'www/a.txt': 'x',
      'www/.env': 'x',
      'www/.git/config': 'x',
    });
    symlinkSync(site.path('secret.txt'), site.path('www/link.txt'));
    const origin = await startServe(site.root, ['www']);
    expect(await statusOf(origin, '/a.txt')).to.equal(200);
    const paths = [
      '/../secret.txt',
      '/%2e%2e/secret.txt',
      '/..%2fsecret.txt',
      '/..%5csecret.txt',
      '/..%2fwww-private/a.txt',
      '/link.txt',
      '/.env',
      '/.git/config',
      '/a.txt%00',
      '/%',
      '/__three-bundles/amd/..%2f..%2fpackage.json',
    ];
    for (const path of paths) expect(await statusOf(origin, path), path).to.equal(404);
    expect(await statusOf(origin, '/a.txt', { Host: 'other.example' })).to.equal(403);
  });

  it('tells nothing of a link to a file that is outside or hidden, and leaves the index on disk whole', async () => {
    const site = new Site({
      'out/secret.txt': 'x',
      'www/.env': 'x',
      'www/open.txt': 'x',
      'www/a.bundle/a.txt': 'a',
    });
    const links = {
      'leak-file.txt': 'out/secret.txt',
      'leak-folder': 'out',
      'leak-env.txt': 'www/.env',
      'fine.txt': 'www/open.txt',
    };
    for (const [link, target] of Object.entries(links))
      symlinkSync(site.path(target), site.path(`www/a.bundle/${link}`));
    symlinkSync(site.path('www/a.bundle/index.js'), site.path('www/alias.js'));
    await site.run('index', 'www');
    const origin = await startServe(site.root, ['www']);
    const text = async (path) => (await fetch(origin + path)).text();
    const api = (name) => `/__three-bundles/api/${name}?bundle=/a.bundle/`;
    await eventually(async () => !JSON.parse(await text(api('optimized'))).step);
    for (const path of ['/a.bundle/index.js', '/alias.js', api('report'), api('optimized')])
      expect(await text(path), path)
        .to.include('fine.txt')
        .and.not.include('leak');
    expect(await statusOf(origin, '/a.bundle/leak-env.txt')).to.equal(404);
    await site.run('index', '--check', 'www');
  });

  it('honours PORT, and says when that is taken', async () => {
    const site = new Site();
    const { port } = new URL(await startServe(site.root));
    const [message] = await startCommand(site.root, ['serve'], /error.*\n/, { env: { PORT: port } });
    expect(message).to.include(`Port ${port} is in use`);
  });

  it('keeps indexes fresh, for a new bundle too', async () => {
    const site = new Site().write(SHIP, FOLDER);
    const origin = await startServe(site.root);
    await site.run('index', '--check', FOLDER);
    site.write({ [`${FOLDER}/x.glsl`]: 'x', 'b.bundle/y.glsl': 'y' });
    await eventually(async () =>
      (await (await fetch(`${origin}/b.bundle/index.js`)).text()).includes('y.glsl'),
    );
    await eventually(() => readFileSync(site.path(`${FOLDER}/index.js`), 'utf8').includes('x.glsl'));
  });
});

/** The user's own page under `serve`, with `ref` loaded as `live` and a copy of it as `copy`. */
async function openLive(files, ref = 'mesh!a.bundle/ship.json') {
  const site = new Site().write({ ...SHIP, ...files }, FOLDER);
  site.write({
    'probe.js': readFileSync(join(ROOT, 'test/support/probe.js')),
    'index.html': '<body><script src="/__three-bundles/require.js"></script><script src="probe.js"></script>',
  });
  const page = await site.blank(`${await startServe(site.root)}/`);
  const start = (tab) =>
    tab.evaluate(async (id) => {
      requirejs.config({
        packages: [{ name: 'three-bundles', location: '/__three-bundles/amd' }],
        paths: { three: '/__three-bundles/amd/three' },
        threeBundles: { baseUrl: 'bundles' },
      });
      [window.lib, window.THREE] = await probe.require('three-bundles', 'three');
      [window.live, window.copy] = [await probe.require(id), await lib.instantiate(id)];
      window.heard = [];
      lib.on('reload', ({ label }) => window.heard.push(`reload ${label}`));
      lib.on('error', ({ message }) => window.heard.push(`error ${message}`));
    }, ref);
  await start(page);
  await page.evaluate(() => void probe.draw(window.live));
  /** Saves a file, and gives the event that follows. */
  const save = async (path, content) => {
    site.write({ [path]: content }, FOLDER);
    return (await page.waitForFunction(() => window.heard.shift())).jsonValue();
  };
  const expectDrawn = async (colors) => {
    for (const drawn of await page.evaluate(() => [probe.draw(window.live), probe.draw(window.copy)]))
      expectColors(drawn, colors);
  };
  return { site, page, start, save, expectDrawn };
}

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

describe('Hot reload', () => {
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

  it('a material follows when the image that it names arrives later', async () => {
    const { page, save, expectDrawn } = await openLive();
    expect(
      await save('material/hull.json', { type: 'MeshBasicMaterial', map: 'texture!./new.png' }),
    ).to.match(/^error/);
    expect(await save('texture/new.png', solid(GREEN))).to.match(/^reload .*hull\.json/);
    await expectDrawn(ALL_GREEN);
    expect(await page.locator('[role=alert]').count()).to.equal(0);
  });

  it('a model that loaded without its MTL file and image takes each as it arrives', async () => {
    const { page, save, expectDrawn } = await openLive(
      {
        'mesh/q.obj': `mtllib q.mtl\nusemtl m\nvt 0 0\n${QUAD_OBJ.replace(/^f.*/gm, (face) => face.replace(/ (\d+)\S*/g, ' $1/1'))}`,
      },
      'mesh!a.bundle/q.obj',
    );
    await save('mesh/q.mtl', 'newmtl m\nKd 1 1 1\nmap_Kd late.png');
    await save('mesh/late.png', solid(GREEN));
    await page.waitForFunction(() => window.copy.material.map);
    await expectDrawn(ALL_GREEN);
  });

  it('eight tabs all load, and all follow a save', async () => {
    const { page, start, save } = await openLive();
    const tabs = [];
    while (tabs.length < 7) {
      const tab = await page.context().newPage();
      await tab.goto(page.url());
      await start(tab);
      tabs.push(tab);
    }
    await save('material/hull.json', { type: 'MeshBasicMaterial', color: 'lime' });
    for (const tab of tabs) {
      await eventually(() => tab.evaluate(() => window.live.material.color.getHex() === 0x00ff00));
      await tab.close();
    }
  });

  it('follows a bundle that is swapped for another folder, and the saves after that', async () => {
    const { site, page, expectDrawn } = await openLive();
    const widthIs = (width) => page.waitForFunction((n) => window.live.material.map.image.width === n, width);
    site.write({ ...SHIP, 'texture/hull.png': solid(GREEN, 16) }, '.next');
    renameSync(site.path(FOLDER), site.path('.old'));
    renameSync(site.path('.next'), site.path(FOLDER));
    await widthIs(16);
    await expectDrawn(ALL_GREEN);
    site.write({ 'texture/hull.png': solid(GREEN, 32) }, FOLDER);
    await widthIs(32);
  });

  it('a saved texture shows on the live objects, even at another size, and fires reload', async () => {
    const { save, expectDrawn } = await openLive();
    expect(await save('texture/hull.png', solid(GREEN, 16))).to.equal(
      'reload /bundles/a.bundle/texture/hull.png',
    );
    await expectDrawn(ALL_GREEN);
  });

  it('a saved material changes in place, or is swapped when its type changes', async () => {
    const { page, save, expectDrawn } = await openLive();
    await page.evaluate(() => void (window.material = window.live.material));
    await save('material/hull.json', { type: 'MeshBasicMaterial', color: 'lime' });
    expectColors(await page.evaluate(() => probe.drawMaterial(window.material)), ALL_GREEN);
    await save('material/hull.json', { type: 'MeshLambertMaterial', map: 'texture!./hull.png' });
    await expectDrawn(ALL_RED);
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

  it('a saved include reaches its material and keeps its uniforms, and a broken one keeps the old and shows why', async () => {
    const { page, save, expectDrawn } = await openLive({
      'material/hull.json': {
        type: 'MeshBasicMaterial',
        chunks: { map_fragment: 'shader!./outer.glsl' },
        uniforms: { gain: 0 },
      },
      'shader/outer.glsl': '#include "./inner.glsl"',
      'shader/inner.glsl': 'diffuseColor.rgb = vec3(gain, 0.0, 0.0);',
    });
    await page.evaluate(() => void (window.live.material.uniforms.gain.value = 1));
    expect(await save('shader/inner.glsl', '// <b>\ndiffuseColor.rgb = nope; // <b>')).to.match(
      /^error .*inner\.glsl:2/,
    );
    expect(await page.textContent('[role=alert]')).to.include('nope; // <b>');
    await expectDrawn(ALL_RED);
    await save('shader/inner.glsl', 'diffuseColor.rgb = vec3(0.0, gain, 0.0);');
    await expectDrawn(ALL_GREEN);
    expect(await page.locator('[role=alert]').count()).to.equal(0);
  });

  it('a broken material or texture keeps the old version', async () => {
    const { save, expectDrawn } = await openLive();
    expect(await save('material/hull.json', '{ "type": ')).to.match(/^error .*not valid JSON/);
    expect(await save('texture/hull.png', 'half a file')).to.match(/^error .*not an image/);
    await expectDrawn(ALL_RED);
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
