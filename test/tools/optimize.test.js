import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect } from 'chai';
import sharp from 'sharp';
import { compressPack } from '../../tools/build/compress-pack.js';
import { StepCache } from '../../tools/jobs/cache.js';
import { snapshot } from '../support/command.js';
import { openBundle, withLoading } from '../support/loading.js';
import { photo } from '../support/photo.js';
import { expectSameAsFolder } from '../support/same-as-folder.js';
import { SQUARE_OBJ } from '../support/samples.js';
import { FORMS, Site } from '../support/site.js';
import { runTool } from '../support/tools.js';
import { wholeScene } from '../support/whole-scene.js';

const FOLDER = 'bundles/a.bundle';
const TEXTURED = {
  'square.obj': SQUARE_OBJ,
  'square.mtl': 'newmtl décor\nmap_Kd a.png',
  'a.png': photo(128),
};

describe('Whole scenes in a pack', () => {
  for (const flags of [[], ['--optimize']]) {
    it(`skins, morphs, clips, lights, cameras and instances are baked ${flags[0] ?? 'losslessly'}`, async () => {
      const site = new Site().write({ 'scene.gltf': wholeScene() }, FOLDER);
      const { output, failures } = await expectSameAsFolder(site, flags);
      expect(output).to.include('1 model baked');
      expect(failures).to.deep.equal([]);
    });
  }

  for (const form of FORMS) {
    it(`selectVariant changes one copy, and no name changes it back, ${form.title}`, async () => {
      const page = await openBundle({ 'scene.gltf': wholeScene() }, form);
      const seen = await page.evaluate(async () => {
        const [first, second] = await Promise.all(
          [1, 2].map(() => lib.instantiate('object!a.bundle/scene.gltf')),
        );
        const names = () => [first, second].map((copy) => copy.getObjectByName('ribbon').material.name);
        lib.selectVariant(first, 'summer');
        const selected = names();
        const { map } = first.getObjectByName('ribbon').material;
        lib.selectVariant(first);
        const unknown = await probe.failure(Promise.try(() => lib.selectVariant(first, 'sumer')));
        return [first.userData.variants, selected, probe.drawTexture(map)[0], names(), unknown.message];
      });
      expect(seen.slice(0, 4)).to.deep.equal([
        ['summer'],
        ['leaves', 'winter'],
        [0, 255, 0],
        ['winter', 'winter'],
      ]);
      expect(seen[4]).to.include('summer');
    });
  }
});

describe('three-bundles.json', () => {
  const clipsOf = async (site) =>
    (await site.open({ packed: true })).evaluate(async () =>
      (await lib.load('object!a.bundle/cast/scene.gltf')).animations.map(({ name }) => name),
    );

  it('leaves out files and clips, from a folder above the bundle', async () => {
    const site = new Site({
      'three-bundles.json': `{ exclude: ['**/previews/**', '*.txt'], // JSON5
        files: { 'a.bundle/cast': { clips: ['Walking_*', 'Wave'] } } }`,
    }).write(
      { 'cast/scene.gltf': wholeScene(), 'previews/a.png': photo(8), 'cast/notes.txt': 'x', 'b.glsl': 'x' },
      FOLDER,
    );
    await site.run('pack', FOLDER, '--optimize');
    await site.run('unpack', `${FOLDER}.prwb`, 'out');
    expect(Object.keys(snapshot(site.path('out')))).to.have.members(['index.js', 'b.glsl']);
    expect(await clipsOf(site)).to.deep.equal(['Walking_A', 'Wave']);
  });

  for (const [settings, message] of [
    ['{ exlude: [] }', /three-bundles\.json has the unknown field "exlude"\. Did you mean exclude\?/],
    ['{ files: { x: { textures: "jpeg" } } }', /"jpeg" for "files\.x\.textures", which takes one of avif/],
    ['{ variants: { phone: { maxTexture: 0.5 } } }', /"variants\.phone\.maxTexture"/],
    ['{ exclude: [', /three-bundles\.json is not valid JSON/],
    ['{ exclude: ["a.png"] }', /square\.(mtl|obj) needs a\.png, which \S+ excludes/],
  ]) {
    it(`is refused with the reason: ${settings}`, async () => {
      const site = new Site({ 'three-bundles.json': settings }).write(TEXTURED, FOLDER);
      const { code, output } = await runTool(site.root, ['pack', FOLDER]);
      expect(output).to.match(message);
      expect(code).not.to.equal(0);
    });
  }

  it('build writes packs for each variant, and the option `variant` picks them', async () => {
    const site = new Site({
      'three-bundles.json': { variants: { phone: { textures: 'ktx2', maxTexture: 32 } } },
    });
    await site.write(TEXTURED, FOLDER).run('build', 'bundles', '--optimize', '--out', 'out');
    const mapIn = async (variant) => {
      const page = await site.open({ variant });
      await page.addScriptTag({ url: '/out/bundles.js' });
      return page.evaluate(() =>
        lib.load('mesh!a.bundle/square.obj').then(
          ({ material: { map } }) => [map.image.width, map.isCompressedTexture === true],
          (error) => error.message,
        ),
      );
    };
    expect(await mapIn(undefined)).to.deep.equal([128, false]);
    expect(await mapIn('phone')).to.deep.equal([32, true]);
    expect(await mapIn('watch')).to.include('was not built in the variant "watch", only in phone');
  });
});

