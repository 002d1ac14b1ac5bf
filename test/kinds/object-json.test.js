import { expect } from 'chai';
import { ALL_RED, SHIP } from '../support/ship.js';
import { FORMS, Site, expectColors } from '../support/site.js';

const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];

async function openWith(files, form = FORMS[0]) {
  return (await new Site().bundle('a.bundle', { ...SHIP, ...files }, form)).open(form.options);
}

describe('Mesh and object JSON', () => {
  it('a mesh takes its name, placement and shadow flags, and inline parts', async () => {
    const material = [...'rrrrgr'].map((letter) => ({
      type: 'MeshBasicMaterial',
      color: letter === 'r' ? 'red' : 'lime',
    }));
    const page = await openWith({
      'mesh/m.json': {
        geometry: { type: 'BoxGeometry', width: 2 },
        material,
        name: 'crate',
        position: [0, 0.5, 0],
        rotation: [0, 0, Math.PI],
        scale: [1, 1, 3],
        castShadow: true,
      },
    });
    const result = await page.evaluate(async () => {
      const mesh = await lib.load('mesh!a.bundle/m.json');
      const { boundingBox, boundingSphere } = mesh.geometry;
      return {
        fields: [mesh.name, mesh.castShadow, mesh.receiveShadow, mesh.rotation.z, mesh.scale.z],
        bounds: [boundingBox.max.toArray(), boundingSphere.radius],
        drawn: probe.draw(mesh),
      };
    });
    expect(result.fields).to.deep.equal(['crate', true, false, Math.PI, 3]);
    expect(result.bounds).to.deep.equal([[1, 0.5, 0.5], Math.sqrt(1.5)]);
    expectColors(result.drawn, [[0, 255, 0], [0, 255, 0], BLUE, BLUE]);
  });

  it('instances give an InstancedMesh that is one draw call', async () => {
    const instances = [
      { position: [-0.5, 0.5, 0], scale: 0.4 },
      { position: [0.5, -0.5, 0], scale: 0.4, color: 'black' },
    ];
    const page = await openWith({ 'mesh/m.json': { ...SHIP['mesh/ship.json'], instances } });
    const result = await page.evaluate(async () => {
      const mesh = await lib.load('mesh!a.bundle/m.json');
      return {
        drawn: probe.draw(mesh),
        facts: [mesh.isInstancedMesh, mesh.count, probe.renderer.info.render.calls],
      };
    });
    expectColors(result.drawn, [RED, BLUE, BLUE, [0, 0, 0]]);
    expect(result.facts).to.deep.equal([true, 2, 1]);
  });

  for (const form of FORMS) {
    it(`a level places copies of a mesh, which share its geometry, ${form.title}`, async () => {
      const children = [
        { ref: 'mesh!./ship.json', position: [-1, 1, 0] },
        { position: [1, -1, 0], children: ['mesh!./ship.json'] },
        { type: 'PointLight', color: '#ff0000', intensity: 3 },
      ];
      const page = await openWith({ 'object/level.json': { children } }, form);
      const result = await page.evaluate(async () => {
        const [level, ship, merged] = await probe.require(
          'object!a.bundle/level.json',
          'mesh!a.bundle/ship.json',
          'mesh!a.bundle/object/level.json',
        );
        const [first, group, light] = level.children;
        const shared =
          first.geometry === ship.geometry &&
          group.children[0].material === ship.material &&
          ship.parent === null;
        return {
          drawn: [probe.draw(level), probe.draw(merged)],
          facts: [shared, light.color.getHex(), light.intensity, merged.children.length],
        };
      });
      for (const drawn of result.drawn) expectColors(drawn, [RED, BLUE, BLUE, RED]);
      expect(result.facts).to.deep.equal([true, 0xff0000, 3, 0]);
    });
  }

  it('Object3D.toJSON() output loads to the same JSON, and may hold references', async () => {
    const site = new Site().write(SHIP, 'bundles/a.bundle');
    const page = await site.open();
    const saved = await page.evaluate(() => {
      const bone = new THREE.Bone();
      const geometry = new THREE.BufferGeometry().copy(new THREE.PlaneGeometry(2, 2));
      geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(new Array(16).fill(0), 4));
      geometry.setAttribute(
        'skinWeight',
        new THREE.Float32BufferAttribute([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0], 4),
      );
      const skinned = new THREE.SkinnedMesh(geometry, new THREE.MeshBasicMaterial()).add(bone);
      skinned.bind(new THREE.Skeleton([bone]));
      const lod = new THREE.LOD().addLevel(new THREE.Object3D(), 0).addLevel(new THREE.Group(), 5);
      const root = new THREE.Group().add(
        skinned,
        lod,
        new THREE.PerspectiveCamera(30).translateX(2),
        new THREE.SpotLight(0x123456, 2),
      );
      root.animations = [
        new THREE.AnimationClip('slide', 1, [
          new THREE.VectorKeyframeTrack(`${bone.uuid}.position`, [0, 1], [0, 0, 0, 2, 0, 0]),
        ]),
      ];
      root.updateMatrixWorld();
      return JSON.parse(JSON.stringify(root));
    });
    saved.object.children[0].material = 'material!./hull.json';
    await site.bundle('a.bundle', { 'object/saved.json': saved });
    const result = await page.evaluate(async () => {
      const root = await lib.load('object!a.bundle/saved.json');
      const copy = await lib.instantiate('object!a.bundle/saved.json');
      new THREE.AnimationMixer(copy).clipAction(copy.animations[0]).play().getMixer().update(0.5);
      return {
        object: JSON.parse(JSON.stringify(root)).object,
        drawn: [probe.draw(root), probe.draw(copy)],
        warnings,
      };
    });
    expectColors(result.drawn[0], ALL_RED);
    expectColors(result.drawn[1], [BLUE, RED, BLUE, RED]);
    const comparable = (object) =>
      JSON.parse(
        JSON.stringify(object, (key, value) =>
          /^(geometry|material|skeleton|target|shadow|bounding\w+)$/.test(key) ? undefined : value,
        ),
      );
    expect(comparable(result.object)).to.deep.equal(comparable(saved.object));
    expect(result.warnings).to.deep.equal([]);
  });

  it('warns of a slip in a shape, an instance or a light, and a mesh may carry a light', async () => {
    const children = [{ type: 'SpotLight', intensty: 2, target: [0, 0, 1] }];
    const page = await openWith({
      'mesh/m.json': {
        geometry: { type: 'BoxGeometry', widht: 5 },
        instances: [{ postion: [1, 0, 0] }],
        castShadow: true,
        children,
      },
    });
    const result = await page.evaluate(async () => {
      const { castShadow, children } = await lib.load('mesh!a.bundle/m.json');
      return {
        facts: [castShadow, children[0].target.position.z],
        hints: warnings.map(({ message }) => /Did you mean (\w+)/.exec(message)[1]),
      };
    });
    expect(result.facts).to.deep.equal([true, 1]);
    expect(result.hints).to.have.members(['width', 'position', 'intensity']);
  });

  it('says what is wrong with a geometry or a placement', async () => {
    const position = { itemSize: 3, array: [0, 0, 0, 1, 0, 0, 0, 1, 0] };
    const faults = [
      [{ data: { attributes: { position }, index: { array: [0, 1, 3] } } }, 'uses vertex 3, but has 3'],
      [
        { data: { attributes: { position, uv: { itemSize: 2, array: [0, 0] } } } },
        '1 values of "uv" for 3 positions',
      ],
      [{ type: 'BoxGeometri' }, 'BoxGeometri'],
      [{ type: 'SphereGeometry', widthSegments: 1e5, heightSegments: 1e5 }, 'too many segments'],
      [{ geometry: 'geometry!./ship.json', position: [1, 2] }, '"position", which takes a list of 3 numbers'],
      [{ geomtry: 'geometry!./ship.json' }, 'Did you mean geometry?'],
      [{ type: 'MeshBasicMaterial' }, 'Load it with material!'],
    ];
    const page = await openWith(Object.fromEntries(faults.map(([json], at) => [`mesh/${at}.json`, json])));
    for (const [at, [, hint]] of faults.entries())
      expect(
        (await page.evaluate((ref) => probe.failure(lib.load(ref)), `mesh!a.bundle/${at}.json`)).message,
      ).to.include(hint);
  });
});
