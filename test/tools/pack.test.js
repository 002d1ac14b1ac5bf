import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { writePack } from '../../lib/formats/pack/prwb-writer.js';
import { run } from '../../tools/cli.js';
import { snapshot } from '../support/command.js';
import { CORPUS, corpusFile, describeWithCorpus } from '../support/corpus.js';
import { quadrants } from '../support/png.js';
import {
  SQUARE_OBJ,
  SQUARE_PLY,
  SQUARE_STL,
  binaryPly,
  binaryStl,
  bndl,
  dataUrl,
  glb,
  gltfSquare,
} from '../support/samples.js';
import { expectSameAsFolder } from '../support/same-as-folder.js';
import { ALL_RED, QUAD_OBJ, SHIP } from '../support/ship.js';
import { ROOT, Site, expectColors } from '../support/site.js';

const FOLDER = 'bundles/a.bundle';

/** A reader written from the format's table alone. */
function dictionaryOf(pack) {
  let at = 8;
  const text = () => pack.toString('utf8', at, (at = pack.indexOf(0, at) + 1) - 1);
  return Array.from({ length: pack.readUIntLE(5, 3) }, () => ({
    id: text(),
    type: text(),
    start: pack.readUInt32LE(at),
    length: pack.readUInt32LE((at += 8) - 4),
  }));
}

describe('three-bundles pack and unpack', () => {
  it('writes the PRWB layout, with equal files sharing their bytes', async () => {
    const files = { 'é.glsl': 'abc', 'b.glsl': 'abc', 'c.glsl': 'de' };
    const site = await new Site().bundle('a.bundle', files, { pack: ['--raw'] });
    const pack = readFileSync(site.path(`${FOLDER}.prwb`));
    const entries = Object.fromEntries(dictionaryOf(pack).map((entry) => [entry.id, entry]));
    expect(pack.toString('latin1', 0, 8)).to.equal('PRWB\x01\x04\0\0');
    for (const [id, { start, length }] of Object.entries(entries)) {
      expect(start % 4).to.equal(0);
      expect(pack.toString('utf8', start, start + length)).to.equal(
        readFileSync(site.path(`${FOLDER}/${id}`), 'utf8'),
      );
    }
    expect(entries['é.glsl'].start).to.equal(entries['b.glsl'].start);
  });

  it('a raw pack of any files unpacks to the same bytes', async () => {
    const name = fc.string({ unit: fc.constantFrom(...'abé 龍%&_'), minLength: 1, maxLength: 5 });
    const path = fc
      .tuple(
        fc.constantFrom('', 'mesh/', 'texture/x/'),
        name,
        fc.constantFrom('.json', '.obj', '.png', '.bin', '.glb'),
      )
      .map((parts) => parts.join(''));
    const property = fc.asyncProperty(
      fc.dictionary(path, fc.uint8Array({ maxLength: 30 }), { minKeys: 1 }),
      fc.boolean(),
      async (files, gzip) => {
        const site = new Site().write(files, FOLDER);
        const quiet = { stdout: { write() {} }, stderr: process.stderr };
        const commands = [
          ['index', site.path(FOLDER)],
          ['pack', site.path(FOLDER), '--raw', '--out', site.path('new/a.bin'), ...(gzip ? ['--gzip'] : [])],
          ['unpack', site.path('new/a.bin'), site.path('out')],
        ];
        for (const command of commands) expect(await run(command, quiet)).to.equal(0);
        expect(snapshot(site.path('out'))).to.deep.equal(snapshot(site.path(FOLDER)));
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 40 });
  });

  it('unpacking a baked pack writes the raw files and lists the rest', async () => {
    const site = await new Site().bundle('a.bundle', { ...SHIP, 'mesh/q.obj': QUAD_OBJ }, { pack: [] });
    const output = await site.run('unpack', `${FOLDER}.prwb`, 'out');
    expect(Object.keys(snapshot(site.path('out')))).to.have.members([
      'index.js',
      'mesh/ship.json',
      'material/hull.json',
      'texture/hull.png',
    ]);
    expect(output).to.match(/2 files cannot be restored[^]*geometry\/ship\.json\n {2}mesh\/q\.obj/);
  });

  it('a model that cannot be baked is stored raw, with the reason', async () => {
    const site = await new Site().bundle('a.bundle', { 'mesh/bad.obj': 'v 0 0 0\nf 1 2 3' });
    expect(await site.run('pack', FOLDER)).to.include('stored raw: mesh/bad.obj has a fault at line 2');
    await site.run('unpack', `${FOLDER}.prwb`, 'out');
    expect(snapshot(site.path('out'))).to.deep.equal(snapshot(site.path(FOLDER)));
  });

  it('unpack writes nothing outside its folder, through a link, or over a file that differs', async () => {
    const site = new Site({ 'taken/b.txt': 'mine' });
    mkdirSync(site.path('linked'));
    symlinkSync(site.path('taken'), site.path('linked/sub'));
    const attempts = [
      ['../evil.txt', 'out'],
      [site.path('evil.txt'), 'out'],
      ['a\\..\\..\\evil.txt', 'out'],
      ['sub/evil.txt', 'linked'],
      ['b.txt', 'taken'],
    ];
    for (const [id, target] of attempts) {
      site.write({
        'x.prwb': writePack(
          ['first.txt', id].map((name) => ({ id: name, type: 'txt', content: Buffer.from('x') })),
        ),
      });
      expect((await site.cli('unpack', 'x.prwb', target)).code, id).to.equal(1);
      expect(Object.keys(snapshot(site.root)).filter((path) => /evil|first/.test(path))).to.deep.equal([]);
    }
    expect(readFileSync(site.path('taken/b.txt'), 'utf8')).to.equal('mine');
  });

  it('BNDL refuses a name that is not ASCII', async () => {
    const site = await new Site().bundle('a.bundle', { 'é.glsl': 'x' });
    expect((await site.cli('pack', FOLDER, '--format', 'bndl')).stderr).to.include(
      'é.glsl has a name that BNDL',
    );
    expect(existsSync(site.path(`${FOLDER}.bndl`))).to.equal(false);
  });

  for (const address of [
    'stored.bundle',
    'raw.prwb',
    'baked.prwb',
    'quantized.prwb',
    'gzipped.prwb',
    'raw.bndl',
  ]) {
    it(`what version 1 stored still opens: ${address}`, async () => {
      const page = await new Site().copy(join(ROOT, 'test/fixtures/stored-v1'), 'bundles').open();
      const { drawn, areas, word } = await page.evaluate(async (ref) => {
        const { RESOURCES, word } = await lib.load(ref);
        const { 'ship.json': ship, ...models } = RESOURCES.mesh;
        const unit = ({
          geometry: {
            attributes: { normal },
          },
        }) =>
          Array.from({ length: normal.count }, (_, at) =>
            new THREE.Vector3().fromBufferAttribute(normal, at).length(),
          ).every((length) => Math.abs(length - 1) < 1e-3);
        return {
          word,
          drawn: [ship, models['quad.glb']].map((mesh) => probe.draw(mesh)),
          areas: Object.values(models).map((mesh) => unit(mesh) && probe.measure(mesh).area),
        };
      }, `bundle!${address}`);
      for (const colors of drawn) expectColors(colors, ALL_RED);
      // Three octahedra of radius 1.234567, and a square of side 2.
      const octahedron = 4 * Math.sqrt(3) * 1.234567 ** 2;
      [octahedron, octahedron, 4, octahedron].forEach((area, at) =>
        expect(areas[at]).to.be.closeTo(area, area / 5000),
      );
      expect(word).to.equal('stored');
    });
  }
});

