import {
  LOD,
  MathUtils,
  Object3D,
  type AnimationClip,
  type BufferGeometry,
  type DirectionalLight,
  type Material,
  type Mesh,
} from 'three';
import { aborted, badFile } from '../../../base/error.js';
import { lazy } from '../../../base/lazy.js';
import { yieldToEventLoop } from '../../../base/pacing.js';
import { remembered } from '../../../base/collections.js';
import { isObject, objectsIn, wrongValue, type JsonObject } from '../../../formats/json.js';
import { didYouMean } from '../../../names/nearest.js';
import { parseReference } from '../../../names/reference.js';
import { disposerOf } from '../../../scripts/attachments.js';
import { checkKeys, color, numbers } from '../../fields/fields.js';
import { materialFromJson } from '../../material/material-json.js';
import { defaultMaterial } from '../../material/model-materials.js';
import { copyObject } from '../../object/copy.js';
import type { Scope } from '../../scope/scope.js';
import type * as Scripts from '../../script/script.js';
import { textureFields, type TextureField } from '../../texture/texture-json.js';
import type { NodeNote } from '../static/members.js';
import { addClips, loadClips } from './added-clips.js';
import { geometryFromJson } from './geometry-json.js';
import { editInnerNodes, type NodeReader } from './inner-nodes.js';
import { objectLoader } from './object-loader.js';
import {
  AS_IN_FILE,
  COLOR_KEYS,
  NUMBER_KEYS,
  PLACEMENT_KEYS,
  instancedMeshOf,
  place,
  setMaterial,
  type FieldOf,
} from './placement.js';

/** What ObjectLoader builds. */
const TYPES = [
  'AmbientLight',
  'BatchedMesh',
  'Bone',
  'DirectionalLight',
  'Group',
  'HemisphereLight',
  'InstancedMesh',
  'LOD',
  'LightProbe',
  'Line',
  'LineLoop',
  'LineSegments',
  'Mesh',
  'Object3D',
  'OrthographicCamera',
  'PerspectiveCamera',
  'PointLight',
  'Points',
  'RectAreaLight',
  'Scene',
  'SkinnedMesh',
  'SpotLight',
  'Sprite',
];

/** three's other objects, for which ObjectLoader gives a plain Object3D. */
const OTHER_TYPE =
  /^(\w+Helper|Audio|AudioListener|PositionalAudio|(Array|Cube)?Camera|Light|LightProbeGrid\w*)$/;

/** The keys that any node may have, besides its object's own properties. */
const KEYS = [
  ...PLACEMENT_KEYS,
  'type',
  'ref',
  'geometry',
  'material',
  'children',
  'instances',
  'scripts',
  'nodes',
  'animation',
  'clips',
  'static',
];

/** How many placements can be made in a few milliseconds. */
const CHILDREN_AT_ONCE = 200;

const batching = lazy(() => import('../static/static.js'));

/** What its file has said of each node. It outlives the reading, since another file may place this one. */
const notes = new WeakMap<Object3D, NodeNote>();

/** The hierarchy of `Object3D.toJSON()` output, or of one node at the top of the file. Either may hold references. */
export async function objectFromJson(scope: Scope, file: JsonObject): Promise<Object3D> {
  const reader = new ObjectReader(scope, file);
  const root = await reader.read(isObject(file.object) ? file.object : file, '');
  scope.own(disposerOf(root));
  reader.bind(root);
  return root;
}

class ObjectReader implements NodeReader {
  private readonly texture: TextureField;
  private readonly animations: Record<string, AnimationClip>;
  private readonly listed = new Map<unknown, JsonObject>();
  private readonly placed = new Map<unknown, Promise<Object3D>>();
  private readonly built = new Map<unknown, Promise<unknown>>();

  constructor(
    private readonly scope: Scope,
    private readonly file: JsonObject,
  ) {
    this.texture = textureFields(scope, file);
    this.animations = objectLoader.parseAnimations(isObject(file.object) ? file.animations : undefined);
    for (const list of ['geometries', 'materials']) {
      for (const json of objectsIn(file[list], list)) this.listed.set(`${list} ${json.uuid}`, json);
    }
  }

