import { expect } from 'chai';
import { GREY, quadrants, solid } from '../support/png.js';
import { DRAWN_QUADRANTS, Site, expectColors } from '../support/site.js';

const VERTEX = 'varying vec2 v; void main() { v = uv; gl_Position = vec4(position, 1.0); }';

const openWith = (files) => new Site().write({ 'grey.png': solid(GREY), ...files }, 'app').open();

describe('material!', () => {
  it('fills every texture slot, colours as sRGB and data as linear, from one request', async () => {
    const site = new Site({ 'app/grey.png': solid(GREY) });
    const page = await site.open();
    const slots = await page.evaluate(() =>
      ['Physical', 'Phong', 'Toon', 'Matcap'].map((name) => [
        `Mesh${name}Material`,
        Object.keys(new THREE[`Mesh${name}Material`]()).filter((key) => /(map|matcap)$/i.test(key)),
      ]),
    );
    for (const [type, keys] of slots)
      site.write({
        [`app/${type}.json`]: { type, ...Object.fromEntries(keys.map((key) => [key, 'texture!./grey.png'])) },
      });
    const spaces = await page.evaluate(async (all) => {
      const found = {};
      for (const [type, keys] of all) {
        const material = await lib.load(`material!${type}.json`);
        for (const key of keys) (found[material[key].colorSpace] ??= new Set()).add(key);
      }
      return { srgb: [...found.srgb], linear: [...found['']] };
    }, slots);
    expect(spaces.srgb).to.have.members([
      'map',
      'matcap',
      'emissiveMap',
      'envMap',
      'lightMap',
      'sheenColorMap',
      'specularColorMap',
    ]);
    expect(spaces.linear).to.include.members([
      'alphaMap',
      'bumpMap',
      'normalMap',
      'displacementMap',
      'specularMap',
      'aoMap',
      'roughnessMap',
      'gradientMap',
      'clearcoatNormalMap',
    ]);
    expect(site.server.requested('/app/').filter((path) => path === 'grey.png')).to.have.length(1);
  });

  it('takes colours and constants in every usual spelling', async () => {
    const spellings = [
      ['0xff0000', '2'],
      ['16711680', '"DoubleSide"'],
      ['"#ff0000"', '"THREE.DoubleSide"'],
      ['"red"', '"double"'],
      ['"#F00"', '2'],
      ['"0xff0000"', '2'],
      ['"rgb(255, 0, 0)"', '2'],
      ['[1, 0, 0]', '2'],
    ];
    const page = await openWith(
      Object.fromEntries(
        spellings.map(([color, side], at) => [
          `${at}.json`,
          `{ "type": "MeshBasicMaterial", "color": ${color}, "side": ${side} }`,
        ]),
      ),
    );
    const values = await page.evaluate(
      (all) =>
        Promise.all(
          all.map((_, at) =>
            lib.load(`material!${at}.json`).then(({ color, side }) => [color.getHex(), side]),
          ),
        ),
      spellings,
    );
    expect(values).to.deep.equal(spellings.map(() => [0xff0000, 2]));
  });

  it('names the nearest right word for a slip of the hand', async () => {
    const slips = {
      key: { nromalMap: 'texture!./grey.png' },
      type: { type: 'MeshStandrdMaterial' },
      side: { side: 'DoubelSide' },
      color: { color: 'gren' },
      number: { roughness: '0.5' },
      bare: { map: 'grey.png' },
    };
    const page = await openWith(
      Object.fromEntries(
        Object.entries(slips).map(([name, json]) => [
          `${name}.json`,
          { type: 'MeshStandardMaterial', ...json },
        ]),
      ),
    );
    const [key, ...errors] = await page.evaluate(
      (names) =>
        Promise.all(
          names.map((name) =>
            lib.load(`material!${name}.json`).then(
              () => warnings[0].message,
              ({ message }) => message,
            ),
          ),
        ),
      Object.keys(slips),
    );
    expect(key).to.include('Did you mean normalMap?');
    [
      'Did you mean MeshStandardMaterial?',
      'Did you mean DoubleSide?',
      'Did you mean green?',
      'takes a number',
      '"texture!./grey.png"',
    ].forEach((hint, at) => expect(errors[at]).to.include(hint));
  });

  it('gives a ShaderMaterial its shaders and uniforms, bare or as { value }', async () => {
    const page = await openWith({
      'q.png': quadrants(),
      'a.vert': VERTEX,
      'a.frag':
        'varying vec2 v; uniform sampler2D image; uniform vec3 tint; uniform float gains[2];\nvoid main() { vec4 c = texture2D(image, v); gl_FragColor = vec4(mix(tint, c.rgb * gains[1], c.a), 1.0);\n#include <colorspace_fragment>\n}',
      'm.json': {
        type: 'ShaderMaterial',
        vertexShader: 'shader!./a.vert',
        fragmentShader: 'shader!./a.frag',
        uniforms: { image: { value: 'texture!./q.png' }, tint: 'blue', gains: [0, 1] },
      },
    });
    const result = await page.evaluate(async () => {
      const material = await lib.load('material!m.json');
      return {
        drawn: probe.drawMaterial(material),
        plain: material.uniforms.image.value === (await lib.load('texture!q.png')),
      };
    });
    expectColors(result.drawn, DRAWN_QUADRANTS);
    expect(result.plain).to.equal(true);
  });

  it('reads the toJSON() output of every material back to the same JSON, with no warning', async () => {
    const site = new Site();
    const page = await site.open();
    const saved = await page.evaluate(() =>
      Object.keys(THREE)
        .filter((name) => /\wMaterial$/.test(name))
        .map((name) => {
          const material = new THREE[name]({ opacity: 0.5, side: THREE.BackSide, name });
          material.color?.set(0x336699);
          if (material.uniforms)
            material.uniforms = {
              c: { value: new THREE.Color(0x336699) },
              v: { value: new THREE.Vector3(1, 2, 3) },
              m: { value: new THREE.Matrix4() },
            };
          return JSON.parse(JSON.stringify({ ...material.toJSON(), uuid: undefined }));
        }),
    );
    for (const json of saved) site.write({ [`app/${json.type}.json`]: json });
    const loaded = await page.evaluate(
      (types) =>
        Promise.all(
          types.map(async (type) =>
            JSON.parse(
              JSON.stringify({ ...(await lib.load(`material!${type}.json`)).toJSON(), uuid: undefined }),
            ),
          ),
        ),
      saved.map(({ type }) => type),
    );
    expect(saved.length).to.be.above(15);
    // three works reflectivity out from the index of refraction, to the last digit but one.
    const rounded = (json) => ({ ...json, reflectivity: json.reflectivity?.toFixed(9) });
    saved.forEach((json, at) => expect(rounded(loaded[at])).to.deep.equal(rounded(json)));
    expect(await page.evaluate(() => warnings)).to.deep.equal([]);
  });

  it('reads the image in toJSON() output the right way up, from an image element or from our own texture', async () => {
    const site = new Site({ 'app/q.png': quadrants() });
    const page = await site.open();
    const saved = await page.evaluate(async () => {
      const stock = Object.assign(await new THREE.TextureLoader().loadAsync('/app/q.png'), {
        colorSpace: 'srgb',
      });
      return [stock, await lib.load('texture!q.png')].map((map) =>
        JSON.stringify(new THREE.MeshBasicMaterial({ map, transparent: true })),
      );
    });
    site.write({ 'app/0.json': saved[0], 'app/1.json': saved[1] });
    for (const at of [0, 1])
      expectColors(
        await page.evaluate(async (ref) => probe.drawMaterial(await lib.load(ref)), `material!${at}.json`),
        DRAWN_QUADRANTS,
      );
  });
});

