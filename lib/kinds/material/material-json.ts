import {
  Color,
  Euler,
  LineBasicMaterial,
  LineDashedMaterial,
  MeshBasicMaterial,
  MeshDepthMaterial,
  MeshDistanceMaterial,
  MeshLambertMaterial,
  MeshMatcapMaterial,
  MeshNormalMaterial,
  MeshPhongMaterial,
  MeshPhysicalMaterial,
  MeshStandardMaterial,
  MeshToonMaterial,
  Plane,
  PointsMaterial,
  RawShaderMaterial,
  ShaderMaterial,
  ShadowMaterial,
  SpriteMaterial,
  UniformsLib,
  UniformsUtils,
  Vector2,
  Vector3,
  type Material,
} from 'three';
import * as chunks from './chunks.js';
import { remembered } from '../../base/collections.js';
import { isObject, wrongValue, type JsonObject } from '../../formats/json.js';
import { didYouMean } from '../../names/nearest.js';
import { constant } from '../fields/constants.js';
import { color, isNote, numbers, readJson, warnOfKey } from '../fields/fields.js';
import { fitMaterial, isNewer } from '../revisions/materials.js';
import type { Scope } from '../scope/scope.js';
import { expand, shaderField } from '../shader/shader.js';
import { isTextureSlot } from '../texture/slots.js';
import { textureFields, type TextureField } from '../texture/texture-json.js';
import type { MaterialType } from './chunks.js';
import type * as Nodes from './node-material.js';
import { readDefines, readUniforms } from './uniforms.js';

const TYPES = new Map<string, MaterialType>(
  Object.entries({
    LineBasicMaterial,
    LineDashedMaterial,
    MeshBasicMaterial,
    MeshDepthMaterial,
    MeshDistanceMaterial,
    MeshLambertMaterial,
    MeshMatcapMaterial,
    MeshNormalMaterial,
    MeshPhongMaterial,
    MeshPhysicalMaterial,
    MeshStandardMaterial,
    MeshToonMaterial,
    PointsMaterial,
    RawShaderMaterial,
    ShaderMaterial,
    ShadowMaterial,
    SpriteMaterial,
  }),
);

/** Those of `three/webgpu`. */
const NODE_TYPES = ['', 'Line2', 'LineBasic', 'LineDashed', 'Points', 'Shadow', 'Sprite', 'Volume']
  .concat(
    ['Basic', 'Lambert', 'Matcap', 'Normal', 'Phong', 'Physical', 'SSS', 'Standard', 'Toon'].map(
      (name) => `Mesh${name}`,
    ),
  )
  .map((name) => `${name}NodeMaterial`);

const STAGES = ['vertexShader', 'fragmentShader'] as const;

/** Keys that are read apart from the material's plain properties. */
const SPECIAL = ['type', 'chunks', 'nodes', 'uniforms', 'defines', ...STAGES, 'textures', 'images'];

export async function buildMaterial(scope: Scope): Promise<Material> {
  const json = await readJson(scope);
  return materialFromJson(scope, json, textureFields(scope, json));
}

/** Our own reading of a material: three's MaterialLoader drops a misspelt key, and turns "#ff0000" black. */
export async function materialFromJson(
  scope: Scope,
  json: JsonObject,
  texture: TextureField,
): Promise<Material> {
  const type = String(json.type).replace(/^THREE\./, '');
  const nodes = NODE_TYPES.includes(type) ? await scope.features.load<typeof Nodes>('nodes') : undefined;
  const Type = nodes ? await nodes.nodeMaterialType(scope, type) : TYPES.get(type);
  if (!Type) {
    const hint = didYouMean(
      type,
      [...TYPES.keys(), ...NODE_TYPES].filter((name) => name !== type),
    );
    throw wrongValue('type', json.type, `a material of three, such as "MeshStandardMaterial".${hint}`);
  }
  const isShader = Type === ShaderMaterial || Type.prototype instanceof ShaderMaterial;
  const extension = !isShader && !nodes && (json.chunks ?? json.uniforms) !== undefined ? chunks : undefined;
  const material = scope.own(new (extension?.withChunks(Type) ?? Type)());
  const defines = readDefines(json.defines);
  if (defines) material.defines = { ...material.defines, ...defines };
  const [foreignKeys, advice] = nodes
    ? [['chunks', ...STAGES], 'Use "nodes".']
    : isShader
      ? [['chunks'], 'Its shaders can #include files.']
      : [STAGES, 'Use "chunks", or a ShaderMaterial.'];
  for (const key of foreignKeys)
    if (json[key] !== undefined) throw wrongValue(key, json[key], `nothing on a ${json.type}. ${advice}`);
  if (!nodes && json.nodes !== undefined)
    scope.warn(
      'NO_EFFECT',
      `has "nodes", which a ${type} ignores. Use a type such as MeshStandardNodeMaterial.`,
    );
  if (isShader && 'isWebGPURenderer' in (scope.renderer ?? {}))
    scope.warn(
      'NO_EFFECT',
      `is a ${type}, which WebGPURenderer cannot draw. Use WebGLRenderer, or a node material.`,
    );
  await Promise.all([
    ...Object.entries(json).map(([key, value]) => setProperty(scope, material, key, value, texture)),
    isShader
      ? setShaders(scope, material as ShaderMaterial, json, texture)
      : extension?.setChunks(scope, material, json, texture),
    nodes?.setNodes(scope, material, json, texture),
  ]);
  return material;
}

