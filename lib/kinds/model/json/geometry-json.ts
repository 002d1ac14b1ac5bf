import { BufferGeometryLoader, MathUtils, type BufferGeometry } from 'three';
import { badFile, overLimit } from '../../../base/error.js';
import { isObject, wrongValue, type JsonObject } from '../../../formats/json.js';
import { isLegacyModel } from '../../../formats/legacy/legacy-model.js';
import { checkIndices } from '../../../formats/model-data.js';
import { didYouMean } from '../../../names/nearest.js';
import { checkKeys, typedArray } from '../../fields/fields.js';
import type { Scope } from '../../scope/scope.js';
import { withBounds } from '../geometry.js';
import { legacyGeometry } from './legacy.js';
import { objectLoader } from './object-loader.js';

/** three's shapes, such as BoxGeometry, which `toJSON()` writes as their parameters. */
const SHAPES = [
  'Box',
  'Capsule',
  'Circle',
  'Cone',
  'Cylinder',
  'Dodecahedron',
  'Extrude',
  'Icosahedron',
  'Lathe',
  'Octahedron',
  'Plane',
  'Polyhedron',
  'Ring',
  'Shape',
  'Sphere',
  'Tetrahedron',
  'Torus',
  'TorusKnot',
  'Tube',
].map((shape) => `${shape}Geometry`);

export const isGeometryJson = (json: JsonObject): boolean =>
  isLegacyModel(json) ||
  isObject(json.data) ||
  isObject(json.attributes) ||
  String(json.type).endsWith('Geometry');

export async function geometryFromJson(
  scope: Pick<Scope, 'limits' | 'warn'>,
  json: JsonObject,
  shapes: object = {},
): Promise<BufferGeometry> {
  if (isLegacyModel(json)) return legacyGeometry(json, scope.warn);
  const type = String(json.type).replace(/(?<!^|Instanced)BufferGeometry$/, 'Geometry');
  if (isObject(json.data) || isObject(json.attributes))
    return withBounds(bufferGeometry(isObject(json.data) ? json : { ...json, data: json }));
  if (!SHAPES.includes(type)) {
    throw wrongValue(
      'type',
      json.type,
      `a shape such as "BoxGeometry", or "BufferGeometry" beside its "data".${didYouMean(type, SHAPES)}`,
    );
  }
  const counts = Object.entries(json).map(([key, value]) =>
    /segments/i.test(key) ? Number(value) + 1 : key === 'detail' ? 60 * (Number(value) + 1) ** 2 : 1,
  );
  // A shape's vertices lie on surfaces, so its two largest counts bound them.
  const [first = 1, second = 1] = counts.sort((a, b) => b - a);
  if (!(first * second * 100 <= scope.limits.unpackedBytes))
    throw overLimit('has too many segments', 'unpackedBytes', scope.limits.unpackedBytes);
  const { shape } = objectLoader.parseGeometries([{ ...json, type, uuid: 'shape' }], shapes);
  const { parameters = {} } = shape as { parameters?: object };
  if (json.uuid === undefined)
    checkKeys(scope, json, ['type', 'name', 'userData', ...Object.keys(parameters)]);
  shape.uuid = typeof json.uuid === 'string' ? json.uuid : MathUtils.generateUUID();
  return withBounds(shape);
}

/** BufferGeometryLoader checks nothing, so this does before and after. */
function bufferGeometry(json: JsonObject): BufferGeometry {
  const data = { ...(json.data as JsonObject) };
  if (!isObject(data.attributes)) throw wrongValue('data.attributes', data.attributes, 'an object.');
  const attributes = Object.entries(data.attributes).map(([name, attribute]) => {
    const { type, array, itemSize, isInterleavedBufferAttribute } = Object(attribute) as JsonObject;
    if (name === '__proto__' || !Number.isInteger(itemSize) || Number(itemSize) < 1)
      throw wrongValue(`attributes.${name}`, attribute, 'an itemSize and an array.');
    if (isInterleavedBufferAttribute) return [name, attribute];
    const values = typedArray(type, array, `attributes.${name}`);
    if (values.length % Number(itemSize))
      throw badFile(`has ${values.length} numbers in "${name}", which is no multiple of its itemSize.`);
    return [name, { ...(attribute as JsonObject), type: values.constructor.name, array: values }];
  });
  // Before r73, the index was one of the attributes.
  const { index: oldIndex, ...rest } = Object.fromEntries(attributes) as JsonObject;
  const index = Object(data.index ?? oldIndex ?? { array: [] }) as JsonObject;
  const indices = ArrayBuffer.isView(index.array)
    ? (index.array as Uint32Array)
    : typedArray('Int32Array', index.array, 'index');
  const isWide = index.type === 'Uint32Array' || indices.some((vertex) => vertex >= 65535);
  data.attributes = rest;
  data.index =
    indices.length > 0 ? { type: isWide ? 'Uint32Array' : 'Uint16Array', array: indices } : undefined;

  const geometry = new BufferGeometryLoader().parse({ ...json, data });
  const { position } = geometry.attributes;
  if (position) checkIndices(indices, position.count);
  for (const [name, attribute] of Object.entries(geometry.attributes)) {
    if (position && attribute.count < position.count && !('meshPerAttribute' in attribute)) {
      throw badFile(`has ${attribute.count} values of "${name}" for ${position.count} positions.`);
    }
  }
  return geometry;
}
