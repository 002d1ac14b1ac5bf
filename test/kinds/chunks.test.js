import { expect } from 'chai';
import { GREEN, solid } from '../support/png.js';
import { ALL_GREEN, QUAD_JSON } from '../support/ship.js';
import { FORMS, Site, expectColors } from '../support/site.js';

const paint = (code) => ({ dithering_fragment: { after: `gl_FragColor = vec4(${code}, 1.0);` } });

async function openWith(files, form = FORMS[0]) {
  return (await new Site().bundle('a.bundle', files, form)).open(form.options);
}

/** Whether each quarter of a white floor is lit, under an object that casts a shadow and is not itself seen. */
function litQuarters([ref, lightType]) {
  return lib.instantiate(ref).then((caster) => {
    const floor = Object.assign(
      new THREE.Mesh(new THREE.PlaneGeometry(2, 2), new THREE.MeshLambertMaterial()),
      { receiveShadow: true },
    );
    const light = Object.assign(new THREE[lightType](0xffffff, 3), { castShadow: true, decay: 0 });
    light.position.set(0, 0, 50);
    light.shadow.mapSize.set(1024, 1024);
    caster.position.z = 2;
    caster.castShadow = true;
    probe.renderer.shadowMap.enabled = true;
    probe.renderer.render(
      new THREE.Scene().add(floor, light, caster),
      new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1),
    );
    return [0.25, 0.75].flatMap((y) => [0.25, 0.75].map((x) => probe.pixel(x, y)[0] > 128));
  });
}

