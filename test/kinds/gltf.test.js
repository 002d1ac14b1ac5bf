import { expect } from 'chai';
import { dracoSquare, gltfpack } from '../support/encoders.js';
import { SQUARE_SHAPE, allOver, expectNear, expectShape, openBundle, openLoose } from '../support/loading.js';
import { BLUE, GREEN, RED, quadrants, solid } from '../support/png.js';
import {
  SQUARE_BIN,
  SQUARE_PRIMITIVE,
  bytesOf,
  dataUrl,
  fixture,
  glb,
  gltfSquare,
} from '../support/samples.js';
import { DRAWN_QUADRANTS, FORMS, expectColors } from '../support/site.js';

const unlit = (pbrMetallicRoughness) => ({
  pbrMetallicRoughness,
  alphaMode: 'BLEND',
  extensions: { KHR_materials_unlit: {} },
});

const textured = (image, { extension, info, ...fields } = {}) =>
  gltfSquare({
    extensionsUsed: ['KHR_materials_unlit', 'KHR_texture_transform', ...(extension ? [extension] : [])],
    extensionsRequired: extension && [extension],
    materials: [unlit({ baseColorTexture: { index: 0, ...info } })],
    textures: [extension ? { extensions: { [extension]: { source: 0 } } } : { source: 0 }],
    images: [image],
    ...fields,
  });

function embedding(bytes, mimeType, extension) {
  const json = textured({ bufferView: 4, mimeType }, { extension });
  json.buffers = [{ byteLength: SQUARE_BIN.length + bytes.length }];
  json.bufferViews.push({ buffer: 0, byteOffset: SQUARE_BIN.length, byteLength: bytes.length });
  return glb(json, bytesOf(SQUARE_BIN, bytes));
}

/** The square with more accessors, numbered from 4. Each is its type and its values. */
function withAccessors(lists, fields) {
  const json = gltfSquare(fields);
  for (const [type, array] of lists) {
    const buffer = json.buffers.push({ byteLength: array.byteLength, uri: dataUrl('', bytesOf(array)) }) - 1;
    json.accessors.push({
      bufferView: json.bufferViews.push({ buffer, byteLength: array.byteLength }) - 1,
      componentType: array instanceof Float32Array ? 5126 : 5121,
      count: array.length / (Number(type.slice(3)) || 1),
      type,
    });
  }
  return json;
}

const fourTimes = (Type, ...values) => Type.from(Array(4).fill(values).flat());

/** The square, bound whole to one joint, which a clip moves by 2 along x. */
const skinned = (joint) =>
  withAccessors(
    [
      ['VEC4', fourTimes(Uint8Array, 0, 0, 0, 0)],
      ['VEC4', fourTimes(Float32Array, 1, 0, 0, 0)],
      ['SCALAR', Float32Array.of(0, 1)],
      ['VEC3', Float32Array.of(0, 0, 0, 2, 0, 0)],
    ],
    {
      scenes: [{ nodes: [0, 1] }],
      nodes: [
        { mesh: 0, skin: 0, name: 'body' },
        { name: 'joint', ...joint },
      ],
      skins: [{ joints: [1] }],
      meshes: [
        { primitives: [{ indices: 3, attributes: { POSITION: 0, NORMAL: 1, JOINTS_0: 4, WEIGHTS_0: 5 } }] },
      ],
      animations: [
        {
          name: 'slide',
          samplers: [{ input: 6, output: 7 }],
          channels: [{ sampler: 0, target: { node: 1, path: 'translation' } }],
        },
      ],
    },
  );

