// Writes the character of the walk example, and a file of its clips. It faces +z, and lengths are in metres.
import { Document, NodeIO } from '@gltf-transform/core';
import * as THREE from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';

const FOLDER = 'examples/walk/bundles/walk.bundle/object';
const [FUR, CREAM, DARK, COAT, SCARF, LEATHER] = [0xe8742c, 0xfff1dc, 0x35262a, 0x2f7f93, 0xf2c14e, 0x8a5a3a];
const SIDES = [
  ['l', 1],
  ['r', -1],
];
const LEG = 0.5;

/** Each bone's name, parent and place in the model. No bone is turned at rest. */
const BONES = [
  ['hips', null, [0, 0.55, 0]],
  ['chest', 'hips', [0, 0.75, 0]],
  ['head', 'chest', [0, 1.05, 0]],
  ['tail', 'hips', [0, 0.56, -0.18]],
  ['tip', 'tail', [0, 0.6, -0.5]],
  ...SIDES.flatMap(([side, x]) => [
    [`arm.${side}`, 'chest', [0.24 * x, 0.94, 0]],
    [`forearm.${side}`, `arm.${side}`, [0.28 * x, 0.75, 0]],
    [`hand.${side}`, `forearm.${side}`, [0.31 * x, 0.56, 0]],
    [`thigh.${side}`, 'hips', [0.11 * x, LEG, 0]],
    [`shin.${side}`, `thigh.${side}`, [0.11 * x, 0.28, 0]],
  ]),
];
const indexOf = (bone) => BONES.findIndex(([name]) => name === bone);
const placeOf = (bone) => new THREE.Vector3(...(BONES[indexOf(bone)]?.[2] ?? []));

const ball = (x, y = x, z = x) => new THREE.SphereGeometry(1, 16, 10).scale(x, y, z);
const tube = (top, bottom, length) => new THREE.CylinderGeometry(top, bottom, length, 14, 6);

/** A coloured shape that follows one bone, or bends from it to `next` around that one's joint. */
function part(geometry, place, color, bone, next = bone) {
  geometry.translate(...place).deleteAttribute('uv');
  const { position } = geometry.attributes;
  const joint = placeOf(next);
  const along = joint.clone().sub(placeOf(bone)).normalize();
  const points = Array.from({ length: position.count }, (_, at) =>
    new THREE.Vector3().fromBufferAttribute(position, at),
  );
  const shares = points.map((point) =>
    bone === next ? 0 : THREE.MathUtils.smoothstep(point.sub(joint).dot(along), -0.1, 0.1),
  );
  const weights = shares.flatMap((share) => [1 - share, share, 0, 0]);
  const joints = weights.map((weight, at) => (weight > 0 ? indexOf(at % 4 ? next : bone) : 0));
  return geometry
    .setAttribute(
      'color',
      new THREE.Float32BufferAttribute(
        points.flatMap(() => new THREE.Color(color).toArray()),
        3,
      ),
    )
    .setAttribute('skinIndex', new THREE.Uint8BufferAttribute(joints, 4))
    .setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights, 4));
}