describe('An optimised build', () => {
  it('gives the same bytes with no cache, a cold one, a warm one and a damaged one', async () => {
    const site = new Site({ 'node_modules/.keep': '' }).write(
      { ...TEXTURED, 'a.png': photo(72), 'scene.gltf': wholeScene() },
      FOLDER,
    );
    const cache = site.path('node_modules/.cache/three-bundles');
    const pack = async (...flags) => {
      await site.run('pack', FOLDER, '--optimize', ...flags);
      return readFileSync(site.path(`${FOLDER}.prwb`), 'hex');
    };
    const uncached = await pack('--no-cache');
    expect(readdirSync(site.path('node_modules'))).to.deep.equal(['.keep']);
    expect(await pack()).to.equal(uncached);
    const files = readdirSync(cache).map((name) => `${cache}/${name}`);
    // The files' own bytes may vary, because V8 writes a number in the form in which it happens to hold it.
    const results = () => files.map((file) => new StepCache(cache).read(basename(file, '.step')));
    const inodes = () => files.map((file) => statSync(file).ino);
    const [stored, written] = [results(), inodes()];
    expect(stored).to.have.length(2).and.not.include(undefined);
    expect(await pack()).to.equal(uncached);
    expect(inodes(), 'a warm build writes no result again').to.deep.equal(written);
    for (const file of files) writeFileSync(file, readFileSync(file).fill(7, 100, 110));
    expect(await pack()).to.equal(uncached);
    expect(results()).to.deep.equal(stored);
  });

  it('reports sizes, GPU memory, the worst error with its file, and what it left as it was', async () => {
    const files = {
      ...TEXTURED,
      'b.obj': 'mtllib b.mtl\nusemtl b\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3',
      'b.mtl': 'newmtl b\nmap_Kd bad.png',
      'bad.png': photo(128).subarray(0, 9000),
    };
    const output = await new Site().write(files, FOLDER).run('pack', FOLDER, '--optimize');
    for (const line of [
      /images +\d.*B +\d/,
      /images on the GPU +\d/,
      /largest error in color maps: .*a\.png/,
      /stored raw: bad\.png /,
    ])
      expect(output).to.match(line);
  });

  it('leaves a cube six faces of one size and no KTX2, though no material names it', async () => {
    // Scaled down, this one has more colours and a larger file.
    const top = await sharp(photo(96)).png({ palette: true, colours: 4, dither: 0 }).toBuffer();
    const [files, cubes] = [{ 'top.json': { image: 'texture!./c/2.png' } }, {}];
    const facesIn = (folder) =>
      [top, top, top, top, top, photo(96)].map((image, at) => {
        files[`${folder}/${at}.png`] = image;
        return `texture!./${folder}/${at}.png`;
      });
    cubes['sky.json'] = { faces: facesIn('a') };
    cubes['saved.json'] = {
      image: 'u',
      images: [{ uuid: 'u', url: facesIn('b').map((ref) => ref.slice(10)) }],
    };
    cubes['nested.json'] = { faces: facesIn('c').with(2, 'texture!./top.json') };
    const settings = { files: { 'a.bundle/texture/a': { role: 'color', textures: 'ktx2' } } };
    const site = new Site({ 'three-bundles.json': settings }).write(
      { ...files, ...cubes },
      `${FOLDER}/texture`,
    );
    await site.bundle('a.bundle', {}, { pack: ['--textures', 'keep', '--max-texture', '80'] });
    const page = withLoading(await site.open({ packed: true }));
    for (const name of Object.keys(cubes)) {
      const widths = await page.inspect(`texture!${name}`, ({ image }) => image.map(({ width }) => width));
      expect(widths, name).to.deep.equal(Array(6).fill(80));
    }
  });

  it('compresses to one sound brotli stream, whatever shrinks and whatever does not', async () => {
    const [text, noise] = [Buffer.from('the same words '.repeat(9000)), photo(300)];
    for (const parts of [[text], [noise], [text, noise], [noise, text, noise.subarray(7)]]) {
      const bytes = Buffer.concat(parts);
      const { brotli } = await compressPack(bytes, () => {});
      expect(brotliDecompressSync(brotli).equals(bytes)).to.equal(true);
      expect(brotli.length).to.be.below(bytes.length - (parts.includes(text) ? 0.9 * text.length : -100));
    }
  });
});
