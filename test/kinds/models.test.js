import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, corpusFile, describeWithCorpus } from '../support/corpus.js';
import {
  SQUARE_SHAPE,
  allOver,
  expectShape,
  openBundle,
  openLoose,
  withLoading,
} from '../support/loading.js';
import { BLUE, GREEN, GREY, RED, quadrants, solid } from '../support/png.js';
import {
  SAVED_AS,
  SQUARE_OBJ,
  SQUARE_PLY,
  SQUARE_STL,
  binaryPly,
  binaryStl,
  bndl,
  collada,
  dataUrl,
  fixture,
  gltfSquare,
  prwm,
} from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, Site, expectColors } from '../support/site.js';

const mtl = (...lines) => ['newmtl décor', 'illum 1', ...lines].join('\n');
const objWith = (library) => SQUARE_OBJ.replace('square.mtl', library);
const plyWith = (image) => SQUARE_PLY.replace('décor', `TextureFile ${image}`);

for (const form of FORMS) {
  describe(`A model ${form.title}`, () => {
    it('is the same square in every format, through every plugin, with its bounds', async () => {
      const models = {
        'a.obj': SQUARE_OBJ,
        'utf-16.obj': SAVED_AS['UTF-16'](SQUARE_OBJ),
        'text.stl': SQUARE_STL,
        'binary.STL': binaryStl(),
        'text.ply': SQUARE_PLY,
        'binary.ply': binaryPly({ big: true }),
        'little.prwm': prwm(),
        'big.prwm': prwm({ big: true }),
        'a.dae': collada(),
        'a.gltf': gltfSquare(),
      };
      const page = await openBundle({ ...models, 'square.mtl': mtl() }, form);
      for (const name of Object.keys(models)) {
        for (const kind of ['mesh', 'object', 'geometry'])
          expectShape(await page.measure(`${kind}!${name}`), SQUARE_SHAPE, name);
        const bounds = await page.inspect(`geometry!${name}`, (one) => [
          one.boundingBox.max.x,
          one.boundingSphere.radius,
        ]);
        expect(bounds, name).to.deep.equal([1, Math.SQRT2]);
        expect(await page.draw(`mesh!${name}`), name).not.to.deep.include(BLUE.slice(0, 3));
      }
      expect(await page.warnings()).to.deep.equal([]);
    });

    it("draws an OBJ's image upright, in its colours and with its transparency", async () => {
      const images = {
        'a.png': quadrants(),
        'a.dds': fixture('quadrants.dds'),
        'a.ktx2': fixture('uastc.ktx2'),
      };
      const files = Object.keys(images).flatMap((name) => [
        [`${name}.obj`, objWith(`${name}.mtl`)],
        [`${name}.mtl`, mtl(`map_Kd ${name}`, `map_d ${name}`)],
      ]);
      const page = await openBundle({ ...images, ...Object.fromEntries(files) }, form);
      for (const name of Object.keys(images))
        for (const kind of ['mesh', 'object'])
          expectColors(await page.draw(`${kind}!${name}.obj`), DRAWN_QUADRANTS, name === 'a.png' ? 3 : 9);
    });

    it("applies an MTL's map options, whichever way the image is stored", async () => {
      const images = { 'a.png': quadrants(), 'a.ktx2': fixture('uastc.ktx2') };
      const files = Object.keys(images).flatMap((name) => [
        [`${name}.obj`, objWith(`${name}.mtl`)],
        [`${name}.mtl`, mtl(`map_Kd -s 0.5 0.5 -o 0.5 0.5 ${name}`)],
      ]);
      const page = await openBundle({ ...images, ...Object.fromEntries(files) }, form);
      for (const name of Object.keys(images))
        expectColors(await page.draw(`mesh!${name}.obj`), allOver(GREEN), 9);
    });

    it('draws colours as they were picked, from an MTL, from vertices and from a PLY texture', async () => {
      const grey = '0.502 0.502 0.502';
      const page = await openBundle(
        {
          'second.obj': objWith('other.mtl square.mtl'),
          'other.mtl': 'newmtl other',
          'square.mtl': mtl(`Kd ${grey}`),
          'vertices.obj': objWith('white.mtl').replace(/^v .*/gm, `$& ${grey}`),
          'white.mtl': mtl(),
          'a.ply': plyWith('gris é.png'),
          'gris é.png': solid(GREY),
        },
        form,
      );
      // A standard material reflects a little light besides its colour.
      for (const name of ['second.obj', 'vertices.obj', 'a.ply'])
        expectColors(await page.draw(`mesh!${name}`), allOver(GREY), 5);
    });

    it('finds files by paths from another machine, and warns where it guessed', async () => {
      const paths = ['tex\\wood.png', 'TEX/Wood.PNG', 'C:\\Users\\me\\wood.png', '/home/me/wood.png'];
      const files = paths.flatMap((path, at) => [
        [`${at}.obj`, objWith(`${at}.mtl`)],
        [`${at}.mtl`, mtl(`map_Kd ${path}`)],
      ]);
      const page = await openBundle({ ...Object.fromEntries(files), 'tex/wood.png': solid(RED) }, form);
      for (const at of paths.keys()) {
        expectColors(await page.draw(`mesh!${at}.obj`), allOver(RED));
        expect(await page.warningCodes()).to.deep.equal(Array(at).fill('GUESSED_PATH'));
      }
    });

    it('may have any name that a file system allows, and so may its files', async () => {
      const name = "größe 木 #1 (50%) & l'été+[a]";
      const page = await openBundle(
        {
          [`${name}.obj`]: objWith(`${name}.mtl`),
          [`${name}.mtl`]: mtl(`map_Kd ${name}.png`),
          [`${name}.png`]: solid(RED),
        },
        form,
      );
      expectColors(await page.draw(`mesh!${name}.obj`), allOver(RED));
      expect(await page.warnings()).to.deep.equal([]);
    });

    it('shares one decoded image with every model that embeds it', async () => {
      const model = (name, type) =>
        gltfSquare({
          nodes: [{ mesh: 0, name }],
          materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
          textures: [{ source: 0 }],
          images: [{ uri: dataUrl(type, quadrants()) }],
        });
      const page = await openBundle(
        { 'a.gltf': model('a', 'image/png'), 'b.gltf': model('b', 'application/octet-stream') },
        form,
      );
      const maps = await page.evaluate(async () => {
        const meshes = await Promise.all(['a', 'b'].map((name) => lib.load(`mesh!a.bundle/${name}.gltf`)));
        return meshes.map(({ material }) => material.map.source.uuid);
      });
      expect(maps[0]).to.equal(maps[1]);
    });
  });
}

