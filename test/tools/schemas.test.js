import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect } from 'chai';
import JSON5 from 'json5';
import * as three from 'three';
import * as oldThree from 'three-r160';
import { legacySquare } from '../support/samples.js';
import { QUAD_JSON } from '../support/ship.js';
import { ROOT } from '../support/site.js';

const KINDS = ['material', 'mesh', 'object', 'texture'];
const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');
const schemaOf = (kind) => JSON.parse(read('tools/schemas', `${kind}.schema.json`));
const materialsOf = (revision) =>
  Object.entries(revision).filter(([name]) => /^[A-Z]\w+Material$/.test(name));

const STANDARD = { type: 'MeshStandardMaterial' };
const NODES = { type: 'MeshStandardNodeMaterial' };
const IMAGE = { image: 'texture!./a.png' };
const MESH = { geometry: 'geometry!./a.obj' };

const ACCEPTED = {
  material: [
    {
      ...STANDARD,
      color: 0xffffff,
      map: 'texture!./hull.png',
      normalMap: 'texture!common.bundle/panels.png',
    },
    {
      type: 'ShaderMaterial',
      vertexShader: 'shader!./shield.vert',
      fragmentShader: 'shader!./shield.frag',
      uniforms: { strength: 0.5, noise: 'texture!./noise.png' },
    },
    {
      ...STANDARD,
      chunks: { map_fragment: 'shader!./blend.glsl', dithering_fragment: { after: 'shader!./edge.glsl' } },
      uniforms: { amount: 0.3, noise: 'texture!./noise.png' },
      defines: { EDGE: 1 },
    },
    {
      ...NODES,
      roughness: 1,
      nodes: { maskNode: './a.js', colorNode: ['shader!./a.wgsl', 'shader!./a.glsl'] },
    },
    ...['#f00', '#FF0000', 'red', 'rgb(255, 0, 0)', 'hsl(0, 100%, 50%)', '0xff0000', [1, 0, 0]].map(
      (color) => ({ ...STANDARD, color }),
    ),
    ...[2, 'double', 'DoubleSide', 'THREE.DoubleSide'].map((side) => ({ ...STANDARD, side })),
    { ...STANDARD, map: { ...IMAGE, repeat: [2, 2] }, aoMap: null, normalScale: 2, vertexColors: 2 },
    { ...STANDARD, $schema: 'material.schema.json', comment: 'A note', '// why': 'Another' },
    {
      type: 'ShaderMaterial',
      uniforms: {
        a: { value: [1, 2] },
        b: { type: 'c', value: 255 },
        c: IMAGE,
        d: [{ at: [0, 1, 0], tint: 'red' }],
      },
    },
  ],
  texture: [
    { ...IMAGE, wrap: ['clamp', 'mirror'], minFilter: 'nearest', colorSpace: 'linear', flipY: false },
    { faces: Array(6).fill('texture!./a.png') },
  ],
  mesh: [
    { geometry: 'geometry!./ship.json', material: 'material!./hull.json' },
    { ...MESH, scripts: [{ script: 'script!./spin.js', attributes: { speed: 2 } }, 'script!./bob.js'] },
    { geometry: QUAD_JSON, material: [STANDARD, 'material!./a.json'], rotation: [0, 1, 0, 'YXZ'], scale: 2 },
    { ...MESH, instances: [[0, 0, 0], new three.Matrix4().toArray(), { position: [1, 0, 0], color: 'red' }] },
    legacySquare(),
    QUAD_JSON,
  ],
  object: [
    {
      children: [
        'mesh!./a.obj',
        { ref: 'object!./b.json', position: [1, 2, 3] },
        { type: 'PointLight', color: 'red', intensity: 2 },
      ],
    },
    { type: 'Scene', background: 'texture!./sky.hdr', environment: IMAGE },
  ],
};

const SLIPS = {
  material: {
    'no type': { color: 0 },
    'a misspelt type': { type: 'MeshStandartMaterial' },
    'a misspelt key': { ...STANDARD, colour: 0 },
    "another material's key": { type: 'MeshBasicMaterial', roughness: 1 },
    'a misspelt colour': { ...STANDARD, color: 'rde' },
    'a misspelt constant': { ...STANDARD, side: 'both' },
    'a number as text': { ...STANDARD, roughness: '0.5' },
    'a texture with no plugin': { ...STANDARD, map: './hull.png' },
    'a reference of another kind': { ...STANDARD, map: 'material!./hull.json' },
    'a slip in an inline texture': { ...STANDARD, map: { ...IMAGE, repeats: [1, 1] } },
    'a shader on a built-in material': { ...STANDARD, vertexShader: 'shader!./a.vert' },
    'chunks on a ShaderMaterial': { type: 'ShaderMaterial', chunks: {} },
    'a shader with no plugin': { type: 'ShaderMaterial', vertexShader: './a.vert' },
    'a misspelt node': { ...NODES, nodes: { colourNode: './a.js' } },
    'nodes on a built-in material': { ...STANDARD, nodes: {} },
    'chunks on a node material': { ...NODES, chunks: {} },
    'a chunk with no code': { ...STANDARD, chunks: { common: { stage: 'vertex' } } },
    'a uniform whose name GLSL forbids': { ...STANDARD, uniforms: { 'sea-level': 1 } },
    'a uniform texture with no plugin': { ...STANDARD, uniforms: { noise: 'noise.png' } },
  },
  texture: {
    'no image': { wrap: 'clamp' },
    'five faces': { faces: Array(5).fill('texture!./a.png') },
    'a misspelt key': { ...IMAGE, flipy: false },
    'an unknown wrapping': { ...IMAGE, wrap: 'tile' },
    'one number to repeat by': { ...IMAGE, repeat: 2 },
  },
  mesh: {
    'no geometry': { material: 'material!./a.json' },
    'a misspelt key': { ...MESH, postion: [0, 0, 0] },
    'a short position': { ...MESH, position: [0, 0] },
    'an empty list of materials': { ...MESH, material: [] },
    'a slip in an inline material': { ...MESH, material: { ...STANDARD, colour: 0 } },
    'a misspelt shape': { geometry: { type: 'CubeGeometry' } },
    "a misspelt shape's parameter": { geometry: { type: 'BoxGeometry', widht: 2 } },
    'an attribute with no itemSize': { geometry: { attributes: { position: { array: [] } } } },
    'attributes beside a script': { ...MESH, scripts: [{ script: 'script!./a.js', speed: 2 }] },
    'an instance of two numbers': { ...MESH, instances: [[0, 0]] },
  },
  object: {
    'a misspelt type': { type: 'PointLihgt' },
    'nodes with no ref': { type: 'Group', nodes: {} },
    'a slip in one of the nodes': { ref: 'object!./a.glb', nodes: { Hat: { visble: false } } },
    'a child of another kind': { children: ['material!./a.json'] },
    'a slip deep in the hierarchy': { children: [{ children: [{ ref: 'mesh!./a.obj', scale: 'big' }] }] },
  },
};

