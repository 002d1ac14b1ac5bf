import { Material, REVISION, type Texture } from 'three';
import type * as WebGpu from 'three/webgpu';
import { remembered } from '../../base/collections.js';
import { BundleError, badFile, messageOf } from '../../base/error.js';
import { isObject, wrongValue, type JsonObject } from '../../formats/json.js';
import { namesModule } from '../../formats/mentions.js';
import { suggestName } from '../../names/nearest.js';
import type { Scope } from '../scope/scope.js';
import type { TextureField } from '../texture/texture-json.js';
import type { MaterialType } from './chunks.js';
import { readFunctions, type NodeFactory, type Three, type UniformNodes } from './node-functions.js';
import { copyOf, readUniforms } from './uniforms.js';

/** One of three's node materials, which can make its nodes again for other uniforms. */
export interface BundledNodeMaterial extends Material {
  uniforms: UniformNodes;
  /** The file that describes it, for messages. */
  file: string;
  /** Gives the material these uniforms, and a node from each factory. */
  connect(uniforms: UniformNodes, factories?: ReadonlyMap<string, NodeFactory>): void;
}

const subclasses = new WeakMap<MaterialType, MaterialType>();

/** The library never imports `three/webgpu` itself, or an app on a three that lacks it could not be bundled. */
async function loadThree(scope: Scope): Promise<Three> {
  const advice = `Name it and "three/tsl" in RequireJS's paths, in the import map, or in createLibrary's modules option.`;
  const three = (await scope.require('three/webgpu').catch((cause: unknown) => {
    const remedy = Number(REVISION) < 172 ? `Update three from r${REVISION} to r172 or later.` : advice;
    const problem = `is a node material, which needs "three/webgpu", and that did not load. ${remedy}`;
    throw new BundleError('UNSUPPORTED', problem, { cause });
  })) as Three | undefined;
  if (three?.Material === Material && three.TSL) return three;
  const problem = `is a node material, and the app's "three/webgpu" is not of the same three as its "three". ${advice}`;
  throw new BundleError('UNSUPPORTED', problem);
}

/** The class that `type` names, if this three has it. */
export async function nodeMaterialType(scope: Scope, type: string): Promise<MaterialType | undefined> {
  const three = await loadThree(scope);
  const Base = Reflect.get(three, type) as MaterialType | undefined;
  return Base && remembered(subclasses, Base, () => withNodes(Base, three));
}

