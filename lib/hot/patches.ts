import { BufferGeometry, Camera, Material, Object3D, Texture, WebGLRenderer, type Mesh } from 'three';
import { nodesOf } from '../base/collections.js';
import { compileError } from '../gpu/compile-error.js';
import { sampleObjectFor } from '../gpu/warm-up.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import type { BundledNodeMaterial } from '../kinds/material/node-material.js';
import type { Uniforms } from '../kinds/material/uniforms.js';
import { origins } from '../kinds/object/copy.js';
import { instancesOf } from '../kinds/object/instances.js';
import { applyShadowMaterials } from '../kinds/object/shadows.js';
import { DecodedImage } from '../kinds/texture/decoded-image.js';
import type { ScriptType } from '../scripts/script.js';
import { patchObject } from './patch-object.js';

/** Who has to be built again: nobody, the node's holders, the models that place it, or the cube textures that have an image as a face. */
type Reach = 'nobody' | 'holders' | 'models' | 'cubes';

/** Brings a node up to date: by changing the object that the app has where that can be done, else by replacing it. */
export async function applyValue(node: GraphNode, value: unknown, fileChanged: boolean): Promise<Reach> {
  const old = node.value;
  const replace = (): void => void Object.assign(node, { value, promise: Promise.resolve(value) });
  if (old === value) return 'nobody';
  if (old instanceof DecodedImage) {
    old.replace((value as DecodedImage).template);
    return 'cubes';
  }
  if (old instanceof Material) {
    const material = value as Material;
    checkCompiles(material, node);
    if (old.constructor === material.constructor) patchMaterial(old, material, fileChanged);
    else replace();
    for (const mesh of liveObjects(node.graph) as Set<Mesh>) {
      if (![mesh.material].flat().includes(old)) continue;
      const current = (one: Material): Material => (one === old ? (node.value as Material) : one);
      mesh.material = Array.isArray(mesh.material) ? mesh.material.map(current) : current(mesh.material);
      applyShadowMaterials(mesh);
    }
  } else if (old instanceof BufferGeometry || old instanceof Texture) {
    old.dispose();
    old.copy(value as BufferGeometry & Texture);
  } else if (old instanceof Object3D) {
    patchObject(node, value as Object3D);
    return 'models';
  } else {
    if (node.id?.role === 'script')
      (await import('../scripts/redefine.js')).redefine(node.value as ScriptType, value as ScriptType);
    replace();
    return node.id?.role === 'script' ? 'nobody' : 'holders';
  }
  // A static level has copied a geometry's vertices, and has taken equal materials for one.
  return old instanceof Texture ? 'nobody' : 'models';
}

/** The objects of every resource, the copies that were made of them, and what they were copied from. */
function liveObjects(graph: Graph): Set<Object3D> {
  const objects = new Set<Object3D>();
  for (const node of graph.all()) {
    if (node.value instanceof Object3D) node.value.traverse((object) => objects.add(object));
    for (const object of instancesOf(node).flatMap(nodesOf)) objects.add(object);
  }
  for (const object of objects) objects.add(origins.get(object) ?? object);
  return objects;
}

/** Uniform objects stay, because the app may hold them. Their values change only when the material's own file has. */
function patchMaterial(
  old: Material & { uniforms?: Uniforms },
  fresh: Material & { uniforms?: Uniforms },
  fileChanged: boolean,
): void {
  const { uniforms } = old;
  old.dispose();
  old.copy(fresh).needsUpdate = true;
  if (!uniforms) return;
  if ('connect' in old) return keepUniformNodes(old as BundledNodeMaterial, uniforms, fileChanged);
  for (const [name, { value }] of Object.entries(fresh.uniforms ?? {})) {
    if (fileChanged || !uniforms[name]) (uniforms[name] ??= { value }).value = value;
  }
  old.uniforms = uniforms;
}

/** A node has one type for good, so a uniform whose type has changed is a new one. */
function keepUniformNodes(material: BundledNodeMaterial, kept: Uniforms, fileChanged: boolean): void {
  const typeOf = (value: unknown): unknown => Object(value).constructor;
  const uniforms = Object.entries(material.uniforms).map(([name, fresh]) => {
    if (typeOf(kept[name]?.value) !== typeOf(fresh.value)) return [name, fresh];
    if (fileChanged) kept[name].value = fresh.value;
    return [name, kept[name]];
  });
  material.connect(Object.fromEntries(uniforms));
}

let testRenderer: WebGLRenderer | undefined;

/** A renderer of our own, so that a broken shader is found before it replaces one that works, `setRenderer` or not. */
function checkCompiles(material: Material, node: GraphNode): void {
  if (!('uniforms' in material) || 'isNodeMaterial' in material) return;
  testRenderer ??= new WebGLRenderer();
  testRenderer.compile(sampleObjectFor(material), new Camera());
  const error = compileError(testRenderer, material, node);
  material.dispose();
  if (error) throw error;
}
