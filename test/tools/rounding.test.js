import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import {
  BoxGeometry,
  CylinderGeometry,
  Euler,
  ExtrudeGeometry,
  IcosahedronGeometry,
  NearestFilter,
  PlaneGeometry,
  Quaternion,
  Shape,
} from 'three';
import { mergeGeometries } from 'three/examples/jsm/utils/BufferGeometryUtils.js';
import { floats } from '../../lib/formats/model-data.js';
import { forOverlaps } from '../../tools/steps/geometry/box-pairs.js';
import { encoded } from '../support/encode-models.js';
import { seededRandom } from '../support/faults.js';
import { png } from '../support/png.js';
import { Site } from '../support/site.js';

// The figures here are those of "Rounding" in docs/optimize.md.

const ball = (size, ...centre) =>
  new IcosahedronGeometry(size / 2, 3).rotateX(0.3).translate(...[...centre, 0, 0, 0].slice(0, 3));

/** Level ground, with hills of this height. */
function ground(width, depth, hills = 0) {
  const plane = new PlaneGeometry(width, depth, 9, 7).rotateX(-Math.PI / 2);
  const { position } = plane.attributes;
  for (let at = 0; at < position.count; at++) position.setY(at, hills * Math.sin(at));
  return plane.toNonIndexed();
}

const dataOf = (geometry) => ({
  attributes: Object.entries((geometry.index ? geometry.toNonIndexed() : geometry).attributes).map(
    ([name, { array, itemSize }]) => floats(name, array, itemSize),
  ),
});

/** A mesh for each geometry. `nodes` adds fields to each. */
const modelOf = (geometries, { material, nodes = [] } = {}) => ({
  nodes: [
    { type: 'Group' },
    ...geometries.map((_, geometry) => ({
      type: 'Mesh',
      parent: 0,
      geometry,
      materials: material ? [0] : [],
      ...nodes[geometry],
    })),
  ],
  geometries: geometries.map(dataOf),
  materials: material ? [{ type: 'MeshStandardMaterial', values: {}, ...material }] : [],
});

/** For each geometry, how far each value of an attribute moves under `--quantize`, which keeps the vertices' order. */
async function movesOf(model, name = 'position', bundle, quality) {
  const { decoded, fallbacks } = await encoded(
    model,
    { quantize: true, settingsFor: () => ({ quality }) },
    bundle,
  );
  expect(fallbacks).to.deep.equal([]);
  const [before, after] = [model, decoded].map(({ geometries }) =>
    geometries.map(({ attributes }) => attributes.find((one) => one.name === name).array),
  );
  return before.map((values, part) => Array.from(values, (value, at) => after[part][at] - value));
}

const most = (moves) => moves.reduce((largest, move) => Math.max(largest, Math.abs(move)), 0);

