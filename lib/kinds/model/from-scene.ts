import {
  AmbientLight,
  Bone,
  DirectionalLight,
  InstancedBufferAttribute,
  InstancedMesh,
  Line,
  LineLoop,
  Matrix4,
  OrthographicCamera,
  PerspectiveCamera,
  PointLight,
  Skeleton,
  SkinnedMesh,
  SpotLight,
  Vector3,
  type Material,
  type Mesh,
  type Object3D,
} from 'three';
import { badFile } from '../../base/error.js';
import { paced } from '../../base/pacing.js';
import { isNumbers } from '../../formats/json.js';
import type { GeometryData, ModelData, NodeData } from '../../formats/model-data.js';
import { setValues } from '../object/values.js';
import { setVariants } from '../object/variants.js';
import type { Scope } from '../scope/scope.js';
import { clipsFromData } from './clips.js';
import { modelFromObject } from './from-object.js';
import {
  STATIC_CLASSES,
  createNodes,
  createShape,
  type Model,
  type NodeClass,
  type Drawable,
  type DrawableOf,
} from './model.js';

export { modelFromObject };

/** The classes that a baked scene may have, besides `InstancedMesh`. */
export const SCENE_CLASSES = new Map(
  Object.entries({
    ...STATIC_CLASSES,
    AmbientLight,
    Bone,
    DirectionalLight,
    Line,
    LineLoop,
    OrthographicCamera,
    PerspectiveCamera,
    PointLight,
    SkinnedMesh,
    SpotLight,
  }) as [string, NodeClass][],
);

/** A model with skins, clips, lights and the like, as the loader of its format would have built it. */
export async function sceneModel(
  scope: Scope,
  data: ModelData,
  drawables: readonly (Drawable | undefined)[],
  drawableOf: DrawableOf,
): Promise<Model> {
  const { nodes, skins = [] } = data;
  const objects = createNodes(nodes, (node, at) => createObject(node, drawables[at], data));
  const skeletons = skins.map(
    ({ bones, inverses }) =>
      new Skeleton(
        bones.map((bone) => objects[bone] as Bone),
        inverses.map((inverse) => new Matrix4().fromArray(inverse)),
      ),
  );
  nodes.forEach(({ matrix, skin, bindMatrix, target }, at) => {
    const object = objects[at];
    if (matrix) object.matrix.fromArray(matrix);
    if (target !== undefined) Object.assign(object, { target: objects[target] });
    if (skin !== undefined && object instanceof SkinnedMesh)
      object.bind(skeletons[skin], bindMatrix ? new Matrix4().fromArray(bindMatrix) : new Matrix4());
  });
  const [root] = objects;
  root.animations = await paced(() => clipsFromData(data, objects));
  await Promise.all(nodes.map((node, at) => addVariants(objects[at], node, drawableOf)));
  return modelFromObject(scope, root);
}

function createObject(node: NodeData, drawable: Drawable | undefined, { geometries }: ModelData): Object3D {
  const { type, instances, values: { pivot, ...values } = {} } = node;
  const Class = SCENE_CLASSES.get(type);
  const object =
    drawable && instances !== undefined
      ? instancedMesh(drawable, geometries[instances])
      : Class && createShape(Class, drawable);
  if (!object) throw badFile(`has an object of the unknown type ${type}.`);
  if (isNumbers(pivot, 3)) Object.assign(object, { pivot: new Vector3(...pivot) });
  setValues(object, values);
  if (object instanceof PerspectiveCamera || object instanceof OrthographicCamera)
    object.updateProjectionMatrix();
  return object;
}

function instancedMesh({ geometry, material }: Drawable, { attributes }: GeometryData): InstancedMesh {
  const [matrices, colors] = attributes.map(
    ({ array, itemSize, normalized }) => new InstancedBufferAttribute(array, itemSize, normalized),
  );
  const mesh = new InstancedMesh(geometry, material, 0);
  return Object.assign(mesh, {
    count: matrices.count,
    instanceMatrix: matrices,
    instanceColor: colors ?? null,
  });
}

async function addVariants(object: Object3D, node: NodeData, drawableOf: DrawableOf): Promise<void> {
  if (!node.variants) return;
  const materials = node.variants.map(
    async ([name, material]) => [name, (await drawableOf(node, [material]))?.material as Material] as const,
  );
  setVariants(object as Mesh, new Map(await Promise.all(materials)));
}
