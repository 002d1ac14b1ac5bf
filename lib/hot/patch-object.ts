import {
  Skeleton,
  type Bone,
  type DirectionalLight,
  type LOD,
  type Mesh,
  type Object3D,
  type SkinnedMesh,
  type InstancedMesh,
} from 'three';
import { nodesOf, remembered } from '../base/collections.js';
import type { GraphNode } from '../graph/graph.js';
import { copyObject, origins, retarget } from '../kinds/object/copy.js';
import { instancesOf } from '../kinds/object/instances.js';
import { applyShadowMaterials } from '../kinds/object/shadows.js';
import { variants } from '../kinds/object/variants.js';
import { disposeObject, disposerOf } from '../scripts/attachments.js';
import { patchClip, patchNode, isSame } from './patch-node.js';

// Three hierarchies take part in a save: what the file said before, what it says now, and the live one, which the
// app has changed since. `origins` leads from a live node to the first, and afterwards to the second.

/** For a hierarchy that is no copy of a template. `original` is another build of the same version of its file. */
export function linkToOriginal(live: Object3D, original: Object3D): void {
  for (const [from, node] of pairNodes(original, live)) if (!origins.has(node)) origins.set(node, from);
}

/** Applies what a file has changed to its resource, and to the app's copies. Nodes that are still in it stay. */
export function patchObject(resource: GraphNode, fresh: Object3D): void {
  const value = resource.value as Object3D;
  if (!origins.has(value)) linkToOriginal(value, guessOriginal(value, fresh));
  const before = origins.get(value) as Object3D;
  const pairs = pairNodes(before, fresh);
  keepUnchangedParts(pairs);

  const original = new Set(nodesOf(before));
  const own = new Set(nodesOf(value));
  const live = new Map<Object3D, Object3D>();
  for (const node of [...own, ...instancesOf(resource).flatMap(nodesOf<Object3D>)]) {
    const source = origins.get(node);
    const old = source && own.has(source) ? origins.get(source) : source;
    if (old && original.has(old)) live.set(node, old);
  }

  const kept = new Set(pairs.values());
  const added: Object3D[] = [];
  for (const [node, old] of live) {
    const next = pairs.get(old);
    if (!next) {
      if (old.parent && pairs.has(old.parent)) node.removeFromParent();
      disposeObject(node);
      continue;
    }
    origins.set(node, next);
    patchNode(node, old, next);
    for (const child of next.children.filter((one) => !kept.has(one))) {
      const copy = copyObject(child);
      resource.own(disposerOf(copy).dispose);
      added.push(...nodesOf(copy));
      node.add(copy);
    }
  }
  const staying = [...live].filter(([, old]) => pairs.has(old)).map(([node]) => node);
  for (const node of [...staying, ...added]) relink(node, origins.get(node) as Object3D);
  for (const [node, old] of live) if (old === before) applyShadowMaterials(node);
}

/** What an app's own reader has made cannot be built again as it was, so its children are known by their names. */
function guessOriginal(live: Object3D, fresh: Object3D): Object3D {
  const names = new Set(fresh.children.map(({ name }) => name));
  const children = live.children.filter(({ name }) => names.has(name)).map((child) => child.clone());
  const { geometry, material } = live as Mesh;
  const original = Object.assign(fresh.clone(false), geometry && { geometry, material });
  for (const child of children) original.add(child);
  return original;
}

/** Each build has geometries and materials of its own, but the app may hold the ones that it has. */
function keepUnchangedParts(pairs: Map<Object3D, Object3D>): void {
  const kept = new Map<unknown, unknown>();
  const keep = (old: unknown, next: unknown): unknown =>
    remembered(kept, next, () => (isSame(old, next) ? old : next));
  for (const [old, next] of pairs as Map<Mesh, Mesh>) {
    if (!next.geometry) continue;
    const materials = [next.material].flat().map((one, at) => keep([old.material].flat()[at], one));
    Object.assign(next, {
      geometry: keep(old.geometry, next.geometry),
      material: Array.isArray(next.material) ? materials : materials[0],
    });
  }
}