describe("A model's image", () => {
  const open = (path, files) =>
    openLoose({ 'a.obj': SQUARE_OBJ, 'square.mtl': mtl(`map_Kd ${path}`), ...files });

  it('is an error that names both when two files could be it', async () => {
    const page = await open('wood.png', { 'old/wood.png': solid(RED), 'new/wood.png': solid(GREEN) });
    await page.expectFailure('mesh!a.obj', 'NOT_FOUND', /old\/wood.png or new\/wood.png/);
  });

  it('is left out with a warning when it is in a format that is not read', async () => {
    const page = await open('wood.tif', { 'wood.tif': 'II*' });
    expectShape(await page.measure('mesh!a.obj'), SQUARE_SHAPE);
    expect(await page.warningCodes()).to.deep.equal(['MISSING_FILE']);
  });

  it('costs the model only that map when it is damaged, with a warning that names it', async () => {
    const page = await open('wood.png', { 'wood.png': 'Access denied' });
    expect(await page.inspect('mesh!a.obj', ({ material }) => material.map)).to.equal(null);
    const [{ code, message }, ...others] = await page.warnings();
    expect([code, others]).to.deep.equal(['LEFT_OUT', []]);
    expect(message).to.match(/wood.png is not an image/);
  });
});

describe('A model in a format that is not read', () => {
  it('is refused with the formats that are, and the way to add one', async () => {
    const page = await openLoose({ 'mesh/a.blend': 'BLENDER', 'mesh/a.utf8_js': '{}' });
    for (const name of ['a.blend', 'a.utf8_js'])
      await page.expectFailure(`mesh!${name}`, 'UNSUPPORTED', /\.obj, \.dae.*register\(\)/);
  });
});

/** In the page: the numbers of triangles, line segments and points. */
const countDrawn = (root) => {
  const counts = { Mesh: 0, LineSegments: 0, Points: 0 };
  root.traverse(
    ({ type, geometry }) =>
      geometry && (counts[type] += (geometry.index ?? geometry.attributes.position).count),
  );
  return [counts.Mesh / 3, counts.LineSegments / 2, counts.Points];
};

