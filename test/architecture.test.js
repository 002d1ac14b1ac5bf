import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import { circles, importGraph, mutualFolders } from '../tools/dev/import-graph.js';
import { ROOT, Site } from './support/site.js';

const LIB_FOLDERS = 'base names formats sources graph locate scripts kinds load stream gpu hot'.split(' ');
const ORDER = [...LIB_FOLDERS.map((name) => `lib/${name}`), 'lib', 'plugins', 'tools'];

const IMPORT_FORMS = [
  (path) => `import { a } from '${path}';`,
  (path) => `import '${path}';`,
  (path) => `import type { A } from '${path}';`,
  (path) => `export { a } from '${path}';`,
  (path) => `export type { A } from '${path}';`,
  (path) => `export * from '${path}';`,
  (path) => `export * as a from '${path}';`,
  (path) => `export const a = () => import('${path}');`,
  (path) => `export type A = import('${path}').A;`,
  (path) => `import a = require('${path}');`,
];

describe('The lint rules for layers', () => {
  const eslint = new ESLint({ cwd: ROOT, ruleFilter: ({ ruleId }) => ruleId.startsWith('layers/') });
  async function breaches(folder, code) {
    const [{ messages }] = await eslint.lintText(code, { filePath: join(ROOT, folder, 'sample.ts') });
    return messages.map(({ messageId, message }) => messageId ?? message);
  }

  it('a layer imports from itself and those before it, and from none after it', async () => {
    for (const [rank, from] of ORDER.entries()) {
      for (const [other, to] of ORDER.entries()) {
        const found = await breaches(from, `import './${posix.relative(from, `${to}/a.js`)}';`);
        expect(found, `${from} imports ${to}`).to.deep.equal(other > rank ? ['upward'] : []);
      }
    }
  });

  it('types, re-exports and import() count as imports', async () => {
    for (const form of IMPORT_FORMS) {
      expect(await breaches('lib/formats/obj', form('../../kinds/a.js')), form('')).to.deep.equal(['upward']);
      expect(await breaches('lib/formats/obj', form('three')), form('')).to.deep.equal(['three']);
      expect(await breaches('lib/formats/obj', form('../../names/a.js')), form('')).to.deep.equal([]);
    }
  });

  it('three and its addons stay out of the layers up to locate', async () => {
    for (const [rank, layer] of ORDER.entries()) {
      const found = await breaches(layer, "import 'three'; import 'three/addons/loaders/STLLoader.js';");
      expect(found, layer).to.deep.equal(rank <= ORDER.indexOf('lib/locate') ? ['three', 'three'] : []);
    }
  });

  it("Node's modules stay out of lib", async () => {
    const code = "import 'node:fs'; import 'path';";
    for (const layer of ['lib', 'lib/hot'])
      expect(await breaches(layer, code)).to.deep.equal(['node', 'node']);
    expect(await breaches('tools', code)).to.deep.equal([]);
  });

  it('a computed import, the name of the package and a new folder are no way around the order', async () => {
    expect(await breaches('lib/base', 'import(`../${name}.js`);')).to.deep.equal(['computed']);
    expect(await breaches('lib/base', "import 'three-bundles';")).to.deep.equal(['upward']);
    expect(await breaches('lib/hot', "import '../extra/a.js';")).to.deep.equal(['upward']);
    expect(await breaches('lib/extra', 'export {};')).to.deep.equal(['unlisted']);
  });

  it('names and formats use no global of the DOM or of I/O, as a value or as a type', async () => {
    const uses = [
      'document.title',
      'new DOMParser()',
      'globalThis.document',
      'fetch("a")',
      'let a: HTMLElement',
      'process.cwd()',
    ];
    for (const layer of ['lib/names', 'lib/formats/obj']) {
      for (const code of uses) expect(await breaches(layer, code), code).to.deep.equal(['impure']);
      const allowed =
        'new TextDecoder(); new URL("a"); const name = 1; export default (document) => document + name;';
      expect(await breaches(layer, allowed)).to.deep.equal([]);
    }
    expect(await breaches('lib/kinds', uses.join(';'))).to.deep.equal([]);
  });
});

describe('The import graph', () => {
  it('finds a circle through every form of import', () => {
    const ring = IMPORT_FORMS.map((form, at) => [
      `lib/${at}.ts`,
      form(`./${(at + 1) % IMPORT_FORMS.length}.js`),
    ]);
    const site = new Site({ ...Object.fromEntries(ring), 'lib/outside.ts': "import './0.js';" });
    expect(circles(importGraph(site.root, ['lib']))).to.deep.equal([ring.map(([path]) => path)]);
  });

  it('finds a folder and its subfolder that import each other, even with no circle of files', () => {
    const site = new Site({
      'lib/a/one.ts': "import './b/two.js'; import './three.js'; import '../c/four.js';",
      'lib/a/b/two.ts': "import type { A } from '../three.js';",
      'lib/a/three.ts': '',
      'lib/c/four.ts': "// import '../a/one.js';",
    });
    const graph = importGraph(site.root, ['lib']);
    expect(circles(graph)).to.deep.equal([]);
    expect(mutualFolders(graph)).to.deep.equal([
      ['lib/a/one.ts imports lib/a/b/two.ts', 'lib/a/b/two.ts imports lib/a/three.ts'],
    ]);
  });
});

describe('The source tree', () => {
  const graph = () => importGraph(ROOT, ['lib', 'plugins', 'tools']);

  it('lib/ has at most 6 loose files', () => {
    const loose = readdirSync(join(ROOT, 'lib'), { withFileTypes: true }).filter((entry) => entry.isFile());
    expect(loose.map(({ name }) => name)).to.have.length.of.at.most(6);
  });

  it('no two folders import each other', () => {
    expect(mutualFolders(graph())).to.deep.equal([]);
  });

  it('no circle of imports has more than 3 files', () => {
    expect(circles(graph()).filter((circle) => circle.length > 3)).to.deep.equal([]);
  });
});
