import { isDeepStrictEqual } from 'node:util';
import {
  Matrix4,
  Texture,
  type BufferGeometry,
  type DirectionalLight,
  type InstancedMesh,
  type Material,
  type Object3D,
  type Skeleton,
  type SkinnedMesh,
} from 'three';
import type { JsonObject } from '../../../lib/formats/json.js';
import type {
  GeometryData,
  MaterialValues,
  ModelData,
  NodeData,
  SkinData,
  TextureUse,
} from '../../../lib/formats/model-data.js';
import { MODEL_MATERIAL_TYPES, lookOf } from '../../../lib/kinds/material/model-materials.js';
import { SCENE_CLASSES } from '../../../lib/kinds/model/from-scene.js';
import { variants } from '../../../lib/kinds/object/variants.js';
import { newerValues } from '../../../lib/kinds/revisions/materials.js';
import { clipsToData } from './clips-to-data.js';
import { attributeToData, geometryToData, unlessEmpty, Unbakeable } from './geometry-to-data.js';

const AT_REST = [0, 0, 0, 0, 0, 0, 1, 1, 1, 1];

/** Properties of an object that have a field of their own in `NodeData`, or that three works out from others. */
const NOT_VALUES =
  /^(_.*|is[A-Z].*|uuid|name|type|parent|children|userData|animations|position|rotation|quaternion|scale|(\w+M|m)atrix(World)?(Inverse|NeedsUpdate)?|geometry|material|skeleton|target|shadow|count|instanceColor|bounding\w+)$/;

/** Numbers things in the order in which they are first met. */
class Numbering<T> {
  readonly numbers = new Map<T, number>();

  of(item: T): number {
    const number = this.numbers.get(item) ?? this.numbers.size;
    this.numbers.set(item, number);
    return number;
  }

  get items(): T[] {
    return [...this.numbers.keys()];
  }
}

/** A hierarchy that one of three's loaders has built, as plain data. `textures` tells where each came from. */
export function objectToData(root: Object3D, textures: ReadonlyMap<Texture, TextureUse>): ModelData {
  const objects = new Numbering<Object3D>();
  root.traverse((object) => objects.of(object));
  const geometries = new Numbering<BufferGeometry | InstancedMesh>();
  const materials = new Numbering<Material>();
  const skeletons = new Numbering<Skeleton>();

  const nodes = objects.items.map((object): NodeData => {
    const { geometry, material, skeleton, bindMatrix } = object as Partial<SkinnedMesh>;
    const { target } = object as Partial<DirectionalLight>;
    const isInstanced = 'isInstancedMesh' in object;
    const byName = variants.get(object)?.byName;
    if (object !== root && object.animations.length > 0) throw new Unbakeable('has clips on an inner node');
    return {
      ...placementOf(object),
      type: isInstanced ? 'InstancedMesh' : object.type,
      parent: object.parent ? objects.numbers.get(object.parent) : undefined,
      geometry: geometry && geometries.of(geometry),
      materials: material && [material].flat().map((one) => materials.of(one)),
      skin: skeleton && skeletons.of(skeleton),
      bindMatrix: bindMatrix?.equals(new Matrix4()) ? undefined : bindMatrix?.toArray(),
      target: target && objects.numbers.get(target),
      instances: isInstanced ? geometries.of(object as InstancedMesh) : undefined,
      variants: byName && [...byName].map(([name, one]) => [name, materials.of(one)]),
    };
  });
  const skins = skeletons.items.map(({ bones, boneInverses }): SkinData => {
    if (!bones.every((bone) => objects.numbers.has(bone)))
      throw new Unbakeable('has bones outside its scene');
    return {
      bones: bones.map((bone) => objects.of(bone)),
      inverses: boneInverses.map((matrix) => matrix.toArray()),
    };
  });
  const looks = geometries.items.flatMap((item) => ('attributes' in item ? lookOf(item) : []));
  const anyLook = { colors: looks.some(({ colors }) => colors), flat: looks.some(({ flat }) => flat) };
  return {
    nodes,
    geometries: geometries.items.map((item) =>
      'attributes' in item ? geometryToData(item) : instancesToData(item),
    ),
    materials: materials.items.map((material) => materialToData(material, textures, anyLook)),
    ...(skins.length > 0 && { skins }),
    ...clipsToData(root, objects.numbers),
  };
}

function placementOf(object: Object3D): Omit<NodeData, 'type'> {
  const Class = SCENE_CLASSES.get(object.type);
  if (!Class) throw new Unbakeable(`has a ${object.type}`);
  const transform = [...object.position.toArray(), ...object.quaternion.toArray(), ...object.scale.toArray()];
  return {
    name: object.name || undefined,
    transform: transform.some((value, at) => value !== AT_REST[at]) ? transform : undefined,
    matrix: object.matrixAutoUpdate ? undefined : object.matrix.toArray(),
    userData: unlessEmpty(object.userData),
    values: unlessEmpty(differences(object, new Class(), (key) => !NOT_VALUES.test(key))),
  };
}

const instancesToData = ({ instanceMatrix, instanceColor }: InstancedMesh): GeometryData => ({
  attributes: [
    attributeToData('matrix', instanceMatrix),
    ...(instanceColor ? [attributeToData('color', instanceColor)] : []),
  ],
});

/** The properties of `object` that are not as in a new one of its class. */
function differences(
  object: object,
  usual: object,
  isWanted: (key: string, value: unknown) => boolean,
): JsonObject {
  const values: JsonObject = {};
  for (const [key, value] of Object.entries(object)) {
    if (!isWanted(key, value) || isDeepStrictEqual(value, Reflect.get(usual, key))) continue;
    // three keeps a property with a setter, such as `alphaTest`, under an underscore.
    values[key.replace(/^_/, '')] = value?.toArray?.() ?? value;
  }
  return values;
}

function materialToData(
  material: Material,
  textures: ReadonlyMap<unknown, TextureUse>,
  anyLook: { colors: boolean; flat: boolean },
): MaterialValues {
  const Type = MODEL_MATERIAL_TYPES.get(material.type);
  if (!Type) throw new Unbakeable(`has a ${material.type}`);
  const maps: Record<string, TextureUse> = {};
  const values = differences({ ...material, ...newerValues.get(material) }, new Type(), (key, value) => {
    const use = textures.get(value);
    if (use) maps[key] = use;
    else if (value instanceof Texture) throw new Unbakeable('has a texture that is no file');
    return !use && !/^(uuid|version|envMapRotation|iridescenceThicknessRange|_listeners)$/.test(key);
  });
  // Where a material does not say, a load goes by the geometry.
  if (anyLook.colors) values.vertexColors = material.vertexColors;
  if (anyLook.flat) values.flatShading = Reflect.get(material, 'flatShading');
  return { type: material.type, values, maps };
}
