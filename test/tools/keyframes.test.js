import { brotliCompressSync, constants } from 'node:zlib';
import { expect } from 'chai';
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { TOLERANCES } from '../../tools/settings/settings-file.js';
import { reduceKeyframes } from '../../tools/steps/keyframes/reduce-keyframes.js';
import { hashOf } from '../formats/stored/pins.js';
import { track } from '../formats/stored/source-clips.js';
import { randomFrom } from '../fuzz/mutate.js';
import { glb } from '../support/samples.js';

const ALLOWED = 0.0005;
const TIMES = Array.from({ length: 61 }, (_, frame) => frame / 30);
const FINE_TIMES = Array.from({ length: 251 }, (_, frame) => frame / 120);

const placed = (x, y, z, scale = 1) => [x, y, z, 0, 0, 0, 1, scale, scale, scale];
const floats = (name, values, itemSize) => ({ name, array: Float32Array.from(values), itemSize });
const modelOf = (nodes, geometries, tracks, more) => ({
  nodes,
  geometries,
  materials: [],
  clips: [{ name: 'move', duration: 2, tracks }],
  ...more,
});
const reduce = (model) => reduceKeyframes(new Map([['a', model]]));
const keysIn = ([{ tracks }]) => tracks.reduce((sum, { times }) => sum + times.length, 0);

function wave(random, height) {
  const [speed, phase] = [0.5 + random(100) / 50, random(628) / 100];
  return (time) => height * Math.sin(speed * time + phase);
}

/** A smooth track about `rest`. A cubic one has a key for every fifth frame, with its true tangents. */
function sway(random, node, property, rest, height, interpolation = 'linear') {
  const waves = rest.map(() => wave(random, height));
  const at = (time) => {
    const value = rest.map((middle, axis) => middle + waves[axis](time));
    return property === 'quaternion' ? value.map((part) => part / Math.hypot(...value)) : value;
  };
  if (interpolation !== 'cubic') return track(node, property, TIMES, TIMES.flatMap(at), { interpolation });
  const times = TIMES.filter((_, frame) => frame % 5 === 0);
  const slope = (time) => at(time + 1e-4).map((value, axis) => (value - at(time)[axis]) / 1e-4);
  return track(
    node,
    property,
    times,
    times.flatMap((time) => [...slope(time), ...at(time), ...slope(time)]),
    { interpolation },
  );
}

/** A skinned arm of six bones, 6 × `scale` long, that holds a blade `blade` bones long. */
function arm(seed, { scale = 1, blade = 2, interpolation } = {}) {
  const random = randomFrom(seed);
  const bones = [2, 3, 4, 5, 6, 7];
  const heights = Array.from({ length: 200 }, (_, at) => at / 40);
  const skin = {
    attributes: [
      floats(
        'position',
        heights.flatMap((y) => [random(100) / 200, y, random(100) / 200]),
        3,
      ),
      floats(
        'skinIndex',
        heights.flatMap((y) => [Math.floor(y), Math.floor(y) + 1, 0, 0]),
        4,
      ),
      floats(
        'skinWeight',
        heights.flatMap((y) => [1 - (y % 1), y % 1, 0, 0]),
        4,
      ),
    ],
  };
  const nodes = [
    { type: 'Group', transform: placed(0, 0, 0, scale) },
    { type: 'SkinnedMesh', parent: 0, geometry: 0, skin: 0 },
    ...bones.map((node, at) => ({
      type: 'Bone',
      parent: at ? node - 1 : 0,
      transform: placed(0, at && 1, 0),
    })),
    { type: 'Mesh', parent: 7, geometry: 1 },
  ];
  const tracks = bones.flatMap((node, at) => [
    sway(random, node, 'quaternion', [0, 0, 0, 1], 0.2, interpolation),
    sway(random, node, 'position', [0, at && 1, 0], 0.03, interpolation),
    sway(random, node, 'scale', [1, 1, 1], at === 2 ? 0.1 : 1e-7, interpolation),
  ]);
  const inverses = bones.map((_, at) => new THREE.Matrix4().makeTranslation(0, -at, 0).toArray());
  const held = { attributes: [floats('position', [0, 0, 0, blade, 0, 0, 0, 1, 0], 3)] };
  return modelOf(nodes, [skin, held], tracks, { skins: [{ bones, inverses }] });
}