describe('A glTF model', () => {
  for (const form of FORMS) {
    it(`draws its image upright, in its colours and with its transparency, wherever that is kept, ${form.title}`, async () => {
      const embedded = embedding(quadrants(), 'image/png');
      const models = {
        'beside.gltf': textured(
          { uri: 'my%20maps/a.png' },
          { buffers: [{ uri: 'a.bin', byteLength: SQUARE_BIN.length }] },
        ),
        'inline.gltf': textured({ uri: dataUrl('image/png', quadrants()) }),
        'untyped.gltf': textured({ uri: dataUrl('application/octet-stream', quadrants()) }),
        'embedded.glb': embedded,
        'really a glb.gltf': embedded,
        'meshopt.glb': await gltfpack(embedded, '-cc'),
        'quantised.glb': await gltfpack(embedded),
        'basis.glb': embedding(fixture('etc1s.ktx2'), 'image/ktx2', 'KHR_texture_basisu'),
        'untyped basis.glb': embedding(fixture('uastc.ktx2'), undefined, 'KHR_texture_basisu'),
        'webp.glb': embedding(fixture('quadrants.webp'), 'image/webp', 'EXT_texture_webp'),
        'dds.gltf': textured(
          { uri: dataUrl('image/vnd-ms.dds', fixture('quadrants.dds')) },
          { extension: 'MSFT_texture_dds' },
        ),
      };
      expect(Buffer.from(models['meshopt.glb']).includes('_meshopt_compression')).to.equal(true);
      const page = await openBundle({ ...models, 'my maps/a.png': quadrants(), 'a.bin': SQUARE_BIN }, form);
      for (const name of Object.keys(models)) {
        for (const kind of ['object', 'mesh']) {
          const drawn = await page.draw(`${kind}!${name}`);
          expect(await page.warnings(), name).to.deep.equal([]);
          expectColors(drawn, DRAWN_QUADRANTS, /basis|dds/.test(name) ? 9 : 3);
        }
        expectShape(await page.measure(`mesh!${name}`), SQUARE_SHAPE, name);
      }
      if (form.pack) expect(page.site.server.requested()).to.deep.equal(['a.bundle.prwb']);
    });

    it(`is one mesh with a group for each material, and its mirrored parts right side out, ${form.title}`, async () => {
      const place = (mesh, x, y, scale) => ({ mesh, translation: [x, y, 0], scale });
      const model = gltfSquare({
        extensionsUsed: ['KHR_materials_unlit'],
        scenes: [{ nodes: [0, 1, 2] }],
        nodes: [
          place(0, -0.5, 0.5, [0.5, 0.5, 1]),
          place(1, 0.5, 0.5, [-0.5, 0.5, 1]),
          place(0, -0.5, -0.5, [0.5, -0.5, 1]),
        ],
        meshes: [0, 1].map((material) => ({ primitives: [{ ...SQUARE_PRIMITIVE, material }] })),
        materials: [unlit({ baseColorFactor: [1, 0, 0, 1] }), unlit({ baseColorFactor: [0, 1, 0, 1] })],
      });
      const page = await openBundle({ 'a.gltf': model }, form);
      expectColors(
        await page.draw('mesh!a.gltf'),
        [RED, GREEN, RED, BLUE].map((color) => color.slice(0, 3)),
      );
      const { counts, normals } = await page.inspect('mesh!a.gltf', ({ geometry }) => ({
        counts: geometry.groups.map(({ count }) => count),
        normals: [...geometry.attributes.normal.array],
      }));
      expect(counts).to.deep.equal([12, 6]);
      expectNear(normals, Array(12).fill([0, 0, 1]).flat());
    });

    it(`gives mesh! its rest pose with a warning, and object! its skin and clips, ${form.title}`, async () => {
      const page = await openBundle(
        { 'a.gltf': skinned({ scale: [2, 2, 2], rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2] }) },
        form,
      );
      const moved = await page.inspect('object!a.gltf', (root) => {
        const mixer = new THREE.AnimationMixer(root);
        mixer.clipAction(root.animations[0]).play();
        mixer.update(0.5);
        root.updateMatrixWorld(true);
        return root.getObjectByName('body').getVertexPosition(0, new THREE.Vector3()).toArray();
      });
      expectNear(moved, [1, -2, 2]);
      expect(await page.warnings()).to.deep.equal([]);
      expectShape(await page.measure('mesh!a.gltf'), { area: 16, min: [0, -2, -2], max: [0, 2, 2] });
      expectNear(
        await page.inspect('mesh!a.gltf', ({ geometry }) => [
          ...geometry.attributes.normal.array.slice(0, 3),
        ]),
        [1, 0, 0],
      );
      const [warning, ...others] = await page.warnings();
      expect([warning.code, others]).to.deep.equal(['REST_POSE', []]);
      expect(warning.message).to.include('object!');
    });
  }

  it('is where its skin draws it through mesh! as through object!, even if the skin only slides it', async () => {
    const page = await openLoose({ 'a.gltf': skinned({ translation: [5, 0, 0] }) });
    for (const kind of ['object', 'mesh'])
      expectShape(await page.measure(`${kind}!a.gltf`), { area: 4, min: [4, -1, 0], max: [6, 1, 0] }, kind);
  });

  it('is instantiated as copies whose skeletons move on their own, over shared geometry, until one unload', async () => {
    const page = await openLoose({ 'a.gltf': skinned() });
    const { corners, ...facts } = await page.evaluate(async () => {
      const ref = 'object!a.bundle/a.gltf';
      const copies = [await lib.instantiate(ref), await lib.instantiate(ref)];
      new THREE.AnimationMixer(copies[0]).clipAction(copies[0].animations[0]).play().getMixer().update(0.5);
      const [a, b] = copies.map((copy) => (probe.draw(copy), copy.getObjectByName('body')));
      const { memory } = probe.renderer.info;
      const { textures } = memory;
      const corners = [a, b].flatMap((mesh) => mesh.getVertexPosition(0, new THREE.Vector3()).toArray());
      lib.unload(ref);
      return {
        corners,
        shared: a.geometry === b.geometry && a.material === b.material,
        boneTexturesFreed: textures - memory.textures,
        geometries: memory.geometries,
      };
    });
    expectNear(corners, [0, -1, 0, -1, -1, 0]);
    expect(facts).to.deep.equal({ shared: true, boneTexturesFreed: 2, geometries: 0 });
  });

  it('gives mesh! its default morph weights, and each of its GPU instances', async () => {
    const offsets = ['VEC3', fourTimes(Float32Array, 0, 0, 4)];
    const morphed = withAccessors([offsets], {
      meshes: [{ primitives: [{ ...SQUARE_PRIMITIVE, targets: [{ POSITION: 4 }] }], weights: [0.5] }],
    });
    const instanced = withAccessors([['VEC3', Float32Array.of(0, 0, 0, 5, 0, 0)]], {
      extensionsUsed: ['EXT_mesh_gpu_instancing'],
      nodes: [{ mesh: 0, extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 4 } } } }],
    });
    const page = await openLoose({ 'morphed.gltf': morphed, 'instanced.gltf': instanced });
    expectShape(await page.measure('mesh!morphed.gltf'), { area: 4, min: [-1, -1, 2], max: [1, 1, 2] });
    expectShape(await page.measure('mesh!instanced.gltf'), { area: 8, min: [-1, -1, 0], max: [6, 1, 0] });
  });

  it('is lit alike through mesh! and object! when only some of its normal-mapped parts have tangents', async () => {
    const attributes = { ...SQUARE_PRIMITIVE.attributes, TANGENT: 4 };
    const model = withAccessors([['VEC4', fourTimes(Float32Array, 1, 0, 0, 1)]], {
      scenes: [{ nodes: [0, 1] }],
      nodes: [-1, 1].map((x, mesh) => ({ mesh, translation: [x, 0, 0] })),
      meshes: [
        { primitives: [{ ...SQUARE_PRIMITIVE, material: 0 }] },
        { primitives: [{ attributes, indices: 3, material: 0 }] },
      ],
      materials: [
        {
          pbrMetallicRoughness: { metallicFactor: 0, baseColorFactor: [0.2, 0.2, 0.2, 1] },
          normalTexture: { index: 0 },
        },
      ],
      textures: [{ source: 0 }],
      images: [{ uri: 'up.png' }],
    });
    const page = await openLoose({ 'a.gltf': model, 'up.png': solid([128, 218, 218, 255]) });
    const lit = (kind) =>
      page.inspect(`${kind}!a.gltf`, (one) =>
        probe.draw(new THREE.Group().add(one, new THREE.DirectionalLight(0xffffff, 4))),
      );
    expectColors(await lit('mesh'), await lit('object'));
  });

  it('scales, then rotates, then offsets its UVs under KHR_texture_transform', async () => {
    const transform = { offset: [0.25, 0.5], scale: [2, 3], rotation: Math.PI / 2 };
    const page = await openLoose({
      'a.gltf': textured({ uri: 'a.png' }, { info: { extensions: { KHR_texture_transform: transform } } }),
      'a.png': quadrants(),
    });
    const uv = await page.inspect('mesh!a.gltf', (mesh) => {
      probe.draw(mesh);
      return new THREE.Vector2(1, 1).applyMatrix3(mesh.material.map.matrix).toArray();
    });
    expectNear(uv, [3.25, -1.5]);
  });

  it('has its samplers, and one image as colour in one slot and as data in another', async () => {
    const model = textured(
      { uri: 'a.png' },
      {
        materials: [
          {
            pbrMetallicRoughness: { baseColorTexture: { index: 0 } },
            normalTexture: { index: 0, texCoord: 1 },
          },
        ],
        textures: [{ source: 0, sampler: 0 }],
        samplers: [{ name: 'crisp', magFilter: 9728, minFilter: 9729, wrapS: 33071, wrapT: 33648 }],
      },
    );
    const page = await openLoose({ 'a.gltf': model, 'a.png': quadrants() });
    const facts = await page.inspect('mesh!a.gltf', ({ material: { map, normalMap } }) => ({
      sampling: [map.magFilter, map.minFilter, map.wrapS, map.wrapT],
      expected: [
        THREE.NearestFilter,
        THREE.LinearFilter,
        THREE.ClampToEdgeWrapping,
        THREE.MirroredRepeatWrapping,
      ],
      slots: [map.colorSpace, normalMap.colorSpace, normalMap.channel, map.source === normalMap.source],
    }));
    expect(facts.sampling).to.deep.equal(facts.expected);
    expect(facts.slots).to.deep.equal(['srgb', '', 1, true]);
  });

  it('keeps the diffuse colour of a specular-glossiness material, and needs no scene', async () => {
    const name = 'KHR_materials_pbrSpecularGlossiness';
    const materials = [{ extensions: { [name]: { diffuseFactor: [0, 1, 0, 1], glossinessFactor: 0.25 } } }];
    const page = await openLoose({
      'a.gltf': gltfSquare({
        extensionsUsed: [name],
        extensionsRequired: [name],
        materials,
        scenes: undefined,
      }),
    });
    expect(
      await page.inspect('mesh!a.gltf', ({ material }) => [
        material.color.getHex(),
        material.roughness,
        material.metalness,
      ]),
    ).to.deep.equal([0x00ff00, 0.75, 0]);
  });

  it('loads without a missing image, with a warning', async () => {
    const page = await openLoose({ 'a.gltf': textured({ uri: 'gone.png' }) });
    expectColors(await page.draw('mesh!a.gltf'), allOver([255, 255, 255]));
    expect(await page.warningCodes()).to.deep.equal(['MISSING_FILE']);
  });

  it('fails with the cause where it cannot be drawn', async () => {
    const buffer = (uri) => ({ buffers: [{ uri, byteLength: SQUARE_BIN.length }] });
    const huge = { accessors: [{ componentType: 5126, count: 2 ** 30, type: 'VEC3' }] };
    const cases = [
      [buffer('gone.bin'), 'NOT_FOUND', /gone.bin/],
      [buffer('short.bin'), 'BAD_FILE', /needs 140 bytes in its buffer short.bin, which has 100/],
      [buffer(dataUrl('', SQUARE_BIN.slice().fill(9, 138, 139))), 'BAD_FILE', /uses vertex 9, but has 4/],
      [{ nodes: [{ children: [1] }, { children: [0] }] }, 'BAD_FILE', /its own ancestor/],
      [{ scenes: [{ nodes: [4] }] }, 'BAD_FILE', /item 4 of its "nodes", which has 1/],
      [{ materials: [] }, 'BAD_FILE', /item 0 of its "materials", which has 0/],
      [{ scene: 3 }, 'BAD_FILE', /default scene/],
      [{ extensionsRequired: ['ACME_voxels'] }, 'UNSUPPORTED', /ACME_voxels/],
      [huge, 'LIMIT', /unpackedBytes/],
    ];
    const files = Object.fromEntries(cases.map(([fields], at) => [`${at}.gltf`, gltfSquare(fields)]));
    const page = await openLoose({ ...files, 'short.bin': SQUARE_BIN.subarray(0, 100) });
    for (const [at, [, code, message]] of cases.entries())
      await page.expectFailure(`object!${at}.gltf`, code, message);
  });

  it('says what a Content-Security-Policy must allow for meshopt', async () => {
    const page = await openLoose({ 'a.glb': await gltfpack(embedding(quadrants(), 'image/png'), '-cc') });
    await page.evaluate(() =>
      document.head.append(
        Object.assign(document.createElement('meta'), {
          httpEquiv: 'Content-Security-Policy',
          content: "default-src 'self'",
        }),
      ),
    );
    await page.expectFailure('mesh!a.glb', 'UNSUPPORTED', /wasm-unsafe-eval/);
  });
});