describe('Texture JSON', () => {
  it('sets orientation, wrapping, filters and colour space, and leaves the plain texture as it was', async () => {
    const page = await openWith({
      'q.png': quadrants(),
      't.json': {
        image: 'texture!./q.png',
        flipY: false,
        wrap: 'ClampToEdgeWrapping',
        magFilter: 'nearest',
        colorSpace: 'linear',
      },
    });
    const result = await page.evaluate(async () => {
      const textures = await probe.require('texture!t.json', 'texture!q.png');
      return {
        drawn: textures.map((one) => probe.drawTexture(one)),
        settings: textures.map(({ wrapT, magFilter }) => [wrapT, magFilter]),
      };
    });
    // 128 taken as linear is 188 in sRGB.
    expectColors(result.drawn[0], [
      [188, 188, 188],
      [0, 0, 255],
      [255, 0, 0],
      [0, 255, 0],
    ]);
    expectColors(result.drawn[1], DRAWN_QUADRANTS);
    expect(result.settings).to.deep.equal([
      [1001, 1003],
      [1000, 1006],
    ]);
  });

  it('makes a cube of six faces, as CubeTextureLoader does', async () => {
    const faces = [0, 1, 2, 3, 4, 5].map((at) => (at === 5 ? 'q.png' : 'grey16.png'));
    const page = await openWith({
      'q.png': quadrants(),
      'grey16.png': solid(GREY, 16),
      'sky.json': { faces: faces.map((name) => `texture!./${name}`) },
      'bad.json': { faces: ['texture!./q.png'] },
    });
    const [ours, stock] = await page.evaluate(async (names) => {
      const cubes = [
        await lib.load('texture!sky.json'),
        await new THREE.CubeTextureLoader().setPath('/app/').loadAsync(names),
      ];
      return cubes.map((background) => {
        probe.renderer.render(
          Object.assign(new THREE.Scene(), { background }),
          new THREE.PerspectiveCamera(90),
        );
        return [probe.pixel(0.25, 0.25), probe.pixel(0.75, 0.25), probe.pixel(0.25, 0.75)];
      });
    }, faces);
    expectColors(stock, DRAWN_QUADRANTS.slice(0, 3));
    expectColors(ours, stock);
    expect((await page.evaluate(() => probe.failure(lib.load('texture!bad.json')))).message).to.include(
      'six squares',
    );
  });
});
