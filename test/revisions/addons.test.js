import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'acorn';
import { simple } from 'acorn-walk';
import { expect } from 'chai';
import * as newest from 'three';
import * as oldest from 'three-r160';
import * as between from 'three-r172';
import { rewriteAddon } from '../../tools/dev/bridge-addons.js';
import { ROOT } from '../support/site.js';

const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => join(ROOT, folder, path));

const treeOf = (code) => parse(code, { ecmaVersion: 'latest', sourceType: 'module' });

/** Every property and method of a class and its instances, or of an object. */
function membersOf(value, name) {
  const names = [];
  const owners = [value, value.prototype];
  try {
    if (!/Renderer$|Audio|Clock/.test(name))
      owners.push(name === 'AnimationClip' ? new value('', 1, []) : new value());
  } catch {
    // It needs arguments, or is no class.
  }
  for (let owner of owners)
    for (; owner; owner = Object.getPrototypeOf(owner)) names.push(...Object.getOwnPropertyNames(owner));
  return names;
}

/** The addons that lib/ imports, and those that they import, as the build rewrites them. */
function bundledAddons() {
  const paths = new Set(
    filesIn('lib', /(?<!\.d)\.ts$/).flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/'three\/addons\/(?!libs)(.+?)'/g)].map(([, path]) =>
        join(ROOT, 'node_modules/three/examples/jsm', path),
      ),
    ),
  );
  const trees = [];
  for (const path of paths) {
    const tree = treeOf(rewriteAddon(readFileSync(path, 'utf8'), path));
    trees.push(tree);
    for (const { source } of tree.body)
      if (/^\.(?!.*\/libs\/)/.test(source?.value)) paths.add(join(dirname(path), source.value));
  }
  return trees;
}

/** Names that an addon uses, and that some class has gained since r160. A new one must be looked at, and added. */
const REVIEWED = {
  bridged: `colorSpaceToWorking diffuseRoughness dispersion iridescenceThicknessMaximum iridescenceThicknessMinimum
    normalized pivot userData`,
  'used on something else, which has always had it': `addEventListener count dispose distance height id mimeType
    morphTargetDictionary morphTargetInfluences needsUpdate setValues static textures width fromJSON toJSON`,
  'only in code that we never run': 'cache priority getComponent setComponent',
};

describe('The built package and older revisions of three', () => {
  for (const three of [oldest, between, newest]) {
    it(`imports only names that r${three.REVISION} exports, and never all of them at once`, () => {
      const imported = [
        ...filesIn('dist/esm', /^(?!decoders).*\.js$/),
        ...filesIn('dist/cli', /^(?!starter).*\.js$/),
      ]
        .flatMap((file) => readFileSync(file, 'utf8').match(/^(import|export) .* from 'three';$/gm) ?? [])
        .flatMap((line) => treeOf(line).body[0].specifiers ?? [{}])
        .map(({ imported: name }) => name?.name ?? '*');
      expect(imported).to.include('CompressedArrayTexture');
      expect(imported.filter((name) => !(name in three))).to.deep.equal([]);
    });
  }

  it('has addons that use no property or method newer than r160, but for those that are dealt with', () => {
    const gained = new Set(
      Object.keys(oldest).flatMap((name) => {
        if (Object(newest[name]) !== newest[name]) return [];
        const old = new Set([
          ...membersOf(oldest[name], name),
          ...Object.getOwnPropertyNames(Function.prototype),
          'prototype',
        ]);
        return membersOf(newest[name], name).filter((member) => !old.has(member));
      }),
    );
    const used = new Set();
    for (const tree of bundledAddons())
      simple(tree, { MemberExpression: ({ computed, property }) => computed || used.add(property.name) });
    const reviewed = Object.values(REVIEWED).join(' ').split(/\s+/);
    expect([...used]).to.include('colorSpaceToWorking');
    expect([...used].filter((name) => gained.has(name) && !reviewed.includes(name))).to.deep.equal([]);
  });

  it('fails to build when an addon no longer has the text that is rewritten', () => {
    expect(() => rewriteAddon('', 'GLTFLoader.js')).to.throw(/no longer has/);
  });
});