const BODY = [
  part(tube(0.17, 0.28, 0.56), [0, 0.73, 0], COAT, 'hips', 'chest'),
  part(new THREE.TorusGeometry(0.15, 0.07, 8, 18).rotateX(Math.PI / 2), [0, 1.02, 0], SCARF, 'chest'),
  part(ball(0.06, 0.16, 0.03).rotateX(-0.2), [0.08, 0.87, 0.21], SCARF, 'chest'),
  part(ball(0.3, 0.25, 0.26), [0, 1.28, 0], FUR, 'head'),
  part(ball(0.31, 0.13, 0.24), [0, 1.17, 0.05], CREAM, 'head'),
  part(ball(0.1, 0.075, 0.17), [0, 1.21, 0.25], CREAM, 'head'),
  part(ball(0.04), [0, 1.24, 0.41], DARK, 'head'),
  part(ball(0.14, 0.15, 0.33).rotateX(0.15), [0, 0.6, -0.48], FUR, 'tail', 'tip'),
  part(ball(0.1, 0.11, 0.17).rotateX(0.3), [0, 0.65, -0.74], CREAM, 'tip'),
  ...SIDES.flatMap(([side, x]) => [
    part(ball(0.032, 0.045, 0.025), [0.12 * x, 1.33, 0.225], DARK, 'head'),
    part(
      tube(0.005, 0.12, 0.3)
        .scale(1, 1, 0.6)
        .rotateZ(-0.3 * x),
      [0.19 * x, 1.58, -0.02],
      FUR,
      'head',
    ),
    part(
      tube(0.005, 0.07, 0.2)
        .scale(1, 1, 0.6)
        .rotateZ(-0.3 * x),
      [0.185 * x, 1.56, 0.02],
      DARK,
      'head',
    ),
    part(ball(0.08), [0.23 * x, 0.93, 0], COAT, `arm.${side}`),
    part(
      tube(0.075, 0.065, 0.34).rotateZ(0.19 * x),
      [0.27 * x, 0.77, 0],
      COAT,
      `arm.${side}`,
      `forearm.${side}`,
    ),
    part(ball(0.065), [0.31 * x, 0.56, 0], DARK, `hand.${side}`),
    part(tube(0.085, 0.055, 0.46), [0.11 * x, 0.3, 0], FUR, `thigh.${side}`, `shin.${side}`),
    part(ball(0.08, 0.07, 0.13), [0.11 * x, 0.065, 0.04], DARK, `shin.${side}`),
  ]),
];

/** Rigid things, each a node of its own under a bone. */
const PROPS = [
  [
    'Backpack',
    'chest',
    [
      part(ball(0.18, 0.18, 0.13), [0, 0.86, -0.25], LEATHER, 'chest'),
      part(tube(0.07, 0.07, 0.42).rotateZ(Math.PI / 2), [0, 1.05, -0.29], 0xc8503c, 'chest'),
    ],
  ],
  [
    'Hat',
    'head',
    [
      part(tube(0.03, 0.15, 0.3), [0, 1.66, 0.04], COAT, 'head'),
      part(ball(0.05), [0, 1.82, 0.04], SCARF, 'head'),
    ],
  ],
];

/** The right arm holds something out, and its hand stays level. */
const carrying = (sway) => ({
  'arm.r': [-0.5, 0, -0.15],
  'forearm.r': [-1.1, 0, 0],
  'hand.r': [1.6 + sway, 0, 0],
});

/** Each clip's seconds, and its pose at a phase in radians: the rise of the hips, and each bone's angles. */
const CLIPS = {
  Idle: [
    3,
    (phase) => ({
      rise: 0.008 * (Math.cos(2 * phase) - 1),
      chest: [0.03 * Math.sin(2 * phase), 0.1 * Math.sin(phase), 0],
      head: [-0.08, 0.55 * Math.sin(phase), 0.06 * Math.sin(phase)],
      tail: [0.1, 0.3 * Math.sin(2 * phase), 0],
      tip: [0.2, 0.35 * Math.sin(2 * phase - 1), 0],
      'forearm.l': [-0.2, 0, 0],
      ...carrying(0.04 * Math.sin(2 * phase)),
    }),
  ],
  Walk: [
    0.9,
    (phase) => {
      const swing = 0.55 * Math.sin(phase);
      const knee = (sign) => [Math.max(0, sign * Math.cos(phase)), 0, 0];
      return {
        rise: 0.7 * LEG * (Math.cos(swing) - 1),
        chest: [0.06, 0.2 * swing, 0],
        head: [-0.04, -0.2 * swing, 0.04 * Math.cos(phase)],
        tail: [0.25, 0.5 * swing, 0],
        tip: [0.2, 0.35 * Math.sin(phase - 1), 0],
        'thigh.l': [-swing, 0, 0],
        'thigh.r': [swing, 0, 0],
        'shin.l': knee(1),
        'shin.r': knee(-1),
        'arm.l': [swing, 0, 0.1],
        'forearm.l': [-0.45, 0, 0],
        ...carrying(0.15 * Math.sin(2 * phase)),
      };
    },
  ],
};
const FRAMES = 24;