/** Points a live node's bones, target, levels and clips at the live nodes that its file means. */
function relink(node: Object3D, fresh: Object3D): void {
  const { skeleton } = fresh as Partial<SkinnedMesh>;
  if (skeleton && (node as SkinnedMesh).isSkinnedMesh) {
    const mesh = node as SkinnedMesh;
    const bones = liveNear(node, skeleton.bones) as Bone[];
    if (isSame(bones, mesh.skeleton.bones)) mesh.skeleton.boneInverses = skeleton.boneInverses;
    else {
      mesh.skeleton.dispose();
      mesh.skeleton = new Skeleton(bones, skeleton.boneInverses);
    }
  }
  const { target } = fresh as Partial<DirectionalLight>;
  if (target?.parent) (node as DirectionalLight).target = liveNear(node, [target])[0];
  if ((fresh as LOD).isLOD && (node as LOD).isLOD) {
    const { levels } = fresh as LOD;
    const objects = liveNear(
      node,
      levels.map(({ object }) => object),
    );
    (node as LOD).levels.splice(
      0,
      Infinity,
      ...levels.map((level, at) => ({ ...level, object: objects[at] })),
    );
  }
  const materials = variants.get(fresh);
  if (materials) variants.set(node, materials);
  if (fresh.animations.length === 0) return;
  const ids = new Map(nodesOf(node).map((inner) => [origins.get(inner)?.uuid ?? '', inner.uuid]));
  node.animations = fresh.animations.map((clip) =>
    patchClip(
      node.animations.find(({ name }) => name === clip.name),
      retarget(clip, ids),
    ),
  );
}

/** A scene can hold many copies of a file. The nodes of the same copy are the nearest ones. */
function liveNear(node: Object3D, wanted: readonly Object3D[]): Object3D[] {
  const found = new Map<Object3D | undefined, Object3D>();
  for (let at: Object3D | null = node; at && !wanted.every((one) => found.has(one)); at = at.parent)
    at.traverse((inner) => found.has(origins.get(inner)) || found.set(origins.get(inner), inner));
  return wanted.map((one) => found.get(one) ?? one);
}

interface Traits {
  name: string;
  place: string;
  shapes: string;
}

/** From the surest sign that two siblings are one node to the weakest. Among equals, their order decides. */
const SIGNS: (keyof Traits)[][] = [
  ['name', 'shapes', 'place'],
  ['name', 'shapes'],
  ['name', 'place'],
  ['name'],
  ['shapes', 'place'],
];

/** For each node of one version of a hierarchy, the node that it has become in the next, if it is still there. */
function pairNodes(before: Object3D, after: Object3D): Map<Object3D, Object3D> {
  const pairs = new Map([[before, after]]);
  for (const [parent, next] of pairs) {
    const unpaired = new Map(next.children.map((child) => [child, traitsOf(child)]));
    const seeking = new Map(parent.children.map((child) => [child, traitsOf(child)]));
    for (const sign of SIGNS) {
      const keyOf = (node: Object3D, traits: Traits): string =>
        [node.type, (node as InstancedMesh).isInstancedMesh, ...sign.map((trait) => traits[trait])].join(
          '\0',
        );
      const candidates = new Map<string, Object3D[]>();
      for (const [node, traits] of [...unpaired].reverse())
        remembered(candidates, keyOf(node, traits), (): Object3D[] => []).push(node);
      for (const [node, traits] of seeking) {
        const match = candidates.get(keyOf(node, traits))?.pop();
        if (!match) continue;
        pairs.set(node, match);
        seeking.delete(node);
        unpaired.delete(match);
      }
    }
  }
  return pairs;
}

function traitsOf(node: Object3D): Traits {
  const sizes = nodesOf(node).map((inner) => (inner as Partial<Mesh>).geometry?.attributes.position?.count);
  const place = [node.position, node.quaternion, node.scale].map((part) => part.toArray());
  return { name: node.name, place: place.join(), shapes: sizes.join() };
}