  async read(value: unknown, field: string): Promise<Object3D> {
    const json = typeof value === 'string' ? { ref: value } : value;
    if (!isObject(json)) throw wrongValue(field, value, 'a node, or a mesh! or object! reference.');
    const at = (key: string): string => (field ? `${field}.${key}` : key);
    if (json.nodes !== undefined && json.ref === undefined)
      throw badFile(`has "${at('nodes')}" with no "ref" beside it, so there is no model to change.`);

    if (typeof (json.static ?? true) !== 'boolean')
      throw wrongValue(at('static'), json.static, 'true or false.');

    const [made, inner, clips, batcher] = await Promise.all([
      json.ref === undefined ? this.create(json, at) : this.copy(json, field || 'ref', at),
      this.children(json, at),
      json.clips === undefined ? undefined : loadClips(this.scope, json.clips, at('clips')),
      json.static ? batching() : undefined,
    ]);
    // What has a uuid was written by `toJSON()`, and not by hand.
    if (json.uuid === undefined) checkKeys(this.scope, json, [...KEYS, ...Object.keys(made), 'levels']);
    const object =
      json.instances === undefined
        ? made
        : instancedMeshOf(this.scope, made, json.instances, at('instances'));
    place(object, json, at, json.ref !== undefined);
    notes.set(object, {
      isKept: json.name !== undefined || json.static === false,
      field,
      ref: json.ref as string | undefined,
    });
    // Before `nodes`, which may give a node another name than the clips know it by.
    if (clips) addClips(this.scope, object, clips);
    if (json.nodes !== undefined)
      for (const node of await editInnerNodes(this.scope, this, object, json.nodes, at('nodes')))
        notes.set(node, { field, ...notes.get(node), isKept: true });
    for (const child of inner) object.add(child);
    if (object instanceof LOD) {
      for (const level of objectsIn(json.levels, at('levels'))) {
        const child = inner.find(({ uuid }) => uuid === level.object);
        if (child) object.addLevel(child, Number(level.distance), Number(level.hysteresis ?? 0));
      }
    }
    await this.attachBehaviour(object, json, at);
    await batcher?.makeStatic(this.scope, object, notes);
    return object;
  }

  async children({ children = [] }: JsonObject, at: FieldOf): Promise<Object3D[]> {
    if (!Array.isArray(children)) throw wrongValue(at('children'), children, 'a list.');
    const readRange = (from: number, to: number): Promise<Object3D[]> =>
      Promise.all(
        children.slice(from, to).map((child, index) => this.read(child, at(`children[${from + index}]`))),
      );
    if (children.length <= CHILDREN_AT_ONCE) return readRange(0, children.length);
    await yieldToEventLoop();
    // Every file is asked for at once. Each range then waits for the one before it, and for its turn.
    for (const [index, child] of children.entries()) {
      const ref: unknown = isObject(child) ? child.ref : child;
      if (typeof ref === 'string' && !this.placed.has(ref))
        this.original(ref, at(`children[${index}]`)).catch(() => {});
    }
    const nodes: Object3D[] = [];
    for (let from = 0; from < children.length; from += CHILDREN_AT_ONCE) {
      if (this.scope.signal?.aborted) throw aborted();
      nodes.push(...(await readRange(from, from + CHILDREN_AT_ONCE)));
      await yieldToEventLoop();
    }
    return nodes;
  }

  /** The Animator comes first, so that the other scripts find it, and see the pose of this tick. */
  async attachBehaviour(object: Object3D, { animation, scripts }: JsonObject, at: FieldOf): Promise<void> {
    if (animation === undefined && scripts === undefined) return;
    const { attachAnimator, attachScripts } = await this.scope.features.load<typeof Scripts>('scripts');
    if (animation !== undefined) attachAnimator(object, animation, at('animation'));
    if (scripts !== undefined) await attachScripts(this.scope, object, scripts, at('scripts'));
  }

  /** Links what `toJSON()` wrote as uuids of other nodes. */
  bind(root: Object3D): void {
    objectLoader.bindSkeletons(root, objectLoader.parseSkeletons(this.file.skeletons, root));
    root.traverse((object) => {
      const light = object as DirectionalLight;
      if (typeof light.target === 'string')
        light.target = root.getObjectByProperty('uuid', light.target) ?? new Object3D();
    });
  }

  /** A level places few models many times. */
  private original(ref: unknown, field: string): Promise<Object3D> {
    return remembered(this.placed, ref, async () =>
      this.scope.load(parseReference(ref)?.kind === 'object' ? 'object' : 'mesh', ref, field, AS_IN_FILE),
    );
  }