/** A subclass, because three's `clone()` would share the nodes, and with them the uniforms. */
function withNodes(Base: MaterialType, three: Three): MaterialType {
  class WithNodes extends Base implements BundledNodeMaterial {
    uniforms: UniformNodes = {};
    file = '';
    #factories: ReadonlyMap<string, NodeFactory> = new Map();
    #made = new Map<string, unknown>();

    connect(uniforms: UniformNodes, factories = this.#factories): void {
      this.#made = new Map(Array.from(factories, ([slot, make]) => [slot, make(uniforms)]));
      this.#factories = factories;
      Object.assign(this, { uniforms }, Object.fromEntries(this.#made));
    }

    override copy(source: Material): this {
      // three would copy into a texture that this material has, which others share.
      for (const [key, value] of Object.entries(this))
        if (value?.isTexture || value?.isNode) Reflect.set(this, key, null);
      this.uniforms = {};
      super.copy(source);
      if (!(#factories in source)) return this;
      const uniforms = Object.entries(source.uniforms).map(
        ([name, { value }]) => [name, uniformNode(three, name, copyOf(value))] as const,
      );
      // A node that the app has put in a slot is shared, as in three.
      const ours = [...source.#factories].filter(
        ([slot]) => Reflect.get(source, slot) === source.#made.get(slot),
      );
      this.connect(Object.fromEntries(uniforms), new Map(ours));
      return this;
    }

    /** Only WebGLRenderer calls this. It has no shader for the material, and would fail with a TypeError. */
    override onBeforeCompile({ vertexShader }: { vertexShader?: string }): void {
      if (vertexShader) return;
      const problem = `has a node material, which WebGLRenderer cannot draw. Use WebGPURenderer, which also runs on WebGL 2, or a ${this.type.replace('Node', '')} with "chunks".`;
      throw new BundleError('UNSUPPORTED', problem, { ref: this.file });
    }
  }
  return Object.defineProperty(WithNodes, 'name', { value: Base.name });
}

function uniformNode({ TSL }: Three, name: string, value: unknown): UniformNodes[string] {
  const { isTexture, isCubeTexture, toArray } = Object(value) as Record<string, unknown>;
  if (isCubeTexture) return TSL.cubeTexture(value as WebGpu.CubeTexture);
  if (isTexture) return TSL.texture(value as Texture);
  if (typeof value === 'number' || typeof value === 'boolean' || toArray) return TSL.uniform(value as number);
  throw wrongValue(`uniforms.${name}`, value, 'a number, boolean, vector, colour, matrix or texture.');
}

export async function setNodes(
  scope: Scope,
  material: Material,
  json: JsonObject,
  texture: TextureField,
): Promise<void> {
  const { nodes = {} } = json;
  if (!isObject(nodes)) throw wrongValue('nodes', nodes, 'an object, such as { "colorNode": "./color.js" }.');
  const slots = Object.keys(material).filter((key) => key.endsWith('Node'));
  const misplaced = slots.find((slot) => slot in json);
  if (misplaced) throw badFile(`has "${misplaced}" outside "nodes". Move it there.`, { field: misplaced });

  const three = await loadThree(scope);
  const factories = Object.entries(nodes).map(async ([slot, given]) => {
    const field = `nodes.${slot}`;
    if (!slots.includes(slot)) {
      const hint = suggestName(slots.includes(`${slot}Node`) ? `${slot}Node` : slot, slots);
      throw badFile(`has the node "${slot}", which ${material.type} lacks.${hint}`, { field });
    }
    const make = namesModule(given)
      ? readModule(scope, given, field)
      : readFunctions(scope, three, given, field);
    return [slot, await make] as const;
  });
  const [values, ...made] = await Promise.all([readUniforms(json.uniforms, texture), ...factories]);
  const uniforms = Object.entries(values).map(([name, { value }]) => [name, uniformNode(three, name, value)]);
  Object.assign(material as BundledNodeMaterial, { file: scope.label }).connect(
    Object.fromEntries(uniforms),
    new Map(made),
  );
}

async function readModule(scope: Scope, id: string, field: string): Promise<NodeFactory> {
  const exported = await scope.require(id);
  // A compiler's AMD output has the function under `default`.
  const make = isObject(exported) && exported.default ? exported.default : exported;
  const fault = (problem: string, cause?: unknown): BundleError =>
    badFile(`has ${id} for "${field}", which ${problem}`, { field, cause });
  if (typeof make !== 'function')
    throw fault("should export a function, as in define(['three/tsl'], ({ uv }) => (uniforms) => uv()).");

  return (uniforms) => {
    // TSL's `Fn` asks its argument for flags such as `isNode`.
    const get = (known: UniformNodes, name: string | symbol): unknown => {
      if (typeof name === 'symbol' || name in known || /^is[A-Z]/.test(name)) return Reflect.get(known, name);
      throw fault(
        `reads a uniform "${name}" that the material lacks.${suggestName(name, Object.keys(known))}`,
      );
    };
    let node: unknown;
    try {
      node = make(new Proxy({ ...uniforms }, { get }));
    } catch (cause) {
      throw cause instanceof BundleError ? cause : fault(`threw an error: ${messageOf(cause)}`, cause);
    }
    // Null leaves the slot as three has it.
    if (node === null || Object(node).isNode) return node as WebGpu.Node | null;
    throw fault(`should return a node, and returned ${typeof node}.`);
  };
}
