import {
  BoxGeometry,
  PerspectiveCamera,
  type Camera,
  Line,
  Mesh,
  Points,
  Sprite,
  type Material,
  type Object3D,
  type SpriteMaterial,
  type Texture,
} from 'three';
import { nodesOf, remembered } from '../base/collections.js';
import { paced } from '../base/pacing.js';
import type { GraphNode } from '../graph/graph.js';
import type { Renderer } from '../kinds/scope/scope.js';
import { compileError } from './compile-error.js';

/** What `setRenderer` was given. */
export interface Rendering {
  renderer: Renderer;
  scene?: Object3D;
  camera?: Camera;
}

const DRAWN_KINDS = new Set<string | undefined>(['texture', 'material', 'mesh', 'object']);

const uploaded = new WeakMap<Renderer, WeakSet<object>>();

/** Uploads the textures and compiles the programs of all that `root` holds, so that the first frame need not. */
export async function warmUp(
  { renderer, scene, camera = new PerspectiveCamera() }: Rendering,
  root: GraphNode,
): Promise<void> {
  const done = remembered(uploaded, renderer, () => new WeakSet());
  // The nodes under a resource are parts, which are never drawn.
  const nodes = [...root.reach()].filter(({ id, state }) => state === 'built' && DRAWN_KINDS.has(id?.role));
  const objects = nodes.flatMap(({ value }) => ((value as Object3D).isObject3D ? (value as Object3D) : []));
  const materials = new Set(objects.flatMap(materialsOf));
  for (const { value } of nodes) {
    if (!(value as Material).isMaterial || materials.has(value as Material)) continue;
    materials.add(value as Material);
    objects.push(sampleObjectFor(value as Material));
  }

  const textures = new Set(
    [...nodes.map(({ value }) => value), ...[...materials].flatMap(valuesOf)].filter(isTexture),
  );
  await Promise.all(
    [...textures]
      .filter((texture) => !done.has(texture))
      .map((texture) => paced(() => root.state === 'closed' || renderer.initTexture(texture))),
  );
  if (root.state === 'closed') return;
  for (const texture of textures) done.add(texture);

  const fresh = objects.filter((object) => !done.has(object));
  // three polls a material until its program is ready, and would fail if that were disposed meanwhile.
  const guard = root.graph.root();
  for (const node of root.held) guard.keep(node);
  try {
    await Promise.all(fresh.map((object) => paced(() => renderer.compileAsync(object, camera, scene))));
    for (const material of materials) {
      const error = compileError(renderer, material, root);
      if (error) throw error;
    }
    for (const object of fresh) done.add(object);
  } finally {
    guard.close();
  }
}

const isTexture = (value: unknown): value is Texture =>
  (value as Texture | undefined)?.isTexture === true && Boolean((value as Texture).image);

function valuesOf(material: Material): unknown[] {
  const { uniforms = {} } = material as { uniforms?: Record<string, { value: unknown }> };
  return [...Object.values(material), ...Object.values(uniforms).flatMap(({ value }) => value)];
}

const materialsOf = (root: Object3D): Material[] =>
  nodesOf(root).flatMap((object) => (object as Partial<Mesh>).material ?? []);

/** A program depends on what it draws, so a material that is loaded alone is compiled for the likeliest object. */
export function sampleObjectFor(material: Material): Object3D {
  if (material.type.startsWith('Sprite')) return new Sprite(material as SpriteMaterial);
  if (material.type.startsWith('Points')) return new Points(new BoxGeometry(), material);
  return material.type.startsWith('Line')
    ? new Line(new BoxGeometry(), material)
    : new Mesh(new BoxGeometry(), material);
}