const gltf = new Document();
const buffer = gltf.createBuffer();
const accessor = (type, array) => gltf.createAccessor().setType(type).setArray(array).setBuffer(buffer);
const floats = (type, values) => accessor(type, new Float32Array(values));
const material = gltf.createMaterial('Fox').setMetallicFactor(0).setRoughnessFactor(0.85);

function meshNode(name, { index, attributes }, isSkinned) {
  const primitive = gltf.createPrimitive().setMaterial(material).setIndices(accessor('SCALAR', index.array));
  const skin = isSkinned ? { JOINTS_0: 'skinIndex', WEIGHTS_0: 'skinWeight' } : {};
  for (const [semantic, key] of Object.entries({
    POSITION: 'position',
    NORMAL: 'normal',
    COLOR_0: 'color',
    ...skin,
  }))
    primitive.setAttribute(semantic, accessor(`VEC${attributes[key].itemSize}`, attributes[key].array));
  return gltf.createNode(name).setMesh(gltf.createMesh(name).addPrimitive(primitive));
}

const scene = gltf.createScene('Fox');
const skin = gltf.createSkin();
const nodes = {};
for (const [name, parent] of BONES) {
  nodes[name] = gltf.createNode(name).setTranslation(placeOf(name).sub(placeOf(parent)).toArray());
  (nodes[parent] ?? scene).addChild(nodes[name]);
  skin.addJoint(nodes[name]);
}
const inverses = BONES.flatMap(([name]) => new THREE.Matrix4().setPosition(placeOf(name).negate()).elements);
skin.setInverseBindMatrices(floats('MAT4', inverses));
scene.addChild(meshNode('Body', mergeGeometries(BODY), true).setSkin(skin));
for (const [name, bone, parts] of PROPS)
  nodes[bone].addChild(meshNode(name, mergeGeometries(parts).translate(...placeOf(bone).negate()), false));

gltf.getRoot().setDefaultScene(scene);
await new NodeIO().write(`${FOLDER}/fox.glb`, gltf);

// The file of clips has only the skeleton.
const root = gltf.getRoot();
const meshNodes = root.listNodes().filter((node) => node.getMesh());
for (const part of [...meshNodes, ...root.listMeshes(), ...root.listAccessors(), skin, material])
  part.dispose();

for (const [name, [seconds, poseAt]] of Object.entries(CLIPS)) {
  const steps = Array.from({ length: FRAMES + 1 }, (_, frame) => frame / FRAMES);
  const poses = steps.map((step) => poseAt(2 * Math.PI * step));
  const times = floats(
    'SCALAR',
    steps.map((step) => step * seconds),
  );
  const animation = gltf.createAnimation(name);
  const addTrack = (bone, path, values) => {
    const sampler = gltf.createAnimationSampler().setInput(times).setOutput(values);
    const channel = gltf.createAnimationChannel().setTargetNode(nodes[bone]).setTargetPath(path);
    animation.addSampler(sampler).addChannel(channel.setSampler(sampler));
  };
  addTrack(
    'hips',
    'translation',
    floats(
      'VEC3',
      poses.flatMap(({ rise }) => [0, placeOf('hips').y + rise, 0]),
    ),
  );
  for (const bone of Object.keys(poses[0]).filter((key) => key in nodes)) {
    const turns = poses.map((pose) => new THREE.Quaternion().setFromEuler(new THREE.Euler(...pose[bone])));
    addTrack(
      bone,
      'rotation',
      floats(
        'VEC4',
        turns.flatMap((turn) => turn.toArray()),
      ),
    );
  }
}

await new NodeIO().write(`${FOLDER}/moves.glb`, gltf);