/** As motion capture is, after an exporter has thinned out each track by itself. */
function shaken(model, seed) {
  const random = randomFrom(seed);
  for (const data of model.clips[0].tracks) {
    data.times = data.times.map((time) => time + random(3000) / 1e5);
    if (data.property === 'position') data.values = data.values.map((value) => value + random(100) / 5e4);
  }
  return model;
}

function face(seed, morphsAreRelative) {
  const random = randomFrom(seed);
  const points = Array.from({ length: 300 }, () => random(1000) / 1000);
  const target = () =>
    floats(
      '',
      points.map((value) => (morphsAreRelative ? 0 : value) + random(100) / 200),
      3,
    );
  const geometry = {
    attributes: [floats('position', points, 3)],
    morphs: { position: [0, 1, 2, 3, 4].map(target) },
    morphsAreRelative,
  };
  const tracks = [
    sway(random, 1, 'morphTargetInfluences', [0.5, 0.5, 0.5, 0.5, 0.5], 0.02),
    sway(random, 0, 'quaternion', [0, 0, 0, 1], 0.1),
  ];
  return modelOf([{ type: 'Group' }, { type: 'Mesh', parent: 0, geometry: 0 }], [geometry], tracks);
}

/** three's own interpolants for glTF's cubic keys, which only its loader hands out. */
async function cubicInterpolants() {
  const accessor = (type, count) => ({ bufferView: 0, componentType: 5126, type, count });
  const file = glb(
    {
      asset: { version: '2.0' },
      scenes: [{ nodes: [0] }],
      nodes: [{}],
      buffers: [{ byteLength: 48 }],
      bufferViews: [{ buffer: 0, byteLength: 48 }],
      accessors: [accessor('SCALAR', 1), accessor('VEC3', 3), accessor('VEC4', 3)],
      animations: [
        {
          samplers: [1, 2].map((output) => ({ input: 0, output, interpolation: 'CUBICSPLINE' })),
          channels: ['scale', 'rotation'].map((path, sampler) => ({ sampler, target: { node: 0, path } })),
        },
      ],
    },
    new Uint8Array(48),
  );
  const { animations } = await new GLTFLoader().parseAsync(Uint8Array.from(file).buffer, '');
  return Object.fromEntries(animations[0].tracks.map((made) => [made.ValueTypeName, made.createInterpolant]));
}

const TRACK_CLASSES = {
  vector: THREE.VectorKeyframeTrack,
  quaternion: THREE.QuaternionKeyframeTrack,
  number: THREE.NumberKeyframeTrack,
};

function geometryOf({ attributes, morphs, morphsAreRelative = false }) {
  const made = ({ array, itemSize }) => new THREE.BufferAttribute(array, itemSize);
  const geometry = Object.assign(new THREE.BufferGeometry(), { morphTargetsRelative: morphsAreRelative });
  for (const attribute of attributes) geometry.setAttribute(attribute.name, made(attribute));
  if (morphs) geometry.morphAttributes.position = morphs.position.map(made);
  return geometry;
}

