import { isDeepStrictEqual } from 'node:util';
import type {
  BufferAttribute,
  BufferGeometry,
  InterleavedBufferAttribute,
  Material,
  Mesh,
  Object3D,
  Texture,
} from 'three';
import type { JsonObject } from '../../lib/formats/json.js';
import type {
  AttributeData,
  GeometryData,
  MaterialValues,
  ModelData,
  NodeData,
  NumberArray,
  TextureUse,
} from '../../lib/formats/model-data.js';
import { MODEL_MATERIAL_TYPES } from '../../lib/kinds/material/model-materials.js';

/** The model holds something that plain data does not. Its message finishes a sentence that starts with the file. */
export class Unbakeable extends Error {}

const NODE_TYPES = ['Group', 'Object3D', 'Mesh', 'LineSegments', 'Points'];
const AT_REST = [0, 0, 0, 0, 0, 0, 1, 1, 1, 1];

const unlessEmpty = (userData: JsonObject): JsonObject | undefined =>
  Object.keys(userData).length > 0 ? userData : undefined;

export function objectToData(root: Object3D, textures: ReadonlyMap<Texture, TextureUse>): ModelData {
  if (root.animations.length > 0) throw new Unbakeable('is animated');
  const objects = new Map<Object3D | null, number>();
  const geometries = new Map<BufferGeometry, number>();
  const materials = new Map<Material, number>();
  const numberIn = <T>(numbers: Map<T, number>, item: T): number =>
    numbers.get(item) ?? numbers.set(item, numbers.size).size - 1;
  const nodes: NodeData[] = [];
  root.traverse((object) => {
    const { geometry, material } = object as Partial<Mesh>;
    const type = 'isInstancedMesh' in object ? 'InstancedMesh' : object.type;
    if (!NODE_TYPES.includes(type)) throw new Unbakeable(`has a ${type}`);
    const transform = [
      ...object.position.toArray(),
      ...object.quaternion.toArray(),
      ...object.scale.toArray(),
    ];
    numberIn(objects, object);
    nodes.push({
      type: type as NodeData['type'],
      name: object.name || undefined,
      parent: objects.get(object.parent),
      geometry: geometry && numberIn(geometries, geometry),
      materials: material && [material].flat().map((one) => numberIn(materials, one)),
      transform: transform.some((value, at) => value !== AT_REST[at]) ? transform : undefined,
      userData: unlessEmpty(object.userData),
    });
  });
  const attributes = [...geometries.keys()].map((geometry) => geometry.attributes.position);
  if (new Set(attributes).size * 2 < attributes.length)
    throw new Unbakeable('has parts that share their vertices');
  return {
    nodes,
    geometries: [...geometries.keys()].map(geometryToData),
    materials: [...materials.keys()].map((material) => materialToData(material, textures)),
  };
}

export function geometryToData(geometry: BufferGeometry): GeometryData {
  if (Object.keys(geometry.morphAttributes).length > 0) throw new Unbakeable('has morph targets');
  if (geometry.type !== 'BufferGeometry' || geometry.drawRange.count !== Infinity)
    throw new Unbakeable('is instanced, or has a draw range');
  const attributes = Object.entries(geometry.attributes).map(([name, attribute]) =>
    attributeToData(name, attribute),
  );
  const { groups, index, name, userData } = geometry;
  return {
    attributes: attributes.sort((a, b) => Number(b.name === 'position') - Number(a.name === 'position')),
    index: index ? Uint32Array.from(index.array) : undefined,
    groups:
      groups.length > 0
        ? groups.map(({ start, count, materialIndex = 0 }) => [start, count, materialIndex])
        : undefined,
    name: name || undefined,
    userData: unlessEmpty(userData),
  };
}

function attributeToData(
  name: string,
  attribute: BufferAttribute | InterleavedBufferAttribute,
): AttributeData {
  const { itemSize, normalized, count } = attribute;
  if ('meshPerAttribute' in attribute) throw new Unbakeable('is instanced');
  if (!('data' in attribute)) return { name, itemSize, normalized, array: attribute.array as NumberArray };
  const { data, offset } = attribute;
  const array = new (data.array.constructor as new (length: number) => NumberArray)(count * itemSize);
  for (let at = 0; at < array.length; at++)
    array[at] = data.array[Math.floor(at / itemSize) * data.stride + offset + (at % itemSize)];
  return { name, itemSize, normalized, array };
}

function materialToData(material: Material, textures: ReadonlyMap<Texture, TextureUse>): MaterialValues {
  const Type = MODEL_MATERIAL_TYPES.get(material.type);
  if (!Type) throw new Unbakeable(`has a ${material.type}`);
  const usual = new Type() as unknown as JsonObject;
  const values: JsonObject = {};
  const maps: Record<string, TextureUse> = {};
  for (const [key, value] of Object.entries(material)) {
    if (key === 'uuid' || key === 'version' || isDeepStrictEqual(value, usual[key]) || value?.isEuler)
      continue;
    const use = textures.get(value);
    // three keeps a property with a setter, such as `alphaTest`, under an underscore.
    if (use) maps[key] = use;
    else values[key.replace(/^_/, '')] = value?.toArray?.() ?? value;
  }
  return { type: material.type, values, maps };
}