describe('An OBJ file', () => {
  for (const form of FORMS) {
    it(`keeps its lines, its points and the image of each material that it uses, ${form.title}`, async () => {
      const corners = 'v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n';
      const page = await openBundle(
        {
          'lines.obj': `${corners}l 1 2 3 4`,
          'points.obj': `${corners}p 1 2 3`,
          'mixed.obj': `${corners}f 1 2 3 4\nl 1 2\np 1 2 3 4`,
          'two.obj': `mtllib three.mtl\n${corners}vt 0 0\nusemtl a\nf 1/1 2/1 3/1\nusemtl b\nf 1/1 3/1 4/1`,
          'three.mtl': [...'abc'].map((name) => `newmtl ${name}\nmap_Kd .\\${name}.png\n`).join(''),
          'a.png': solid(RED),
          'b.png': solid(GREEN),
          'c.png': solid(BLUE),
          'bare.obj': `${corners}g side\nmtllib gone.mtl\nusemtl a\nf 1 2 3 4`,
        },
        form,
      );
      const maps = await page.inspect('mesh!two.obj', ({ material }) => material.map(({ map }) => map.name));
      expect(maps).to.deep.equal(['a.bundle/a.png', 'a.bundle/b.png']);
      expect(await page.inspect('object!lines.obj', countDrawn)).to.deep.equal([0, 3, 0]);
      expect(await page.inspect('object!points.obj', countDrawn)).to.deep.equal([0, 0, 3]);
      expect(await page.inspect('object!mixed.obj', countDrawn)).to.deep.equal([2, 1, 4]);
      await page.expectFailure('mesh!lines.obj', 'UNSUPPORTED', /object! gives its lines/);
      expect(await page.warnings()).to.deep.equal([]);

      expect((await page.measure('mesh!bare.obj')).triangles).to.equal(2);
      expect(await page.warningCodes()).to.include('MISSING_FILE');
    });
  }
});

describe('A BNDL from another tool, with no index', () => {
  it('gives its images and models', async () => {
    const pack = bndl([
      ['images/a.png', 'img', quadrants()],
      ['models/a.prwm', 'prwm', prwm()],
    ]);
    const page = await new Site().write({ 'bundles/a.bndl': pack }).open();
    const { colors, shape } = await page.evaluate(async () => {
      const { texture, mesh } = (await probe.require('bundle!a.bndl')).RESOURCES;
      return {
        colors: probe.drawTexture(texture.images['a.png']),
        shape: probe.measure(mesh.models['a.prwm']),
      };
    });
    expectColors(colors, DRAWN_QUADRANTS);
    expectShape(shape, SQUARE_SHAPE);
  });
});

describeWithCorpus('OBJ files from many exporters', () => {
  for (const form of FORMS) {
    it(`keep their lines, points and images, ${form.title}`, async () => {
      const site = await new Site()
        .copy(join(CORPUS, 'obj'), 'bundles/a.bundle')
        .bundle('a.bundle', {}, form);
      const page = withLoading(await site.open(form.options), site);
      expect(await page.inspect('object!testline.obj', countDrawn)).to.deep.equal([0, 18, 0]);
      expect(await page.inspect('object!testpoints.obj', countDrawn)).to.deep.equal([0, 0, 24]);
      expect(await page.inspect('object!testmixed.obj', countDrawn)).to.deep.equal([12, 18, 24]);
      await page.expectFailure('mesh!testline.obj', 'UNSUPPORTED', /object! gives its lines/);

      await page.evaluate(() => warnings.splice(0));
      const maps = await page.inspect('mesh!spider.obj', ({ material }) =>
        material.map(({ map }) => map.name),
      );
      // The fifth image of the MTL belongs to a material that no face uses.
      expect(maps).to.have.members(
        ['SpiderTex', 'drkwood2', 'engineflare1', 'wal67ar_small'].map((name) => `a.bundle/${name}.jpg`),
      );
      expect(await page.warnings()).to.deep.equal([]);

      expect((await page.measure('mesh!cube_mtllib_after_g.obj')).triangles).to.equal(12);
      expect(await page.warningCodes()).to.include('MISSING_FILE');
    });
  }
});

describeWithCorpus("Packs from BNDL's reference encoder", () => {
  it('give their images and models', async () => {
    const [images, models] = ['images', 'models.le'].map((name) => corpusFile(`bndl/${name}.bndl`));
    const first = images.subarray(132, 132 + 68_209);
    expect(createHash('sha256').update(first).digest('hex')).to.match(/^7c2310c1/);
    const page = await new Site()
      .write({ 'images.bndl': images, 'models.bndl': models, 'first.png': first }, 'bundles')
      .open();
    const result = await page.evaluate(async () => {
      const [pictures, shapes, loose] = await probe.require(
        'bundle!images.bndl',
        'bundle!models.bndl',
        'texture!/bundles/first.png',
      );
      const textures = pictures.RESOURCES.texture.images;
      return {
        sizes: Object.entries(textures).map(([name, { image }]) => `${name} ${image.width} ${image.height}`),
        drawn: [loose, textures['image01.png']].map((one) => probe.drawTexture(one)),
        counts: Object.entries(shapes.RESOURCES.mesh.models).map(([name, { geometry }]) => [
          name,
          geometry.attributes.position.count,
          geometry.index?.count,
        ]),
      };
    });
    expect(result.sizes).to.have.members([1, 2, 3, 4].map((number) => `image0${number}.png 1200 1000`));
    expect(result.drawn[1]).to.deep.equal(result.drawn[0]);
    expect(result.counts).to.have.deep.members([
      ['faceted-nefertiti.le.prwm', 45_408, undefined],
      ['smooth-suzanne.le.prwm', 31_658, 188_928],
    ]);
  });
});
