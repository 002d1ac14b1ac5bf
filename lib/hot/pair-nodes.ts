import type { InstancedMesh, Mesh, Object3D } from 'three';
import { nodesOf } from '../base/nodes-of.js';
import { remembered } from '../base/remembered.js';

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
export function pairNodes(before: Object3D, after: Object3D): Map<Object3D, Object3D> {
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