describe('Reducing keyframes', () => {
  let cubic;
  before(async () => (cubic = await cubicInterpolants()));

  /** A model as three builds and plays it. Gives a function from a time, or none for the rest pose, to its objects. */
  function play({ nodes, geometries, skins }, [clip]) {
    const objects = nodes.map(({ type, geometry, transform = placed(0, 0, 0) }) => {
      const object =
        geometry === undefined ? new THREE[type]() : new THREE[type](geometryOf(geometries[geometry]));
      object.position.fromArray(transform);
      object.scale.fromArray(transform, 7);
      return object;
    });
    nodes.forEach(({ parent, skin }, at) => {
      objects[parent]?.add(objects[at]);
      if (skin === undefined) return;
      const inverses = skins[skin].inverses.map((inverse) => new THREE.Matrix4().fromArray(inverse));
      objects[at].bind(
        new THREE.Skeleton(
          skins[skin].bones.map((bone) => objects[bone]),
          inverses,
        ),
        new THREE.Matrix4(),
      );
    });
    const tracks = clip.tracks.map(({ node, property, type, interpolation, times, values }) => {
      const mode = interpolation === 'step' ? THREE.InterpolateDiscrete : undefined;
      const made = new TRACK_CLASSES[type](`${objects[node].uuid}.${property}`, times, values, mode);
      return Object.assign(made, interpolation === 'cubic' && { createInterpolant: cubic[type] });
    });
    const mixer = new THREE.AnimationMixer(objects[0]);
    const action = mixer.clipAction(new THREE.AnimationClip('', 99, tracks));
    return (time) => {
      if (time !== undefined) action.play().getMixer().setTime(time);
      objects[0].updateMatrixWorld(true);
      return objects;
    };
  }

  const verticesOf = (objects) =>
    objects.flatMap((object) =>
      Array.from({ length: object.geometry?.attributes.position.count ?? 0 }, (_, at) =>
        object.getVertexPosition(at, new THREE.Vector3()).applyMatrix4(object.matrixWorld),
      ),
    );

  /** The furthest that any of `pointsOf` strays, at these times, over the longest side of the model at rest. */
  function errorOf(model, clips, pointsOf = verticesOf, times = FINE_TIMES) {
    const [source, reduced] = [play(model, model.clips), play(model, clips)];
    const box = new THREE.Box3().setFromPoints(verticesOf(source()));
    let worst = 0;
    for (const time of times) {
      const [from, to] = [source, reduced].map((pose) => pointsOf(pose(time)));
      worst = Math.max(worst, ...from.map((point, at) => point.distanceTo(to[at])));
    }
    return worst / Math.max(...box.getSize(new THREE.Vector3()));
  }

  for (const [what, make] of Object.entries({
    'a skin and what it holds': (seed) => arm(seed),
    'a model that a parent scales down': (seed) => arm(seed, { scale: 0.01 }),
    'the tip of a long blade': (seed) => arm(seed, { blade: 40 }),
    'a skin under step tracks': (seed) => arm(seed, { interpolation: 'step' }),
    'a skin under cubic tracks': (seed) => arm(seed, { interpolation: 'cubic' }),
    'relative morph targets': (seed) => face(seed, true),
    'absolute morph targets': (seed) => face(seed, false),
  })) {
    it(`keeps ${what} within 0.05% of the model's size, and reports the error that three shows`, () => {
      for (const seed of [1, 2]) {
        const model = make(seed);
        const { clips, errors } = reduce(model);
        const error = errorOf(model, clips.get('a'));
        expect(error).to.be.within(ALLOWED / 5, ALLOWED);
        expect(errors.get('a')).to.be.within(error * 0.998, Math.min(ALLOWED, error * 1.5));
        expect(keysIn(clips.get('a'))).to.be.below(keysIn(model.clips));
      }
    });
  }

  it('finds the error just before a step, and at every key where tracks have times of their own', () => {
    const mixed = arm(4);
    for (const [at, data] of mixed.clips[0].tracks.entries()) if (at % 2) data.interpolation = 'step';
    for (const model of [mixed, shaken(arm(5, { interpolation: 'step' }), 5)]) {
      const keys = new Set(model.clips[0].tracks.flatMap(({ times }) => [...times]));
      const times = [...keys].flatMap((time) => [Math.max(0, time - 1e-7), time]);
      const { clips, errors } = reduce(model);
      const error = errorOf(model, clips.get('a'), verticesOf, times);
      expect(errors.get('a')).to.be.within(error * 0.999, ALLOWED);
    }
  });

  it('keeps what a camera sees, and what an app hangs on an empty bone, in place', () => {
    const model = arm(3);
    const random = randomFrom(3);
    model.nodes.push({ type: 'PerspectiveCamera', parent: 0 }, { type: 'Bone', parent: 0 });
    model.clips[0].tracks.push(...[9, 10].map((node) => sway(random, node, 'quaternion', [0, 0, 0, 1], 0.3)));
    const ahead = (node, distance) => (objects) => [
      objects[node].localToWorld(new THREE.Vector3(0, 0, -distance)),
    ];
    const clips = reduce(model).clips.get('a');
    expect(errorOf(model, clips, ahead(9, 6))).to.be.within(1e-6, ALLOWED);
    expect(errorOf(model, clips, ahead(10, 0.6))).to.be.within(1e-6, ALLOWED);
  });

  it('is as careful with a figure in a large still scene as with the figure alone', () => {
    const model = arm(4);
    model.nodes.push({ type: 'Mesh', parent: 0, geometry: 1, transform: placed(0, 0, 0, 1000) });
    expect(hashOf(reduce(model).clips.get('a'))).to.equal(hashOf(reduce(arm(4)).clips.get('a')));
  });

  const cube = (side) => ({
    attributes: [
      floats(
        'position',
        [0, 1, 2, 3, 4, 5, 6, 7].flatMap((at) => [1, 2, 4].map((bit) => (at & bit ? side : -side) / 2)),
        3,
      ),
    ],
  });
  const keyed = (node, property, valueAt) => track(node, property, TIMES, TIMES.flatMap(valueAt));
  const swing = (time) => Math.sin(Math.PI * time);
  const turned = (angle) => [0, Math.sin(angle / 2), 0, Math.cos(angle / 2)];
  const verticesAt = (node) => (objects) => verticesOf([objects[node]]);

  /** A ship of 400 m that sails and rolls, and its child `part`, with these tracks. */
  function ship(geometry, tracks, isSailing) {
    const random = randomFrom(1);
    const nodes = [
      { type: 'Group' },
      { type: 'Mesh', parent: 0, geometry: 0 },
      { type: 'Mesh', parent: 1, geometry: 1, transform: placed(0, 1, 0) },
    ];
    const sailing = [
      sway(random, 1, 'position', [0, 0, 0], 20),
      sway(random, 1, 'quaternion', [0, 0, 0, 1], 0.05),
    ];
    return modelOf(nodes, [cube(400), geometry], [...tracks, ...(isSailing ? sailing : [])]);
  }

  /** For a part of this size: tracks that move its corners by about 20 mm. */
  const SMALL_MOTIONS = {
    position: () => keyed(2, 'position', (time) => [0, 1 + 0.02 * swing(time), 0]),
    rotation: (size) => keyed(2, 'quaternion', (time) => turned((0.028 / size) * swing(time))),
    scale: (size) => keyed(2, 'scale', (time) => Array(3).fill(1 + (0.023 / size) * swing(time))),
    'morph weight': () => keyed(2, 'morphTargetInfluences', (time) => [0.02 * swing(time), time / 2]),
  };
  const morphing = (size) => ({
    ...cube(size),
    morphs: { position: [1, 0].map((shift) => floats('', Array(8).fill([0, shift, 0]).flat(), 3)) },
    morphsAreRelative: true,
  });

  for (const [what, motionFor] of Object.entries(SMALL_MOTIONS)) {
    it(`keeps a small part's ${what} within 0.05% of its own size, on a ship that is still or sails`, () => {
      for (const isSailing of [false, true]) {
        const model = ship(morphing(0.2), [motionFor(0.2)], isSailing);
        const { clips, errors, fallbacks } = reduce(model);
        const share = (errorOf(model, clips.get('a'), verticesAt(2)) * 400) / 0.2;
        expect(share).to.be.within(1e-6, ALLOWED);
        expect(errors.get('a')).to.be.within(share * 0.998, ALLOWED);
        expect(fallbacks).to.deep.equal([]);
      }
    });

    it(`keeps a large part's ${what} within 1% of its travel`, () => {
      const model = ship(morphing(300), [motionFor(300)]);
      expect(errorOf(model, reduce(model).clips.get('a'), verticesAt(2)) * 400).to.be.within(1e-6, 0.0002);
    });
  }

  it('freezes no small part at low quality, and strays at most twice as far', () => {
    for (const [what, motionFor] of Object.entries(SMALL_MOTIONS)) {
      const strayOf = (size, isSailing) => {
        const model = ship(morphing(size), [motionFor(size)], isSailing);
        const { clips } = reduceKeyframes(
          new Map([['a', model]]),
          undefined,
          new Map([['a', TOLERANCES.low]]),
        );
        return errorOf(model, clips.get('a'), verticesAt(2)) * 400;
      };
      expect(strayOf(0.2, true) / 0.2, what).to.be.within(1e-6, 2 * ALLOWED);
      expect(strayOf(300, false), what).to.be.within(1e-6, 0.0004);
    }
  });

  it('is as careful with a skinned figure on a ship as with the figure alone', () => {
    const model = arm(2, { scale: 0.1 });
    model.nodes.push({ type: 'Mesh', parent: 0, geometry: 1, transform: placed(0, 0, 0, 1000) });
    model.clips[0].tracks.push(sway(randomFrom(2), 0, 'position', [0, 0, 0], 20));
    const alone = errorOf({ ...model, nodes: model.nodes.slice(0, -1) }, reduce(model).clips.get('a'));
    expect(alone).to.be.within(ALLOWED / 5, ALLOWED);
  });

  it('finds an error at any one key of a clip with thousands of different times', () => {
    const nodes = [{ type: 'Group' }, ...Array(12).fill({ type: 'Mesh', parent: 0, geometry: 0 })];
    const tracks = nodes.slice(1).map((_, at) => {
      const times = Array.from({ length: 400 }, (__, key) => (key + at / 12) / 200);
      return track(
        at + 1,
        'position',
        times,
        times.flatMap((time) => [time, 0, 0]),
      );
    });
    for (const wrong of tracks.slice(0, 3)) {
      const spiked = (data) => (data === wrong ? { ...data, values: data.values.with(601, 0.0003) } : data);
      const { errors } = reduceKeyframes(new Map([['a', modelOf(nodes, [cube(1)], tracks)]]), spiked);
      expect(errors.get('a')).to.be.closeTo(0.0003, 1e-9);
    }
  });

  it('keeps a clip exact, and says so, when it has too many different times to measure', () => {
    const nodes = [{ type: 'Group' }, ...Array(500).fill({ type: 'Mesh', parent: 0, geometry: 0 })];
    const tracks = nodes.slice(1).map((_, at) => {
      const moving = keyed(at + 1, 'position', (time) => [swing(time), 0, 0]);
      return { ...moving, times: moving.times.map((time) => time + at / 20_000) };
    });
    const model = modelOf(nodes, [cube(1)], tracks);
    const { clips, fallbacks } = reduce(model);
    expect(hashOf(clips.get('a'))).to.equal(hashOf(model.clips));
    expect(fallbacks.map(({ path, reason }) => `${path} ${reason}`).join()).to.match(/^a .*"move".*too many/);
  });

  it('keeps the exact keyframes, and says why, where a reduction is beyond a bound', () => {
    const shifted = (by) => (data) => ({ ...data, values: data.values.map((value) => value + by) });
    // Each is within one of the two bounds: 1% of 20 mm, and 0.05% of the size.
    for (const [size, by, why] of [
      [300, 0.001, 'travel'],
      [0.2, 0.0001, 'size'],
    ]) {
      const model = ship(cube(size), [SMALL_MOTIONS.position()]);
      const { clips, errors, fallbacks } = reduceKeyframes(new Map([['a', model]]), shifted(by));
      expect(hashOf(clips.get('a'))).to.equal(hashOf(model.clips));
      expect(errors.get('a')).to.equal(0);
      expect(fallbacks.map(({ path }) => path)).to.deep.equal(['a']);
      expect(fallbacks[0].reason).to.include('"move"').and.include(why);
    }
  });

  it('changes nothing but keyframes, keeps first and last times and unit rotations, and leaves its input alone', () => {
    const model = arm(5);
    model.clips[0].userData = { loop: true };
    const before = hashOf(model);
    const clips = reduce(model).clips.get('a');
    const outline = ({ tracks, ...clip }) => ({
      ...clip,
      tracks: tracks.map((data) => ({ ...data, times: [data.times[0], data.times.at(-1)], values: null })),
    });
    expect(clips.map(outline)).to.deep.equal(model.clips.map(outline));
    expect(hashOf(model)).to.equal(before);
    for (const { values } of clips[0].tracks.filter(({ type }) => type === 'quaternion'))
      for (let at = 0; at < values.length; at += 4)
        expect(Math.hypot(...values.subarray(at, at + 4))).to.be.closeTo(1, 1e-7);
  });

  it('keeps tracks equal across models, as exact as the strictest model needs', () => {
    const models = new Map([
      ['long', arm(6, { blade: 5 })],
      ['short', arm(6, { blade: 0.1 })],
    ]);
    const { clips } = reduceKeyframes(models);
    expect(hashOf(clips.get('short'))).to.equal(hashOf(clips.get('long')));
    for (const [path, model] of models) expect(errorOf(model, clips.get(path))).to.be.below(ALLOWED * 1.02);
  });

  it('leaves a track exact when it cannot tell what the track does', () => {
    const model = arm(7);
    const random = randomFrom(7);
    const strange = [
      sway(random, 1, 'material.color', [1, 1, 1], 0.1),
      { ...sway(random, 0, 'position', [0, 0, 0], 0.1), nodeName: 'elsewhere' },
      track(8, 'position', [0, 1, 1, 2], [0, 0, 0, 1e-5, 0, 0, 0, 0, 0, 0, 0, 0]),
      track(8, 'scale', [0, 1, 2], [1, 1, 1, NaN, 1, 1, 1.00001, 1, 1]),
      ...[0, 1].map(() => sway(random, 8, 'quaternion', [0, 0, 0, 1], 0.1)),
    ];
    model.clips[0].tracks.unshift(...strange);
    const [{ tracks }] = reduce(model).clips.get('a');
    expect(hashOf(tracks.slice(0, strange.length))).to.equal(hashOf(strange));
  });

  it('never turns a tiny scale into 0', () => {
    const model = arm(8);
    model.clips[0].tracks = [
      track(8, 'scale', [0, 1, 2], [1, 1, 1, 1e-6, 1e-6, 1e-6, 0, 0, 0], { interpolation: 'step' }),
    ];
    expect(Math.min(...reduce(model).clips.get('a')[0].tracks[0].values.slice(0, 6))).to.be.above(0);
    model.clips[0].tracks = [track(8, 'scale', [0, 2], Array(6).fill(1e-6))];
    expect(Math.min(...reduce(model).clips.get('a')[0].tracks[0].values)).to.be.above(0);
  });

  it('leaves keyframes that store in under a third of the bytes', () => {
    const bytesOf = (clips) =>
      brotliCompressSync(Buffer.concat([...encodeClips(clips).pools.values()]), {
        params: { [constants.BROTLI_PARAM_QUALITY]: 9 },
      }).length;
    const model = arm(9);
    expect(bytesOf(reduce(model).clips)).to.be.below(bytesOf(new Map([['a', model.clips]])) / 3);
  });
});
