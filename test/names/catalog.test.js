import { expect } from 'chai';
import fc from 'fast-check';
import { Catalog, candidates } from '../../lib/names/catalog.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isInsidePath, joinPath } from '../../lib/names/paths.js';
import { bundleName, normalizeName } from '../../lib/names/reference.js';

const segment = fc.string({ unit: fc.constantFrom(...'abZé 龍#%?!_-'), minLength: 1, maxLength: 4 });
const folders = fc.array(segment, { maxLength: 3 });

describe('Name rules', () => {
  it('every spelling of a name resolves alike', () => {
    const property = fc.property(folders, segment, folders, (inner, stem, from) => {
      const name = [...inner, `${stem}.png`].join('/');
      const path = `texture/${name}`;
      const folder = ['material', ...from].join('/');
      const catalog = new Catalog('a.bundle', [path, `${folder}/m.json`]);
      const spellings = [
        name,
        `./${name}`,
        path,
        `./${path}`,
        `./x/../${name}`,
        `.//${name}`,
        `../${path}`,
        `${'../'.repeat(from.length + 1)}${path}`,
        `./${name}`.replaceAll('/', '\\'),
      ];
      for (const spelling of spellings)
        expect(
          catalog.findResource(spelling, candidates('texture', spelling, folder)),
          spelling,
        ).to.deep.equal({ path });
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('normalising a normalised name changes nothing', () => {
    const part = fc.constantFrom('a', 'x.bundle', 'b.prwb', '..', '.');
    const property = fc.property(
      fc.constantFrom('mesh', 'bundle'),
      fc.array(part, { maxLength: 3 }),
      fc.array(fc.constantFrom('app', 'y.bundle'), { maxLength: 2 }),
      (kind, parts, module) => {
        const resolve = (id) => joinPath(id.startsWith('.') ? module.join('/') : '', id);
        const once = normalizeName(kind, [...parts, 'ship.json'].join('/'), resolve);
        fc.pre(!once.startsWith('../') || once.includes('/./'));
        expect(normalizeName(kind, once, resolve)).to.equal(once);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  it("a file's folder gives its kind, else an extension that can mean only one", () => {
    const kinds = {
      'geometry/a.obj': 'geometry',
      'mesh/a.PNG': 'texture',
      'a.glb': 'mesh',
      'x/a.frag': 'shader',
      'a.ogg': 'sound',
      'shader/a.txt': 'shader',
      'script/a.js': 'script',
    };
    for (const [path, kind] of Object.entries(kinds)) expect(kindOf(path), path).to.equal(kind);
    for (const path of [
      'a.json',
      'mesh/a.txt',
      'js/a.js',
      'mesh/a.mtl',
      'mesh/a.bin',
      'constructor/a.json',
      'mesh',
    ])
      expect(kindOf(path), path).to.equal(undefined);
  });

  it('a pack has the name of its bundle', () => {
    const addresses = [
      'x/a.bundle/',
      'a.bundle.prwb',
      'a.bundle.bin',
      'a.bundle.gz',
      'a.bundle.prwb.gz',
      'a.bundle.0123456789ab.prwb',
    ];
    expect(addresses.map(bundleName)).to.deep.equal(addresses.map(() => 'a.bundle'));
  });

  it('no path that could leave a folder counts as inside it', () => {
    for (const path of ['../a', 'a/../../b', '/a', 'a\\..\\b', 'C:/a', 'C:\\a', '', 'a//b', './a', 'a/'])
      expect(isInsidePath(path), path).to.equal(false);
    for (const path of ['a', '..a/b..', '.images/a.png', 'a:b'])
      expect(isInsidePath(path), path).to.equal(true);
  });
});
