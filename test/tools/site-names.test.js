import { expect } from 'chai';
import { namesInCode, namesInText } from '../../tools/build/app-names.js';
import { Selection } from '../../tools/build/selection.js';
import { BundleFolder } from '../../tools/disk/folder.js';
import { namesInPage } from '../../tools/deploy/pages.js';
import { GREEN, solid } from '../support/png.js';
import { QUAD_OBJ } from '../support/ship.js';
import { Site } from '../support/site.js';

const BUNDLES = {
  'kit.bundle/mesh/wall.obj': QUAD_OBJ,
  'kit.bundle/mesh/door.obj': QUAD_OBJ,
  'kit.bundle/scene/room.json': { type: 'Group' },
  'kit.bundle/intro.mp4': 'video',
  'town.bundle/by-name.json': { type: 'MeshBasicMaterial', map: 'texture!art.bundle/a.png' },
  'town.bundle/by-url.json': { type: 'MeshBasicMaterial', map: 'texture!/bundles/art.bundle/b.png' },
  'town.bundle/by-path.obj': `mtllib by-path.mtl\nusemtl m\n${QUAD_OBJ}`,
  'town.bundle/by-path.mtl': 'newmtl m\nmap_Kd ../art.bundle/c.png',
  'town.bundle/script/by-id.js': "define(['art.bundle/js/tint'], () => {});",
  'art.bundle/js/tint.js': "define(['texture!./d.png'], () => {});",
  ...Object.fromEntries([...'abcd'].map((name) => [`art.bundle/${name}.png`, solid(GREEN)])),
};

/** What a build keeps for an app of one file, and what it finds wrong. */
async function select(content, read = namesInCode) {
  const site = new Site().write(BUNDLES, 'bundles');
  const folders = ['art', 'kit', 'town'].map((name) => new BundleFolder(site.path(`bundles/${name}.bundle`)));
  const app = { names: [read(content, 'app.js')].flat(), loosePaths: ['img/own.png'] };
  const { bundles, findings } = await Selection.of(folders, app, { unlikely: 'error', external: ['api'] });
  return {
    kept: bundles.flatMap(({ folder, kept }) => [...kept].map((path) => `${folder.name}/${path}`)),
    doubted: bundles.filter(({ doubt }) => doubt).map(({ folder }) => folder.name),
    faults: findings.map(({ severity, message }) => `${severity}: ${message}`),
  };
}