describe('Shader chunks', () => {
  it('a replaced chunk keeps the lighting and fog around it', async () => {
    const page = await openWith({
      'material/m.json': { type: 'MeshLambertMaterial', chunks: { map_fragment: 'shader!./red.glsl' } },
      'shader/red.glsl': 'diffuseColor.rgb = vec3(1.0, 0.0, 0.0);',
    });
    const colors = await page.evaluate(async () => {
      const scene = new THREE.Scene().add(
        new THREE.Mesh(new THREE.PlaneGeometry(2, 2), await lib.load('material!a.bundle/m.json')).translateZ(
          -1,
        ),
      );
      return [
        () => {},
        () => scene.add(new THREE.AmbientLight(0xffffff, Math.PI)),
        () => (scene.fog = new THREE.Fog(0x00ff00, 0, 0.5)),
      ].map((change) => {
        change();
        probe.renderer.render(scene, new THREE.OrthographicCamera());
        return probe.pixel(0.5, 0.5);
      });
    });
    expectColors(colors, [
      [0, 0, 0],
      [255, 0, 0],
      [0, 255, 0],
    ]);
  });

  it('every built-in material takes chunks, with varyings and functions of its own', async () => {
    const types = ['Basic', 'Lambert', 'Phong', 'Standard', 'Physical', 'Toon', 'Matcap'].map(
      (name) => `Mesh${name}Material`,
    );
    const chunks = {
      pars_vertex: 'varying float vOne;',
      begin_vertex: { before: 'vOne = 1.0;' },
      pars_fragment: 'varying float vOne;\nvec3 green() { return vec3(0.0, vOne, 0.0); }',
      ...paint('green()'),
    };
    const page = await openWith(
      Object.fromEntries(types.map((type) => [`material/${type}.json`, { type, chunks }])),
    );
    for (const type of types)
      expectColors(
        await page.evaluate(
          async (ref) => probe.drawMaterial(await lib.load(ref)),
          `material!a.bundle/${type}.json`,
        ),
        ALL_GREEN,
      );
  });

  it('uniforms are declared by their values, are live, and each clone has its own', async () => {
    const uniforms = {
      n: 1,
      on: true,
      v2: [0, 0],
      v4: [0, 0, 0, 1],
      c: '#ffffff',
      m3: [1, 0, 0, 0, 1, 0, 0, 0, 1],
      m4: { value: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] },
      t: 'texture!./g.png',
    };
    const chunks = paint(
      'on ? m3 * c * texture2D(t, v2).rgb * n * (m4 * v4).w * float(GAIN) : vec3(1.0, 0.0, 0.0)',
    );
    const page = await openWith({
      'material/m.json': { type: 'MeshStandardMaterial', chunks, uniforms, defines: { GAIN: 1 } },
      'texture/g.png': solid(GREEN),
    });
    const colors = await page.evaluate(async () => {
      const material = await lib.load('material!a.bundle/m.json');
      const clone = material.clone();
      const draw = () => [material, clone].map((one) => probe.drawMaterial(one)[0]);
      const first = draw();
      material.uniforms.on.value = false;
      const second = draw();
      material.uniforms.on.value = true;
      clone.uniforms.c.value.set('black');
      return [...first, ...second, ...draw()];
    });
    expectColors(colors, [
      [0, 255, 0],
      [0, 255, 0],
      [255, 0, 0],
      [0, 255, 0],
      [0, 255, 0],
      [0, 0, 0],
    ]);
  });

  it('equal chunks and defines share a program, and different ones never do', async () => {
    const variants = [
      [paint('vec3(n)'), 1, 0],
      [paint('vec3(n)'), 1, 1],
      [paint('vec3(n)'), 2, 1],
      [paint('vec3(n * 0.5)'), 1, 1],
    ];
    const page = await openWith(
      Object.fromEntries(
        variants.map(([chunks, A, n], at) => [
          `material/${at}.json`,
          { type: 'MeshBasicMaterial', chunks, defines: { A }, uniforms: { n } },
        ]),
      ),
    );
    const results = await page.evaluate(async () =>
      Object.values((await lib.load('bundle!a.bundle')).RESOURCES.material).map((material) => [
        probe.drawMaterial(material)[0][0] >> 2,
        probe.renderer.info.programs.length,
      ]),
    );
    expect(results.map(([, programs]) => programs)).to.deep.equal([1, 1, 2, 3]);
    expect(results.slice(0, 2).map(([red]) => red)).to.deep.equal([0, 63]);
  });

  const plain = { type: 'MeshStandardMaterial', side: 'double' };
  const dissolve = {
    ...plain,
    uniforms: { edge: 0 },
    chunks: {
      uv_pars_vertex: { after: 'varying float vX;' },
      worldpos_vertex: { after: 'vX = position.x;' },
      lights_physical_pars_fragment: { after: 'varying float vX;' },
      alphatest_fragment: { after: 'if (vX > edge) discard;' },
      ...paint('vec3(roughness)'),
    },
  };
  const displace = { ...plain, chunks: { begin_vertex: { after: 'transformed.y += objectNormal.z;' } } };
  const halves = {
    ...QUAD_JSON,
    data: {
      ...QUAD_JSON.data,
      groups: [
        { start: 0, count: 3, materialIndex: 0 },
        { start: 3, count: 3, materialIndex: 1 },
      ],
    },
  };
  const gone = { ...plain, chunks: { alphatest_fragment: 'discard;' } };
  for (const light of ['DirectionalLight', 'PointLight']) {
    it(`a dissolving, displaced or instanced mesh casts the matching shadow of a ${light}`, async () => {
      const page = await openWith({
        'mesh/dissolve.json': { geometry: QUAD_JSON, material: dissolve },
        'mesh/displace.json': { geometry: QUAD_JSON, material: displace },
        'mesh/instanced.json': { geometry: QUAD_JSON, material: dissolve, instances: [[1, 0, 0]] },
        'mesh/halves.json': { geometry: halves, material: [plain, gone] },
      });
      expect(await page.evaluate(litQuarters, ['mesh!a.bundle/dissolve.json', light])).to.deep.equal([
        false,
        true,
        false,
        true,
      ]);
      expect(await page.evaluate(litQuarters, ['mesh!a.bundle/displace.json', light])).to.deep.equal([
        false,
        false,
        true,
        true,
      ]);
      expect(await page.evaluate(litQuarters, ['mesh!a.bundle/instanced.json', light])).to.deep.equal([
        true,
        false,
        true,
        false,
      ]);
      expect(
        await page
          .evaluate(litQuarters, ['mesh!a.bundle/halves.json', light])
          .then((lit) => [lit[0], lit[3]]),
      ).to.deep.equal([true, false]);
      await page.evaluate(
        async () => void ((await lib.load('mesh!a.bundle/dissolve.json')).material.uniforms.edge.value = -2),
      );
      expect(await page.evaluate(litQuarters, ['mesh!a.bundle/dissolve.json', light])).to.deep.equal([
        true,
        true,
        true,
        true,
      ]);
    });
  }

  it("applyShadowMaterials does the same for an app's own mesh", async () => {
    const page = await openWith({ 'material/m.json': dissolve });
    const found = await page.evaluate(async () => {
      const mesh = lib.applyShadowMaterials(
        new THREE.Mesh(new THREE.PlaneGeometry(), await lib.load('material!a.bundle/m.json')),
      );
      const types = [mesh.customDepthMaterial.type, mesh.customDistanceMaterial.type];
      mesh.material = new THREE.MeshBasicMaterial();
      return [...types, lib.applyShadowMaterials(mesh).customDepthMaterial];
    });
    expect(found).to.deep.equal(['MeshDepthMaterial', 'MeshDistanceMaterial', undefined]);
  });

  it('a chunk that the material lacks, or a uniform that it has already, is an error', async () => {
    const page = await openWith({
      'material/slip.json': { type: 'MeshStandardMaterial', chunks: { map_fragmnt: '' } },
      'material/other.json': { type: 'MeshBasicMaterial', chunks: { roughnessmap_fragment: '' } },
      'material/taken.json': { type: 'MeshStandardMaterial', uniforms: { opacity: 1 } },
    });
    const [slip, other, taken] = await page.evaluate(() =>
      Promise.all(
        ['slip', 'other', 'taken'].map((name) => probe.failure(lib.load(`material!a.bundle/${name}.json`))),
      ),
    );
    expect(slip.message).to.include('The nearest are map_fragment');
    expect(other.message).to.include('which MeshBasicMaterial lacks');
    expect(taken.message).to.include('"opacity", a name that MeshStandardMaterial already uses');
  });

  it("with setRenderer, a compile error names the author's file and line", async () => {
    const page = await openWith({
      'material/chunk.json': {
        type: 'MeshStandardMaterial',
        chunks: { pars_fragment: 'shader!./outer.glsl' },
      },
      'material/inline.json': {
        type: 'MeshBasicMaterial',
        chunks: { begin_vertex: { after: 'float a = 1.0;\ntransformed *= nope;' } },
      },
      'material/whole.json': { type: 'ShaderMaterial', fragmentShader: 'shader!./whole.frag' },
      'shader/outer.glsl': '// first\n#include "./inner.glsl"\nfloat outer() { return 1.0; }',
      'shader/inner.glsl': 'float inner() {\n  float a = 1.0;\n  return a * missing;\n}',
      'shader/whole.frag': '#include <common>\nvoid main() {\n  gl_FragColor = vec3(1.0);\n}',
    });
    const [chunk, inline, whole] = await page.evaluate(() => {
      lib.setRenderer(probe.renderer);
      return Promise.all(
        ['chunk', 'inline', 'whole'].map((name) => probe.failure(lib.load(`material!a.bundle/${name}.json`))),
      );
    });
    expect(chunk.message).to.match(/a\.bundle\/shader\/inner\.glsl:3: 'missing' : undeclared identifier/);
    expect(inline.message).to.include(
      'line 2 of "chunks.begin_vertex.after" in a.bundle/material/inline.json',
    );
    expect(whole.message).to.include('a.bundle/shader/whole.frag:3');
  });

  it('with setRenderer, the first frame has nothing to upload or compile', async () => {
    const page = await openWith({
      'mesh/m.json': {
        geometry: QUAD_JSON,
        material: { type: 'MeshLambertMaterial', map: 'texture!./g.png' },
      },
      'texture/g.png': solid(GREEN),
    });
    const counts = await page.evaluate(async () => {
      const { renderer } = probe;
      const scene = new THREE.Scene().add(new THREE.DirectionalLight());
      const count = () => [renderer.info.memory.textures, renderer.info.programs.length];
      lib.setRenderer(renderer, scene);
      const mesh = await lib.load('mesh!a.bundle/m.json');
      const before = count();
      renderer.render(scene.add(mesh), new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1));
      return [before, count()];
    });
    expect(counts).to.deep.equal([
      [1, 1],
      [1, 1],
    ]);
  });
});