async function setShaders(
  scope: Scope,
  material: ShaderMaterial,
  json: JsonObject,
  texture: TextureField,
): Promise<void> {
  const stages = STAGES.map(async (key) => {
    if (json[key] !== undefined) material[key] = expand(await shaderField(scope, json[key], key));
  });
  const [uniforms] = await Promise.all([readUniforms(json.uniforms, texture), ...stages]);
  const code = material.vertexShader + material.fragmentShader;
  for (const [name, uniform] of Object.entries(uniforms)) {
    // Three numbers are a vector, unless the shader declares an array.
    const { toArray } = Object(uniform.value) as { toArray?(): number[] };
    if (toArray && new RegExp(`\\buniform[^;]*\\b${name}\\s*\\[`).test(code))
      uniform.value = toArray.call(uniform.value);
  }
  const { fog, lights } = UniformsLib;
  material.uniforms = {
    ...UniformsUtils.merge([json.fog ? fog : {}, json.lights ? lights : {}]),
    ...uniforms,
  };
}

/** The properties that a file may set, found on the material itself so that they fit the app's revision of three. */
function propertiesOf(material: Material): string[] {
  const names = new Set<string>();
  for (let owner = material; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { set, writable, value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const settable = set ?? (writable && typeof value !== 'function');
      if (settable && !/^(_|is[A-Z]|version$|needsUpdate$)/.test(name)) names.add(name);
    }
  }
  return [...names];
}

const properties = new WeakMap<object, string[]>();

async function setProperty(
  scope: Scope,
  material: Material,
  key: string,
  value: unknown,
  texture: TextureField,
): Promise<void> {
  if (SPECIAL.includes(key) || isNote(key)) return;
  // `setNodes` says where a node belongs.
  if (key.endsWith('Node') && key in material) return;
  const known = remembered(properties, material.constructor, () => propertiesOf(material));
  if (isNewer(material, key))
    return fitMaterial(material, { [key]: value }, (...args) => scope.warn(...args));
  if (!known.includes(key)) return warnOfKey(scope, key, [...known, ...SPECIAL], material.type);
  if (value === null) return;
  const current: unknown = Reflect.get(material, key);
  Reflect.set(
    material,
    key,
    isTextureSlot(key) ? await texture(value, key, key) : converted(key, value, current),
  );
}

/** A field's value, as the type that the property has. */
function converted(key: string, value: unknown, current: unknown): unknown {
  if (current instanceof Color) return color(key, value);
  if (current instanceof Vector2)
    return current.fromArray(typeof value === 'number' ? [value, value] : numbers(key, value, 2));
  if (current instanceof Euler)
    return current.fromArray([
      ...numbers(key, Array.isArray(value) ? value.slice(0, 3) : value, 3),
      (value as unknown[])[3],
    ] as never);
  if (key === 'clippingPlanes' && Array.isArray(value)) return value.map(planeOf);
  // Before 2020, three had the numbers 0, 1 and 2 for vertex colours.
  if (typeof current === 'boolean' && typeof value === 'number') return value !== 0;
  const result = constant(key, value) ?? value;
  if (isObject(current) && isObject(result)) return { ...current, ...result };
  const unset = current === null || current === undefined;
  if (
    unset
      ? typeof result === 'object'
      : typeof result !== typeof current ||
        Array.isArray(current) !== Array.isArray(result) ||
        Number.isNaN(result)
  ) {
    throw wrongValue(
      key,
      value,
      unset ? 'a number or a name.' : `a ${Array.isArray(current) ? 'list' : typeof current}.`,
    );
  }
  return result;
}

function planeOf(json: unknown): Plane {
  const { normal, constant: distance } = Object(json) as JsonObject;
  return new Plane(new Vector3().fromArray(numbers('clippingPlanes', normal, 3)), Number(distance ?? 0));
}