describe("The names in an app's code", () => {
  const WALL = 'kit.bundle/mesh/wall.obj';

  it('keep just the file that the page would load, however they spell it', async () => {
    for (const code of [
      "load('object!kit.bundle/wall.obj')",
      "load('mesh!kit.bundle/WALL.obj')",
      "library.acquire({ baseUrl: 'mesh!kit.bundle/wall.obj' }, { signal })",
      "library.url('kit.bundle/mesh/wall.obj')",
      "load('mesh!../bundles/kit.bundle/wall.obj')",
      "load('mesh!/bundles/kit.bundle/mesh/wall.obj')",
      "load('mesh!https://cdn.example/kit.bundle/wall.obj')",
      "load('mesh!' + 'kit.bundle/' + 'wall.obj')",
      "require.config({ paths: { props: 'bundles/kit.bundle' } }); load('mesh!props/wall.obj')",
      "require.config({ map: { '*': { props: 'kit.bundle' } } }); load('mesh!props/wall.obj')",
      "createLibrary({ baseUrl: 'bundles/kit.bundle' }).load('mesh!wall.obj')",
      "let typed: string = 'mesh!kit.bundle/wall.obj'; // Or not.\n// 'mesh!kit.bundle/door.obj'",
    ])
      expect(await select(code), code).to.deep.equal({ kept: [WALL], doubted: [], faults: [] });
  });

  it('are followed into other bundles, by a name, a URL, a path in a model or the id of a module', async () => {
    for (const [name, needed] of [
      ['material!town.bundle/by-name.json', ['a.png']],
      ['material!town.bundle/by-url.json', ['b.png']],
      ['mesh!town.bundle/by-path.obj', ['c.png']],
      ['script!town.bundle/by-id.js', ['js/tint.js', 'd.png']],
    ]) {
      const { kept } = await select(`load('${name}')`);
      expect(kept.filter((path) => path.startsWith('art.'))).to.deep.equal(
        needed.map((path) => `art.bundle/${path}`),
      );
    }
  });

  it('keep a whole bundle, and no other, when they are built in it at run time', async () => {
    for (const code of [
      'load(`object!kit.bundle/${name}.obj`)',
      "library.list('kit.bundle')",
      "const KIT = 'bundle!kit.bundle/'; library.list(KIT)",
      "const KIT = 'kit.bundle'; load(`object!${KIT}/${name}.obj`)",
      "const KIT = 'object!kit.bundle/mesh'; load(KIT + '/' + name + '.obj')",
      "load(kind + '!kit.bundle/wall.obj'.slice(0, 12) + name)",
      "load('object!kit.bundle/NAME.obj'.replace('NAME', name))",
      "load(format('object!kit.bundle/%s.obj', name))",
      "for (const path of ['kit.bundle/wall.obj']) load(`${kind}!${path}`)",
      "let typed: string = 'object!kit.bundle/' + name;",
    ]) {
      const { kept, ...rest } = await select(code);
      expect(rest, code).to.deep.equal({ doubted: ['kit.bundle'], faults: [] });
      expect(kept, code).to.include.members([WALL, 'kit.bundle/mesh/door.obj']);
    }
  });

  it('keep a file of no kind that `url` can be given', async () => {
    const INTRO = 'kit.bundle/intro.mp4';
    expect(await select(`library.url('${INTRO}')`)).to.deep.equal({ kept: [INTRO], doubted: [], faults: [] });
    for (const code of [
      'library.url(`kit.bundle/${file}`)',
      'library.url(`kit.bundle/${name}.mp4`)',
      `const films = ['${INTRO}'];`,
    ])
      expect((await select(code)).kept, code).to.include(INTRO);
    expect((await select("library.list('kit.bundle')")).kept).not.to.include(INTRO);
  });

  it('keep every bundle when the bundle itself is known only at run time', async () => {
    for (const code of [
      "import { KIT } from './kit.js'; load(`object!${KIT}/wall.obj`)",
      "let kit = 'art.bundle'; kit = other; load(`object!${kit}/wall.obj`)",
      "const kit = 'art.bundle'; const show = (kit) => load(`object!${kit}/wall.obj`)",
      "load(['object!', path].join(''))",
      'library.list(`${theme}.bundle`)',
      'load(`${kind}!${theme}.bundle/wall.obj`)',
    ])
      expect((await select(code)).doubted, code).to.have.length(3);
  });

  it('keep nothing, and are no fault, when they lead elsewhere or are no names', async () => {
    const code = `load(\`texture!img/\${name}.png\`); load('texture!./img/own.png'); load('texture!api/face.png');
      load(\`mesh!https://cdn.example/\${name}.obj\`); alert('Hello!'); users.list(query); users.list('bundles'); router.url('home'); path.includes('.bundle/');
      createLibrary({ packed: ['kit.bundle'] }); require(['text!page.html']);`;
    expect(await select(code)).to.deep.equal({ kept: [], doubted: [], faults: [] });
  });

  it("are found in a page's attributes and in lists", async () => {
    for (const [content, read] of [
      ['<p>kit.bundle/</p><button data-model="mesh!kit.bundle/wall.obj">', namesInPage],
      ['[{ "name": "mesh!kit.bundle/wall.obj" }]', namesInText],
      ['id,model\n1,mesh!kit.bundle/wall.obj', namesInText],
    ])
      expect((await select(content, read)).kept, content).to.deep.equal([WALL]);
  });

  it('are an error where the page would fail', async () => {
    for (const [code, problem] of [
      ["load('mesh!kit.bundle/wall')", 'Did you mean wall.obj?'],
      ["const NAME = 'mesh!kit.bundle/wall'; define([NAME], run)", 'Did you mean wall.obj?'],
      ["load('mesh!wal.obj')", 'Did you mean mesh!kit.bundle/mesh/wall.obj?'],
      ["load('mesh!kit.bundle/wall.obj'); load('mesh!wall.obj')", 'leads to no file'],
      ["load('mesh!nothing/like-it.obj')", 'give nothing to --external'],
      ["load('mesh!kit.bundle/room.json')", 'It has scene/room.json'],
      ["load('texture!kit.bundle/mesh/wall.obj')", 'is not a file that texture! reads'],
      ['load(`mesh!kti.bundle/${name}.obj`)', 'Did you mean kit.bundle?'],
      ["library.list('twon.bundle')", 'Did you mean town.bundle?'],
      ["library.url('kit.bundle/intor.mp4')", 'Did you mean intro.mp4?'],
      ["library.acquire({ a: 'mesh!kit.bundle/wall' })", 'Did you mean wall.obj?'],
      ["load('bundle!twon.bundle')", 'Did you mean town.bundle?'],
    ])
      expect((await select(code)).faults.join('\n'), code)
        .to.match(/^error: .*$/)
        .and.include(problem);
  });

  it('are a warning where a setting that is worked out at run time could make them right', async () => {
    const { faults } = await select("createLibrary({ baseUrl: settings.cdn }).load('mesh!remote.obj')");
    expect(faults.join()).to.match(/^warning: /);
  });
});