describe('Rounding', () => {
  it("moves a position by at most half of 1/8,192 of the model's size", async () => {
    for (const size of [0.0123, 1, 1.999, 2.1, 777.7]) {
      const [moves] = await movesOf(modelOf([ball(size, size / 3)]));
      expect(most(moves)).to.be.within(size / 40_000, size / 16_384);
    }
  });

  it('keeps the shape of a small part, in a geometry of its own or joined with a large one', async () => {
    for (const size of [0.09, 2, 30]) {
      const [land, cup] = [ball(2000), ball(size, 0.31, 0.8, 0.17)];
      const [, alone] = await movesOf(modelOf([land, cup]));
      const [joined] = await movesOf(modelOf([mergeGeometries([cup, land])]));
      expect(Math.max(most(alone), most(joined.slice(0, alone.length)))).to.be.at.most(size / 512);
      expect(most(joined)).to.be.above(0);
    }
  });

  it('moves positions and normals further at each lower quality', async () => {
    for (const name of ['position', 'normal']) {
      const moves = [];
      for (const quality of ['high', 'medium', 'low'])
        moves.push(most((await movesOf(modelOf([ball(1.3)]), name, undefined, quality))[0]));
      expect(moves[1], name).to.be.within(1.5 * moves[0], moves[2] / 1.5);
    }
  });

  for (const quality of ['medium', 'low']) {
    describe(`at ${quality} quality`, () => {
      const movesAt = (model) => movesOf(model, 'position', undefined, quality);

      it('keeps the thickness of a long wire', async () => {
        const [moves] = await movesAt(modelOf([new CylinderGeometry(0.005, 0.005, 300.3, 3).rotateZ(0.4)]));
        expect(most(moves)).to.be.below(0.005 / 4);
      });

      it('keeps half of the gap between two layers, however they are placed', async () => {
        const random = seededRandom(3);
        for (let turn = 0; turn < 12; turn++) {
          const [gap, radius] = [10 ** (-2 - 2 * random()), 20 + 30 * random()];
          const turned = new Quaternion().setFromEuler(new Euler(0, 0, turn % 2 ? 0 : 0.7));
          // Closed shells have no border that would keep them exact.
          const shells = [
            ball(2 * radius),
            ball(2 * (radius + gap)).applyQuaternion(turned.clone().invert()),
          ];
          const model = modelOf(shells, {
            nodes: [{}, { transform: [0, 0, 0, ...turned.toArray(), 1, 1, 1] }],
          });
          const moves = await movesAt(model);
          shells.forEach(({ attributes: { position } }, at) =>
            moves[at].forEach((move, value) => (position.array[value] += move)),
          );
          shells[1].applyQuaternion(turned);
          const [inner, outer] = shells.map((shell) => (shell.computeVertexNormals(), shell.attributes));
          for (let at = 0; at < inner.position.array.length; at += 3) {
            const rise = [0, 1, 2].reduce(
              (sum, axis) =>
                sum +
                (outer.position.array[at + axis] - inner.position.array[at + axis]) *
                  inner.normal.array[at + axis],
              0,
            );
            expect(rise, `turn ${turn}`).to.be.above(0.3 * gap);
          }
        }
      });

      it('keeps a border exact and rounds what is inside it, also in a sheet with two faces', async () => {
        const tile = ground(2.7, 3.3, 0.07).rotateY(0.5);
        const back = tile.clone();
        back.attributes.position.array.set(
          tile.attributes.position.array.map((_, at, all) => all[all.length - 3 - at + 2 * (at % 3)]),
        );
        const [moves] = await movesAt(modelOf([tile]));
        const uvs = tile.attributes.uv.array;
        const isBorder = (at) => [0, 1].some((axis) => uvs[2 * Math.floor(at / 3) + axis] % 1 === 0);
        expect(most(moves.filter((_, at) => isBorder(at)))).to.be.below(2e-6);
        expect(most(moves)).to.be.above(1e-5);
        expect(most((await movesAt(modelOf([mergeGeometries([tile, back])])))[0])).to.be.below(2e-6);
      });

      it('keeps the walls of a closed tile where they are, whichever way they face, and those of a hole in it', async () => {
        const slab = new Shape().absarc(0, 0, 20.123, 0, 2 * Math.PI);
        slab.holes.push(new Shape().absarc(0.3, 0.1, 0.7137, 0, 2 * Math.PI));
        for (const tile of [
          new CylinderGeometry(1.2345, 1.2345, 0.21, 6),
          new BoxGeometry(2.7123, 0.3, 2.7123).rotateY(0.5),
          new ExtrudeGeometry(slab, { depth: 0.31, bevelEnabled: false, curveSegments: 5 }).rotateZ(0.1),
        ])
          expect(most((await movesAt(modelOf([tile])))[0]), tile.type).to.be.below(1e-7);
      });

      it('keeps a wide plane flat at any slope, for a decal from another file', async () => {
        const [road, stone] = await movesAt(
          modelOf([ground(200.3, 9.1).rotateZ(0.13).rotateY(0.3), ball(3, 0, 5)]),
        );
        expect(most(road)).to.be.below(1e-7);
        expect(most(stone)).to.be.above(0);
      });

      it('opens no crack where the borders of two details meet without sharing their points', async () => {
        const strip = (columns, z) =>
          new PlaneGeometry(1, 0.5, columns, 1).translate(0, z, 0).rotateX(1).rotateY(0.5).toNonIndexed();
        const [, fine, coarse] = await movesAt(modelOf([ball(5), strip(3, 0.25), strip(1, -0.25)]));
        const lowerEdge = strip(3, 0.25).attributes.uv.array.filter((_, at) => at % 2);
        expect(most(fine.filter((_, at) => lowerEdge[Math.floor(at / 3)] === 0))).to.equal(0);
        expect(most(coarse)).to.be.above(0);
      });
    });
  }

  it('keeps the flat sides of a closed piece where they are', async () => {
    const [moves] = await movesOf(modelOf([new BoxGeometry(2.70123, 0.31234, 1.71234).translate(0.4, 0, 0)]));
    expect(most(moves)).to.equal(0);
  });

  it('judges positions and normals as a node stretches them', async () => {
    for (const stretch of [8, 1000]) {
      const model = modelOf([ball(1).scale(1, 1 / stretch, 1)], {
        nodes: [{ transform: [0, 0, 0, 0, 0, 0, 1, 1, stretch, 1] }],
      });
      expect(most((await movesOf(model))[0]) * stretch).to.be.at.most(1 / 8192);
      expect(most((await movesOf(model, 'normal'))[0]) * stretch).to.be.at.most(1 / 127);
    }
  });

  it('keeps short decimals, lines and unknown attributes exact', async () => {
    const decimals = ball(1);
    decimals.attributes.position.array.forEach((value, at, all) => (all[at] = Number(value.toFixed(3)) + 0));
    expect(most((await movesOf(modelOf([decimals])))[0])).to.equal(0);
    expect(most((await movesOf(modelOf([ball(1)], { nodes: [{ type: 'LineSegments' }] })))[0])).to.equal(0);
    const sized = ball(1).setAttribute('size', ball(1).attributes.position);
    expect(most((await movesOf(modelOf([sized]), 'size'))[0])).to.equal(0);
  });

  it('rounds a morph target by its own travel', async () => {
    const model = modelOf([ball(100)]);
    const blink = floats('', ball(0.004).attributes.position.array, 3);
    Object.assign(model.geometries[0], { morphs: { position: [blink] }, morphsAreRelative: true });
    const { array } = (await encoded(model, { quantize: true })).decoded.geometries[0].morphs.position[0];
    expect(most(array.map((value, at) => value - blink.array[at]))).to.be.within(1e-9, 0.002 / 512);
  });

  it('moves a UV by at most a quarter of a texel of any map that reads it, and not at all if that is unknown', async () => {
    const image = (width) => png(width, 1, () => [0, 0, 0, 255]);
    const files = {
      'small.png': image(16),
      'large.png': image(8192),
      'dressed.json': '{"material":{"map":"texture!x.png"}}',
    };
    const uvMove = async (maps, refs) =>
      most((await movesOf(modelOf([ball(1)], { material: { maps } }), 'uv', { files, refs }))[0]);
    const small = { path: 'small.png' };
    expect(await uvMove({ map: small })).to.be.within(1 / 5000, 1 / 4096);
    expect((await uvMove({ map: small, aoMap: { path: 'large.png' } })) * 8192).to.be.within(0.2, 0.25);
    expect((await uvMove({ map: { ...small, settings: { repeat: [1, -512] } } })) * 8192).to.be.within(
      0.2,
      0.25,
    );
    for (const map of [
      { path: 'absent.png' },
      { ...small, settings: { magFilter: NearestFilter } },
      { ...small, settings: { channel: 1 } },
    ])
      expect(await uvMove({ map }), JSON.stringify(map)).to.equal(0);
    expect(await uvMove({})).to.equal(0);
    expect(await uvMove({ map: small }, { 'dressed.json': ['a'] })).to.equal(0);
  });

  it('gives a normal more steps the glossier it is, wherever the gloss is said', async () => {
    const files = {
      'dark.png': png(4, 4, () => [255, 8, 255, 255]),
      'light.png': png(4, 4, () => [0, 200, 0, 255]),
      'chrome.json': '{"type":"MeshStandardMaterial","roughness":0}',
      'car.json': '{"geometry":"geometry!./a","material":"material!./chrome.json"}',
    };
    const normalMove = async (material, refs) =>
      most((await movesOf(modelOf([ball(1)], { material }), 'normal', { files, refs }))[0]);
    for (const matt of [
      {},
      { values: { roughness: 0.3 } },
      { maps: { roughnessMap: { path: 'light.png' } } },
    ])
      expect(await normalMove(matt)).to.be.within(0.3 / 127, 1 / 127);
    for (const glossy of [
      { values: { roughness: 0 } },
      { type: 'MeshPhysicalMaterial', values: { clearcoat: 1 } },
      { maps: { roughnessMap: { path: 'dark.png' } } },
    ])
      expect(await normalMove(glossy)).to.be.below(1 / 4095);
    expect(await normalMove({}, { 'car.json': ['a', 'chrome.json'] })).to.be.below(1 / 4095);
  });

  it('leaves lossless the files that the settings say', async () => {
    const model = modelOf([ball(1)]);
    const { decoded, errors } = await encoded(model, {
      optimize: true,
      settingsFor: () => ({ optimize: false }),
    });
    expect(decoded.geometries[0].attributes.map(({ array }) => array)).to.deep.equal(
      model.geometries[0].attributes.map(({ array }) => array),
    );
    expect(errors).to.deep.equal([]);
  });

  it('finds just the boxes that overlap', () => {
    const random = seededRandom(1);
    for (const count of [0, 1, 5, 300]) {
      const corners = Array.from({ length: count }, () => [random(), random(), random()]);
      const boxes = corners.map((least) =>
        [...least, ...least.map((value) => value + 0.4 * random() ** 3)].map(Math.fround),
      );
      const meet = (a, b) => [0, 1, 2].every((axis) => a[axis] <= b[axis + 3] && b[axis] <= a[axis + 3]);
      const expected = boxes.flatMap((a, one) =>
        boxes.flatMap((b, other) => (one < other && meet(a, b) ? `${one} ${other}` : [])),
      );
      const found = [];
      forOverlaps(Float32Array.from(boxes.flat()), Infinity, (a, b) =>
        found.push(`${Math.min(a, b)} ${Math.max(a, b)}`),
      );
      expect(found.sort()).to.deep.equal(expected.sort());
    }
    expect(forOverlaps(new Float32Array(6000), 10_000, () => {})).to.equal(false);
  });

  it('draws paint, a cup, neighbours, tiles and a sprite from close up as the folder does', async () => {
    const names = ['paint', 'cup', 'west', 'gate', 'east', 'tile', 'sprite'];
    const read = (name) => readFileSync(new URL(`../fixtures/cases/rounding/${name}.glb`, import.meta.url));
    const site = await new Site().bundle(
      'a.bundle',
      Object.fromEntries(names.map((name) => [`${name}.glb`, read(name)])),
      {
        pack: ['--optimize'],
      },
    );
    // Each view is the models with their x, a point to look down at, and half its width.
    const views = [
      [{ paint: [0] }, [0, 0, 0], 2],
      [{ cup: [0] }, [0.31, 0.8, 0.17], 0.05],
      [{ west: [0], gate: [0] }, [0.3137, 0, 0], 0.002],
      [{ gate: [0], east: [0] }, [9.1371, 0, 0], 0.002],
      [{ tile: [0, 2.7] }, [2.7, 0, 0], 0.0005],
      [{ sprite: [0] }, [0, 0, 0], 1],
    ];
    const draw = async (all) => {
      const pictures = [];
      for (const [models, centre, half] of all) {
        const scene = Object.assign(new THREE.Scene(), { background: new THREE.Color('blue') });
        for (const [name, places] of Object.entries(models))
          for (const x of places)
            scene.add((await lib.instantiate(`object!a.bundle/${name}.glb`)).translateX(x));
        const camera = new THREE.OrthographicCamera(-half, half, half, -half, -1, 1);
        camera.position.fromArray(centre);
        camera.rotation.x = models.sprite ? 0 : -Math.PI / 2;
        probe.renderer.render(scene, camera);
        const [gl, bytes] = [probe.own.getContext(), new Uint8Array(4 * 64 * 64)];
        gl.readPixels(0, 0, 64, 64, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
        pictures.push([...new Uint32Array(bytes.buffer)]);
      }
      return pictures;
    };
    const loose = await (await site.open()).evaluate(draw, views);
    const packed = await (await site.open({ packed: true })).evaluate(draw, views);
    const changed = loose.map(
      (picture, view) => picture.filter((pixel, at) => pixel !== packed[view][at]).length,
    );
    // A pixel on the cup's outline may tip either way.
    expect(changed.map((count, view) => (view === 1 && count < 5 ? 0 : count))).to.deep.equal([
      0, 0, 0, 0, 0, 0,
    ]);
    for (const view of [0, 1]) expect(new Set(loose[view]).size).to.be.above(1);
  });
});