describe('Packs of every format', () => {
  it('BNDL has the layout of its specification, with no checksums', () => {
    const entries = [
      ['a.png', 'img', Uint8Array.of(1, 2, 3, 4, 5)],
      ['deep/b.prwm', 'prwm', Uint8Array.of(6, 7)],
    ];
    const files = entries.map(([id, type, content]) => ({ id, type, content }));
    expect(writePack(files, 'BNDL')).to.deep.equal(bndl(entries));
  });

  it('a baked model equals its loose file: nodes, corners and materials', async () => {
    const transform = { KHR_texture_transform: { offset: [0.25, 0.5], scale: [2, 3], rotation: 1 } };
    const textured = (uri) =>
      gltfSquare({
        extensionsUsed: Object.keys(transform),
        nodes: [
          { name: 'arm', children: [1], translation: [1, 2, 3], extras: { weight: 4 } },
          { name: 'hand', mesh: 0, scale: [1, -2, 1] },
        ],
        materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0, extensions: transform } } }],
        textures: [{ source: 0, sampler: 0 }],
        samplers: [{ minFilter: 9728, wrapS: 33071 }],
        images: [{ uri }],
      });
    const models = {
      'square.obj': SQUARE_OBJ,
      'lines.obj': 'v 0 0 0\nv 1 0 0\nv 1 1 0\nl 1 2 3\np 1',
      'beside.gltf': textured('a.png'),
      'embedded.glb': glb(textured(dataUrl('image/png', quadrants(8)))),
      'text.stl': SQUARE_STL,
      'binary.stl': binaryStl(),
      'text.ply': SQUARE_PLY,
      'binary.ply': binaryPly(),
    };
    const companions = {
      'square.mtl': 'newmtl décor\nKd 1 0.5 0\nmap_Kd -s 2 3 a.png',
      'a.png': quadrants(),
    };
    const { output, failures } = await expectSameAsFolder(
      new Site().write({ ...models, ...companions }, FOLDER),
    );
    expect(output).to.include(`${Object.keys(models).length} models baked`);
    expect(failures).to.deep.equal(['mesh!a.bundle/lines.obj']);
  });
});

describeWithCorpus('Packs of real files', () => {
  it("BNDL is written byte for byte as the format's reference encoder writes it", async () => {
    const site = new Site();
    await site.run('unpack', join(CORPUS, 'bndl/images.bndl'), 'out');
    const files = Object.entries(snapshot(site.path('out')))
      .sort()
      .map(([id, hex]) => ({ id, type: 'img', content: Buffer.from(hex, 'hex') }));
    const [ours, theirs] = [writePack(files, 'BNDL'), corpusFile('bndl/images.bndl')];
    expect(Buffer.compare(ours, theirs.subarray(0, ours.length))).to.equal(0);
    expect(theirs.length - ours.length).to.be.below(4);
  });
});