  /** An object has one parent, so each mention of a resource places a copy. */
  private async copy(json: JsonObject, field: string, at: FieldOf): Promise<Object3D> {
    const [original, material] = await Promise.all([
      this.original(json.ref, field),
      this.materials(json.material, at('material')),
    ]);
    const copy = copyObject(original);
    if (material) setMaterial(copy, material);
    return copy;
  }

  /** three's ObjectLoader builds each node, from its own fields and the resources that were loaded for it here. */
  private async create(json: JsonObject, at: FieldOf): Promise<Object3D> {
    const type = String(json.type ?? (json.geometry === undefined ? 'Group' : 'Mesh'));
    if (!TYPES.includes(type) && !OTHER_TYPE.test(type))
      throw wrongValue(
        at('type'),
        type,
        `an object of three, such as "Mesh" or "Group".${didYouMean(type, TYPES)}`,
      );
    const shape = /Mesh$/.test(type)
      ? 'faces'
      : type === 'Points'
        ? 'points'
        : type.startsWith('Line') && 'lines';
    const textureKeys = ['background', 'environment'].filter(
      (key) => type === 'Scene' && json[key] !== undefined && !Number.isInteger(json[key]),
    );
    const [geometry, given, ...textures] = await Promise.all([
      shape ? this.geometry(json.geometry, at('geometry')) : undefined,
      this.materials(json.material, at('material')),
      ...textureKeys.map((key) => this.texture(json[key], at(key), 'envMap')),
    ]);
    const material = given ?? (shape && geometry ? defaultMaterial(this.scope, geometry, shape) : undefined);

    const data: JsonObject = {
      ...json,
      type,
      uuid: json.uuid ?? MathUtils.generateUUID(),
      geometry: 'own',
      material: material && 'own',
      levels: [],
    };
    for (const key of ['children', 'position', 'rotation', 'quaternion', 'scale', 'matrix']) delete data[key];
    for (const key of COLOR_KEYS) if (json[key] !== undefined) data[key] = color(at(key), json[key]);
    for (const key of NUMBER_KEYS)
      if (typeof (json[key] ?? 0) !== 'number') throw wrongValue(at(key), json[key], 'a number.');
    for (const key of textureKeys) data[key] = key;
    const named = Object.fromEntries(textureKeys.map((key, index) => [key, textures[index]]));
    const object = objectLoader.parseObject(
      data,
      { own: geometry },
      { own: material },
      named,
      this.animations,
    );
    if (json.target !== undefined && typeof json.target !== 'string') {
      const target = new Object3D();
      target.position.fromArray(numbers(at('target'), json.target, 3));
      target.updateMatrixWorld();
      Object.assign(object, { target });
    }
    // Geometry that has no groups draws nothing under a list of materials.
    if (Array.isArray(material) && geometry?.groups.length === 0) (object as Mesh).material = material[0];
    return object;
  }

  geometry(value: unknown, field: string): Promise<BufferGeometry> {
    const json = isObject(value) ? value : this.listed.get(`geometries ${value}`);
    if (!json) return this.scope.load('geometry', value, field);
    return this.once(json, async () =>
      this.scope.own(await geometryFromJson(this.scope, json, objectLoader.parseShapes(this.file.shapes))),
    );
  }

  async materials(value: unknown, field: string): Promise<Material | Material[] | undefined> {
    if (value === undefined) return undefined;
    if (Array.isArray(value)) {
      if (value.length === 0 || value.some(Array.isArray))
        throw wrongValue(field, value, 'a material or a list of them.');
      return Promise.all(
        value.map((one, index) => this.materials(one, `${field}[${index}]`) as Promise<Material>),
      );
    }
    const json = isObject(value) ? value : this.listed.get(`materials ${value}`);
    if (!json) return this.scope.load('material', value, field);
    // three had these two types for a list until r85.
    if (json.type === 'MultiMaterial' || json.type === 'MeshFaceMaterial')
      return this.materials(objectsIn(json.materials, field), field);
    return this.once(json, () =>
      materialFromJson(this.scope, json, json.textures ? textureFields(this.scope, json) : this.texture),
    );
  }

  private once<T>(json: JsonObject, build: () => Promise<T>): Promise<T> {
    return remembered(this.built, json, build) as Promise<T>;
  }
}
