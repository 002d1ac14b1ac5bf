import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus } from '../support/corpus.js';
import { dracoSquare, gltfpack } from '../support/encoders.js';
import { FBX_WITH_CAMERA } from '../support/fbx.js';
import { RED, solid } from '../support/png.js';
import { binaryPly, binaryStl, collada, fixture, glb, gltfSquare, prwm } from '../support/samples.js';
import { COMMON, QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';

async function check(site, ...targets) {
  const { code, stdout } = await site.cli('check', '--json', ...targets);
  const { findings } = JSON.parse(stdout);
  return {
    code,
    findings,
    short: findings.map(({ severity, code, file, line }) => `${severity} ${code} ${file}:${line ?? ''}`),
  };
}

const FAULTY = {
  ...SHIP,
  'material/hull.json':
    '{\n"type": "MeshStandardMaterial",\n"map": "texture!./hul.png",\n"aoMap": "texture!./gone.png",\n"nromalMap": "texture!./hull.png"\n}',
  'material/case.json': '{ "type": "MeshBasicMaterial",\n"map": "texture!./Hull.png" }',
  'mesh/broken.json': '{\n"geometry": "geometry!./ship.json"\n"material": "material!./case.json" }',
  'mesh/q.obj': `# A square\nmtllib q.mtl\nusemtl wood\n${QUAD_OBJ}`,
  'mesh/q.mtl': 'newmtl wood\nmap_Kd wod.png',
  'object/a.json': '{ "children": [\n"object!./a.json"] }',
  'main.js': "define(['material!./case.json',\n'./js/gone'], () => {});",
  'texture/spare.png': 'not an image',
};

describe('three-bundles check', () => {
  it('finds nothing in the example bundles', async () => {
    expect(await new Site().run('check', join(ROOT, 'bundles'))).to.equal('No problems found.\n');
  });

  for (const target of [FOLDER, `${FOLDER}.prwb`]) {
    it(`reports every fault with its file and line, in ${target}`, async () => {
      const { code, findings, short } = await check(
        await new Site().bundle('a.bundle', FAULTY, { pack: [] }),
        target,
      );
      expect(short).to.deep.equal([
        'error NOT_FOUND a.bundle/main.js:2',
        'error LETTER_CASE a.bundle/material/case.json:2',
        'error NOT_FOUND a.bundle/material/hull.json:3',
        'error NOT_FOUND a.bundle/material/hull.json:4',
        'error UNKNOWN_KEY a.bundle/material/hull.json:5',
        'error BAD_FILE a.bundle/mesh/broken.json:3',
        'error MISSING_FILE a.bundle/mesh/q.mtl:2',
        'error CYCLE a.bundle/object/a.json:2',
        'error BAD_FILE a.bundle/texture/spare.png:',
        'warning UNUSED a.bundle/texture/spare.png:',
      ]);
      expect(findings[2].message).to.include('Did you mean hull.png?');
      expect(findings[4].message).to.include('Did you mean normalMap?');
      expect(code).to.equal(1);
    });
  }

  it('a stale or absent index and an unused file are only warnings, and nothing is written', async () => {
    const site = new Site().write({ ...SHIP, 'texture/spare.png': solid(RED), 'LICENSE.txt': 'x' }, 'export');
    expect(await check(site, 'export')).to.deep.include({
      code: 0,
      short: ['warning STALE_INDEX export/index.js:', 'warning UNUSED export/texture/spare.png:'],
    });
    expect(existsSync(site.path('export/index.js'))).to.equal(false);
  });

  it('prints one line for the unused files of a folder, and gives each in JSON', async () => {
    const spares = ['a/1', 'a/2', 'a/3', 'a/4', 'a/5', 'a/b/1', 'c/1', 'c/2'].map((name) => [
      `${name}.bin`,
      name,
    ]);
    const site = await new Site().bundle('a.bundle', Object.fromEntries(spares));
    expect((await site.run('check', FOLDER)).split('\n')).to.deep.equal([
      'a.bundle/a/: warning UNUSED: 5 files are unused: 1.bin, 2.bin, 3.bin and 2 more.',
      'a.bundle/a/b/1.bin: warning UNUSED: It is unused: no file that was checked refers to it.',
      'a.bundle/c/: warning UNUSED: 2 files are unused: 1.bin and 2.bin.',
      '0 errors, 3 warnings',
      '',
    ]);
    expect((await check(site, FOLDER)).findings).to.have.length(8);
  });

  it("says nothing of an engine's sidecar files, which a pack still holds", async () => {
    const sidecars = { 'texture/hull.png.import': '[remap]', 'ship.gd.uid': 'uid://a' };
    const site = await new Site().bundle('a.bundle', { ...SHIP, ...sidecars }, { pack: [] });
    const [{ files, findings }] = JSON.parse(await site.run('inspect', '--json', `${FOLDER}.prwb`)).bundles;
    expect(findings).to.deep.equal([]);
    expect(files.map(({ path }) => path)).to.include.members(Object.keys(sidecars));
  });

  it('follows references into sibling bundles, and warns of one that depends on load order', async () => {
    const site = await new Site().bundle('kit', COMMON);
    await site.bundle('common.bundle', COMMON);
    await site.bundle('a.bundle', {
      ...SHIP,
      'material/hull.json':
        '{ "type": "MeshBasicMaterial", "map": "texture!./hull.png",\n"aoMap": "texture!kit/panels.png",\n"alphaMap": "texture!common.bundle/panel.png",\n"envMap": "texture!http://127.0.0.1:1/x.png" }',
    });
    expect((await check(site, FOLDER)).short).to.deep.equal([
      'warning LOAD_ORDER a.bundle/material/hull.json:2',
      'error NOT_FOUND a.bundle/material/hull.json:3',
      'warning NOT_CHECKED a.bundle/material/hull.json:4',
    ]);
  });

  it('keeps bundles of one name apart, and follows a name to the closest', async () => {
    const user = (image) => ({ type: 'MeshBasicMaterial', map: `texture!kit.bundle/${image}` });
    const site = new Site({
      'one/kit.bundle/texture/one.png': solid(RED),
      'one/a.bundle/material/m.json': user('one.png'),
      'two/kit.bundle/texture/two.png': solid(RED),
      'two/kit.bundle/bad.obj': 'f 1 2 3',
      'two/b.bundle/material/m.json': user('two.png'),
    });
    const { findings } = await check(site, '.');
    const errors = findings.filter(({ severity }) => severity === 'error');
    expect(errors.map(({ file }) => file)).to.deep.equal(['kit.bundle/bad.obj']);
    const { bundles } = JSON.parse(await site.run('inspect', '--json', '.'));
    const kits = bundles.filter(({ name }) => name === 'kit.bundle');
    expect(kits.map(({ files }) => files.map(({ path, neededBy }) => [path, ...neededBy]))).to.deep.equal([
      [['texture/one.png', 'a.bundle/material/m.json']],
      [['bad.obj'], ['texture/two.png', 'b.bundle/material/m.json']],
    ]);
  });

  it('reports two names that differ only in case, a cycle of bundles, and code that does not parse, and runs none', async () => {
    const site = await new Site().bundle('b.bundle', {
      'index.js': 'define([], { "bundle": ["a.bundle"] });',
    });
    await site.bundle('a.bundle', {
      'index.js': 'define([], { "bundle": ["b.bundle"] });',
      'a.obj': QUAD_OBJ,
      'A.obj': QUAD_OBJ,
      'main.js': "process.exit(9); define(['script!./s.js'], () => {});",
      'script/s.js': '\n\ndefine(() => {',
    });
    expect((await check(site, FOLDER)).short).to.deep.equal([
      'error LETTER_CASE a.bundle/a.obj:',
      'error CYCLE a.bundle/index.js:5',
      'error BAD_FILE a.bundle/script/s.js:3',
    ]);
  });

  it('only warns of what depends on the app: a plain path, its own format, an external bundle', async () => {
    const maps = ['/img/logo.png', 'img/logo.png', 'cdn.bundle/x.png'];
    const site = await new Site().bundle('a.bundle', {
      ...Object.fromEntries(
        maps.map((path, at) => [
          `material/${at}.json`,
          { type: 'MeshBasicMaterial', map: `texture!${path}` },
        ]),
      ),
      'mesh/m.json': { geometry: 'geometry!./x.fbx' },
      'mesh/x.fbx': 'x',
    });
    const { code, findings } = await check(site, FOLDER, '--external', 'cdn.bundle');
    expect([code, findings.filter((finding) => finding.code === 'NOT_CHECKED').length]).to.deep.equal([0, 4]);
    expect((await check(site, FOLDER)).code).to.equal(1);
  });

  it('a file that is no pack is an error', async () => {
    const { code, stdout } = await new Site({ 'a.prwb': 'hello' }).cli('check', 'a.prwb');
    expect([code, stdout]).to.deep.equal([
      1,
      'a: error BAD_FILE: It is not a PRWB or BNDL pack. Its first line is: hello\n1 error, 0 warnings\n',
    ]);
  });
});

describe('The tools', () => {
  it('read every format in Node, compressed ones included', async () => {
    const draco = await dracoSquare();
    const models = {
      'a.dae': collada(),
      'a.fbx': FBX_WITH_CAMERA,
      'a.stl': binaryStl(),
      'a.ply': binaryPly(),
      'a.prwm': prwm(),
      'a.gltf': gltfSquare(),
      'draco.gltf': draco['draco.gltf'],
      'meshopt.glb': await gltfpack(glb(gltfSquare()), '-cc'),
    };
    const images = { 'a.dds': fixture('quadrants.dds'), 'a.ktx2': fixture('etc1s.ktx2') };
    const site = new Site().write({ ...draco, ...models, ...images }, FOLDER);
    const [{ files, findings }] = JSON.parse(await site.run('inspect', '--json', FOLDER)).bundles;
    const factsOf = (path) => files.find((file) => file.path === path);
    for (const path of Object.keys(models)) expect(factsOf(path), path).to.include({ triangles: 2 });
    for (const path of Object.keys(images)) expect(factsOf(path), path).to.include({ width: 16, height: 16 });
    expect(findings.filter(({ severity }) => severity === 'error')).to.deep.equal([]);
  });
});

describeWithCorpus('The tools, on real files', () => {
  it('read every format in Node', async () => {
    const site = new Site();
    for (const folder of ['collada', 'gltf', 'stl', 'ply', 'dds'])
      site.copy(join(CORPUS, folder), `${FOLDER}/${folder}`);
    const [{ files, findings }] = JSON.parse(await site.run('inspect', '--json', FOLDER)).bundles;
    const triangles = (path) => files.find((file) => file.path === path).triangles;
    expect(
      ['collada/teapot_instancenodes.DAE', 'collada/earthCylindrical.DAE', 'stl/Spider_binary.stl'].map(
        triangles,
      ),
    ).to.deep.equal([2048, 1920, 1368]);
    expect(triangles('gltf/draco/2CylinderEngine.gltf')).to.be.at.least(110_336);
    expect(
      findings.filter(({ severity }) => severity === 'error').map(({ code, file }) => `${code} ${file}`),
    ).to.deep.equal(['MISSING_FILE a.bundle/collada/earthCylindrical.DAE']);
  });
});