describe('the JSON Schemas', () => {
  let ajv;
  before(() => {
    ajv = new Ajv({ strictTypes: false });
    for (const kind of KINDS) ajv.addSchema(schemaOf(kind), `${kind}.schema.json`);
  });
  const accepts = (kind, json) => ajv.validate(`${kind}.schema.json`, JSON.parse(JSON.stringify(json)));
  const expectValid = (kind, json, name = JSON.stringify(json).slice(0, 200)) =>
    expect(accepts(kind, json), `${name}: ${ajv.errorsText()}`).to.equal(true);

  for (const kind of KINDS) {
    it(`accept each way to write ${kind} files`, () =>
      ACCEPTED[kind].forEach((json) => expectValid(kind, json)));

    it(`accept the example bundles' ${kind} files`, () => {
      const paths = ['bundles', 'examples/walk/bundles'].flatMap((folder) =>
        readdirSync(join(ROOT, folder), { recursive: true })
          .filter((path) => path.endsWith('.json') && path.split(/[/\\]/)[1] === kind)
          .map((path) => join(folder, path)),
      );
      expect(paths).not.to.have.length(0);
      for (const path of paths) expectValid(kind, JSON5.parse(read(path)), path);
    });

    for (const [slip, json] of Object.entries(SLIPS[kind]))
      it(`reject ${kind} files with ${slip}`, () => expect(accepts(kind, json)).to.equal(false));
  }

  for (const revision of [three, oldThree]) {
    const texture = () => new revision.DataTexture(new Uint8Array(4), 1, 1);

    it(`accept r${revision.REVISION}'s toJSON() of a texture and of every material`, () => {
      const images = {};
      const saved = texture().toJSON({ textures: {}, images });
      expectValid('texture', { ...saved, images: Object.values(images) });
      for (const [name, Type] of materialsOf(revision)) {
        const material = new Type();
        for (const key in material) if (/^(map|matcap)$|Map$/.test(key)) material[key] = texture();
        if (material.uniforms)
          material.uniforms = Object.fromEntries(
            [texture(), new revision.Color(), new revision.Matrix4(), 1].map((value, at) => [
              `u${at}`,
              { value },
            ]),
          );
        expectValid('material', material.toJSON(), name);
      }
    });

    it(`accept r${revision.REVISION}'s toJSON() of a scene with every shape`, () => {
      const scene = Object.assign(new revision.Scene(), { fog: new revision.Fog(0), background: texture() });
      const material = new revision.MeshStandardMaterial({ map: texture() });
      const geometry = new revision.BufferGeometry().copy(new revision.BoxGeometry());
      for (const [name, Shape] of Object.entries(revision))
        if (name.endsWith('Geometry') && Shape.fromJSON) scene.add(new revision.Mesh(new Shape(), material));
      const skinned = new revision.SkinnedMesh(geometry, [material, material]).add(new revision.Bone());
      skinned.bind(new revision.Skeleton(skinned.children));
      scene.add(
        skinned,
        new revision.InstancedMesh(geometry, material, 2),
        new revision.Points(geometry),
        new revision.Sprite(),
      );
      scene.add(new revision.SpotLight(), new revision.HemisphereLight(), new revision.PerspectiveCamera());
      scene.add(new revision.LOD().addLevel(new revision.Group()));
      scene.animations = [
        new revision.AnimationClip('rest', 1, [new revision.NumberKeyframeTrack('.position[x]', [0], [0])]),
      ];
      expectValid('object', scene.toJSON());
      expectValid('mesh', skinned.toJSON());
    });
  }

  it('list every property of every material, with a description', () => {
    const { properties } = schemaOf('material');
    for (const [type, Type] of materialsOf(three)) {
      for (let owner = new Type(); owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
        for (const [key, { set, writable, value }] of Object.entries(
          Object.getOwnPropertyDescriptors(owner),
        )) {
          const isSettable = set ?? (writable && typeof value !== 'function');
          if (!isSettable || /^(_|is[A-Z]|(version|needsUpdate|uuid|type)$)/.test(key)) continue;
          expect(properties[key]?.description, `${type}.${key}`).to.be.a('string');
          const unset = /^(uniforms|defines)$/.test(key) ? {} : key.endsWith('Shader') ? '' : null;
          expectValid('material', { type, [key]: unset });
        }
      }
    }
  });
});
