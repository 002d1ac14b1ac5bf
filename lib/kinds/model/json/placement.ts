import { InstancedMesh, Matrix4, Object3D, type EulerTuple, type Material, type Mesh } from 'three';
import { isNumbers, isObject, wrongValue, type JsonObject } from '../../../formats/json.js';
import { attachedScripts } from '../../../scripts/attachments.js';
import { checkKeys, color, numbers } from '../../fields/fields.js';
import { origins } from '../../object/copy.js';
import type { Scope } from '../../scope/scope.js';

const PLAIN = {
  name: 'string',
  visible: 'boolean',
  castShadow: 'boolean',
  receiveShadow: 'boolean',
  frustumCulled: 'boolean',
  renderOrder: 'number',
  userData: 'object',
};

const TRANSFORM_KEYS = ['position', 'rotation', 'quaternion', 'scale', 'matrix'];

export const PLACEMENT_KEYS = [...Object.keys(PLAIN), ...TRANSFORM_KEYS];

/** The fields of lights and cameras. */
export const COLOR_KEYS = ['color', 'groundColor'];
export const NUMBER_KEYS = [
  'intensity',
  'distance',
  'decay',
  'angle',
  'penumbra',
  'fov',
  'aspect',
  'zoom',
  'near',
  'far',
];

/** The app never gets this variant of a model, so its edits to the shared object do not reach a file that places it. */
export const AS_IN_FILE = { placed: true };

/** Gives a key's place in the file, for errors. */
export type FieldOf = (key: string) => string;

export function setMaterial(root: Object3D, material: Material | Material[]): void {
  root.traverse((object) => (object as Mesh).isMesh && Object.assign(object, { material }));
}

/** Sets the fields that any node may have. */
export function place(object: Object3D, json: JsonObject, at: FieldOf, isOfModel: boolean): void {
  for (const [key, type] of Object.entries(PLAIN)) {
    if (json[key] === undefined) continue;
    if (typeof json[key] !== type)
      throw wrongValue(at(key), json[key], `a${type === 'object' ? 'n' : ''} ${type}.`);
    Object.assign(object, { [key]: json[key] });
  }
  // A shadow flag on a placed model is meant for its meshes.
  for (const key of ['castShadow', 'receiveShadow'] as const) {
    if (isOfModel && json[key] !== undefined) object.traverse((inner) => (inner[key] = object[key]));
  }
  if (typeof json.matrixAutoUpdate === 'boolean') object.matrixAutoUpdate = json.matrixAutoUpdate;
  transform(object, json, at);
}

function transform(
  object: Object3D,
  { matrix, position, rotation, quaternion, scale }: JsonObject,
  at: FieldOf,
): void {
  if (matrix !== undefined) {
    object.matrix
      .fromArray(numbers(at('matrix'), matrix, 16))
      .decompose(object.position, object.quaternion, object.scale);
    return;
  }
  if (position !== undefined) object.position.fromArray(numbers(at('position'), position, 3));
  if (quaternion !== undefined) object.quaternion.fromArray(numbers(at('quaternion'), quaternion, 4));
  if (rotation !== undefined) {
    const hasOrder = Array.isArray(rotation) && /^(XYZ|XZY|YXZ|YZX|ZXY|ZYX)$/.test(String(rotation[3]));
    numbers(at('rotation'), hasOrder ? rotation.slice(0, 3) : rotation, 3);
    object.rotation.fromArray(rotation as EulerTuple);
  }
  if (scale !== undefined)
    object.scale.fromArray(
      numbers(at('scale'), typeof scale === 'number' ? [scale, scale, scale] : scale, 3),
    );
  if ((position ?? rotation ?? quaternion ?? scale) !== undefined) object.updateMatrix();
}

/** Many copies of a mesh in one draw call. Each is a position, a matrix, or an object with a placement and a colour. */
export function instancedMeshOf(scope: Scope, object: Object3D, list: unknown, field: string): InstancedMesh {
  const mesh = object as Mesh;
  if (!Array.isArray(list) || !mesh.isMesh)
    throw wrongValue(field, list, 'a list of placements, and only on a mesh.');
  const instanced = new InstancedMesh(mesh.geometry, mesh.material, list.length);
  Object3D.prototype.copy.call(instanced, mesh, false);
  attachedScripts(mesh)?.copyTo(instanced);
  origins.set(instanced, mesh);
  const hasColors = list.some((item) => isObject(item) && item.color !== undefined);
  const probe = new Object3D();
  const identity = new Matrix4();
  list.forEach((item: unknown, index) => {
    const json = isNumbers(item) ? { [item.length === 16 ? 'matrix' : 'position']: item } : item;
    const at = (key: string): string => `${field}[${index}].${key}`;
    if (!isObject(json))
      throw wrongValue(
        `${field}[${index}]`,
        item,
        'a position, or an object with position, rotation and scale.',
      );
    checkKeys(scope, json, [...TRANSFORM_KEYS, 'color']);
    probe.matrix.copy(identity).decompose(probe.position, probe.quaternion, probe.scale);
    probe.rotation.order = 'XYZ';
    transform(probe, json, at);
    instanced.setMatrixAt(index, probe.matrix);
    if (hasColors) instanced.setColorAt(index, color(at('color'), json.color ?? 0xffffff));
  });
  instanced.computeBoundingBox();
  instanced.computeBoundingSphere();
  return instanced;
}
