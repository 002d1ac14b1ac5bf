import {
  AnimationClip,
  Bone,
  BufferAttribute,
  QuaternionKeyframeTrack,
  Skeleton,
  SkinnedMesh,
  VectorKeyframeTrack,
  type BufferGeometry,
  type KeyframeTrack,
  type Mesh,
} from 'three';
import { badFile } from '../../../base/error.js';
import type { Warn } from '../../../base/warning.js';
import { isNumbers, isObject, objectsIn, type JsonObject } from '../../../formats/json.js';
import { parseLegacyModel, type LegacyModel } from '../../../formats/legacy/legacy-model.js';
import { numbers } from '../../fields/fields.js';
import type { Scope } from '../../scope/scope.js';
import { modelFromData } from '../from-data.js';
import { modelFromObject } from '../from-object.js';
import { geometryFromData, withBounds } from '../geometry.js';
import type { Model } from '../model.js';

/** What three's JSONLoader played morph frames at. */
const MORPH_FPS = 10;

function addMorphs(geometry: BufferGeometry, { morphTargets }: LegacyModel): BufferGeometry {
  if (morphTargets.length === 0) return geometry;
  geometry.morphAttributes.position = morphTargets.map(({ name, positions }) =>
    Object.assign(new BufferAttribute(positions, 3), { name }),
  );
  return withBounds(geometry);
}

export function legacyGeometry(json: JsonObject, warn: Warn): BufferGeometry {
  const data = parseLegacyModel(json, false);
  for (const warning of data.warnings ?? []) warn(...warning);
  return addMorphs(geometryFromData(data.geometries[0]), data);
}

export async function legacyModel(scope: Scope, file: JsonObject): Promise<Model> {
  const data = parseLegacyModel(file);
  const json = isObject(file.data) ? file.data : file;
  const model = await modelFromData(scope, data, (geometry) => addMorphs(geometry, data));
  const bones = objectsIn(json.bones, 'bones');
  if (bones.length === 0 && data.morphTargets.length === 0) return model;

  const plain = model.create() as Mesh;
  const mesh = bones.length > 0 && plain.geometry.attributes.skinIndex ? skinned(plain, bones) : plain;
  const clips = objectsIn([json.animation ?? [], json.animations ?? []].flat(), 'animations').filter(
    ({ hierarchy }) => hierarchy,
  );
  mesh.animations = [
    ...(mesh === plain ? [] : clips.map((clip) => boneClip(clip, bones.length))),
    ...AnimationClip.CreateClipsFromMorphTargetSequences(
      data.morphTargets.map(({ name }) => ({ name, vertices: [] })),
      MORPH_FPS,
      false,
    ),
  ];
  // The file is one geometry in its rest pose, which keeps its morphs and skin for a mesh of the app's own.
  return { ...modelFromObject(scope, mesh), drawables: model.drawables };
}

function skinned({ geometry, material }: Mesh, json: JsonObject[]): SkinnedMesh {
  const mesh = new SkinnedMesh(geometry, material);
  const bones = json.map(({ name, pos = [0, 0, 0], rotq = [0, 0, 0, 1], scl = [1, 1, 1] }) => {
    const bone = Object.assign(new Bone(), { name: String(name ?? '') });
    bone.position.fromArray(numbers('bones.pos', pos, 3));
    bone.quaternion.fromArray(numbers('bones.rotq', rotq, 4));
    bone.scale.fromArray(numbers('bones.scl', scl, 3));
    return bone;
  });
  json.forEach(({ parent }, at) => (bones[Number(parent ?? -1)] ?? mesh).add(bones[at]));
  let reached = -1;
  mesh.traverse(() => reached++);
  if (reached < bones.length) throw badFile('has a bone that is its own ancestor.');
  if (geometry.attributes.skinIndex.array.some((bone) => bone >= bones.length))
    throw badFile(`is skinned to more bones than its ${bones.length}.`);
  mesh.updateMatrixWorld(true);
  mesh.bind(new Skeleton(bones));
  mesh.normalizeSkinWeights();
  return mesh;
}

const CHANNELS = [
  ['pos', 'position', 3, VectorKeyframeTrack],
  ['rot', 'quaternion', 4, QuaternionKeyframeTrack],
  ['scl', 'scale', 3, VectorKeyframeTrack],
] as const;

function boneClip({ name, hierarchy }: JsonObject, boneCount: number): AnimationClip {
  const tracks = objectsIn(hierarchy, 'hierarchy')
    .slice(0, boneCount)
    .flatMap(({ keys }, bone) =>
      CHANNELS.flatMap(([field, property, size, Track]): KeyframeTrack[] => {
        const frames = objectsIn(keys, 'keys').filter((key) => isNumbers(key[field], size));
        const values = frames.flatMap((key) => key[field] as number[]);
        return frames.length > 0
          ? [
              new Track(
                `.bones[${bone}].${property}`,
                frames.map(({ time }) => Number(time)),
                values,
              ),
            ]
          : [];
      }),
    );
  return new AnimationClip(String(name ?? 'default'), -1, tracks);
}