describe('#include', () => {
  for (const form of FORMS) {
    it(`nests, crosses bundles, takes each file once, and leaves three's own and comments alone, ${form.title}`, async () => {
      const site = await new Site().bundle(
        'common.bundle',
        { 'shader/lib/noise.glsl': 'noise\n#include "./hash.glsl"', 'shader/lib/hash.glsl': 'hash' },
        form,
      );
      await site.bundle(
        'a.bundle',
        {
          'shader/top.frag':
            '#include <common>\n#include "./a.glsl"\n// #include "./gone.glsl"\n#include "common.bundle/lib/hash.glsl"\ntop',
          'shader/a.glsl': '#include "common.bundle/lib/noise.glsl"\na',
        },
        form,
      );
      expect(
        await (await site.open(form.options)).evaluate(() => probe.require('shader!a.bundle/top.frag')),
      ).to.equal('#include <common>\nnoise\nhash\na\n// #include "./gone.glsl"\n\ntop');
    });
  }

  it('reports a cycle', async () => {
    const page = await openWith({
      'shader/a.glsl': '#include "./b.glsl"',
      'shader/b.glsl': '#include "./a.glsl"',
    });
    expect(await page.evaluate(() => probe.failure(lib.load('shader!a.bundle/a.glsl')))).to.deep.include({
      code: 'CYCLE',
      chain: ['shader!a.bundle/a.glsl', 'shader!./b.glsl'],
    });
  });
});
