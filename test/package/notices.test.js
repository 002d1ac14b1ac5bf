import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { expect } from 'chai';
import { rollup } from 'rollup';
import { withNotices } from '../../tools/dev/notices.js';
import { ROOT, Site } from '../support/site.js';

const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');
const FOLDERS = ['amd', 'esm', 'cli', 'viewer'];

/** The sections of a notices file, by name. */
function sectionsOf(notices) {
  const parts = notices.split(/^={80}\n(.+) \((.+)\)\n={80}$/m).slice(1);
  const sections = {};
  for (let at = 0; at < parts.length; at += 3)
    sections[parts[at]] = { license: parts[at + 1], text: parts[at + 2] };
  return sections;
}

/** Text of each library that survives minifying: evidence of it that does not come from the build's own list. */
const TRACES = {
  'Basis Universal': /var BASIS\s*=/,
  Draco: /DecoderBuffer/,
  Emscripten: /_emscripten_/,
  fflate: /invalid zlib data/,
  json5: /JSON5: invalid/,
  'ktx-parse': /Missing KTX 2\.0 identifier/,
  meshoptimizer: /meshopt_decodeVertexBuffer/,
  musl: /_emscripten_/,
  OpenEXR: /hufUncompress/,
  three: /THREE\.(GLTFLoader|OrbitControls|WebGLRenderer)/,
  TinyEXR: /hufUncompress/,
  Zstandard: /ZSTD_decompress/,
  zstddec: /ZSTDDecoder: Await/,
};

const CLOSING_WORDS = {
  MIT: /OTHER\s+DEALINGS\s+IN\s+THE\s+SOFTWARE/,
  ISC: /PERFORMANCE\s+OF\s+THIS\s+SOFTWARE/,
  'BSD-3-Clause': /POSSIBILITY\s+OF\s+SUCH\s+DAMAGE/,
  'Apache-2.0': /END OF TERMS AND CONDITIONS/,
};

/** Builds a module in memory, and gives the notices of that build. */
async function noticesFor(code, files = {}, plugins = []) {
  const site = new Site({ 'main.js': code, ...files });
  const { output, ...input } = withNotices({
    input: site.path('main.js'),
    external: ['three'],
    output: { dir: site.path('out') },
    plugins: [nodeResolve(), ...plugins],
  });
  const built = await (await rollup(input)).generate(output);
  return sectionsOf(built.output.find(({ fileName }) => fileName === 'NOTICES.txt').source);
}
const failureOf = (promise) => promise.then(() => 'it was built', String);
const addon = (path) =>
  `export * from ${JSON.stringify(join(ROOT, 'node_modules/three/examples/jsm', path))};`;

describe('Notices', () => {
  for (const folder of FOLDERS) {
    it(`dist/${folder} has the whole licence of each library whose code is in it`, () => {
      const code = readdirSync(join(ROOT, 'dist', folder), { recursive: true })
        .filter((path) => path.endsWith('.js'))
        .map((path) => read('dist', folder, path))
        .join('\n');
      const found = Object.keys(TRACES).filter((name) => TRACES[name].test(code));
      if (folder === 'amd') expect(found).to.have.members(Object.keys(TRACES));
      const sections = sectionsOf(read('dist', folder, 'NOTICES.txt'));
      expect(sections).to.include.keys('three-bundles', ...found);
      for (const [name, { license, text }] of Object.entries(sections))
        expect(text, name)
          .to.match(/Copyright/)
          .and.match(CLOSING_WORDS[license]);
    });
  }

  it('package.json declares every licence in dist/, and the README names every library', () => {
    const all = Object.assign(
      {},
      ...FOLDERS.map((folder) => sectionsOf(read('dist', folder, 'NOTICES.txt'))),
    );
    const declared = JSON.parse(read('package.json')).license.replace(/[()]/g, '').split(' AND ');
    expect(declared).to.have.members([...new Set(Object.values(all).map(({ license }) => license))]);
    const [, section] = read('README.md').toLowerCase().split('\n## licence\n');
    for (const name of Object.keys(all)) expect(section).to.include(name.toLowerCase());
  });

  it('init copies the notices with the code', async () => {
    const site = new Site();
    await site.run('init', 'app');
    const copied = readFileSync(site.path('app/vendor/three-bundles/NOTICES.txt'), 'utf8');
    expect(copied).to.equal(read('dist/amd/NOTICES.txt'));
  });

  it('a build lists the libraries inside an addon, and none that it does not include', async () => {
    const sections = await noticesFor(addon('loaders/EXRLoader.js'));
    expect(sections).to.have.all.keys('three-bundles', 'three', 'fflate', 'OpenEXR', 'TinyEXR');
  });

  it('a library inside three that has no notice fails the build', async () => {
    expect(await failureOf(noticesFor(addon('libs/potpack.module.js')))).to.match(/potpack.*has no notice/);
  });

  it("an addon with somebody's copyright in it and no notice fails the build", async () => {
    const files = { 'examples/jsm/Loader.js': '// Copyright 2020 Somebody\nexport const a = 1;' };
    const build = noticesFor("export * from './examples/jsm/Loader.js';", files);
    expect(await failureOf(build)).to.match(/Loader\.js.*has no notice/);
  });

  it('a copied decoder that has no notice fails the build', async () => {
    const copy = {
      generateBundle() {
        this.emitFile({ type: 'asset', fileName: 'decoders/new.js', source: '' });
      },
    };
    const build = noticesFor('export const a = 1;', {}, [copy]);
    expect(await failureOf(build)).to.match(/decoders\/new\.js.*has no notice/);
  });

  it('a package with no licence file fails the build', async () => {
    const build = noticesFor("export * from 'bare';", {
      'node_modules/bare/package.json': { name: 'bare', version: '1.0.0', license: 'MIT' },
      'node_modules/bare/index.js': 'export const a = 1;',
    });
    expect(await failureOf(build)).to.match(/bare is bundled.*no licence file/);
  });
});