describe('A Draco model', () => {
  const openDraco = async () => openLoose(await dracoSquare());
  const REF = 'mesh!draco.gltf';

  for (const form of FORMS) {
    it(`has its shape, normals and UVs, ${form.title}`, async () => {
      const files = await dracoSquare(textured({ uri: 'a.png' }));
      const page = await openBundle({ ...files, 'a.png': quadrants() }, form);
      for (const ref of [REF, 'object!draco.gltf']) {
        expectShape(await page.measure(ref), SQUARE_SHAPE, ref);
        expectColors(await page.draw(ref), DRAWN_QUADRANTS);
      }
      const normals = await page.inspect(REF, ({ geometry }) => [...geometry.attributes.normal.array]);
      expectNear(normals, Array(4).fill([0, 0, 1]).flat());
      expect(await page.warnings()).to.deep.equal([]);
    });
  }

  it('fails while its decoder is missing or damaged, and loads once that is back', async () => {
    const page = await openDraco();
    for (const file of ['draco_decoder.wasm', 'draco_wasm_wrapper.js']) {
      page.site.server.intercept = ({ path, response }) =>
        path.endsWith(file) && response.writeHead(404).end();
      await page.expectFailure(REF, 'NOT_FOUND', new RegExp(file));
      page.site.server.intercept = async ({ path, response, body }) =>
        path.endsWith(file) && response.end((await body()).subarray(0, 999));
      await page.expectFailure(REF, 'BAD_FILE', new RegExp(`${file}, which is damaged`));
    }
    page.site.server.intercept = undefined;
    expectShape(await page.measure(REF), SQUARE_SHAPE);
  });

  it('fails when its compressed data is damaged', async () => {
    const page = await openDraco();
    page.site.server.intercept = async ({ path, response, body }) =>
      path.endsWith('.bin') && response.end((await body()).fill(7));
    await page.expectFailure(REF, 'BAD_FILE', /DRACO/);
  });
});
