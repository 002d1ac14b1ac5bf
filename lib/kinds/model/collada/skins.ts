import { remembered } from '../../../base/remembered.js';
import type { Warn } from '../../../base/warning.js';
import type { MeshFacts } from './collada-mesh.js';
import { jointListOf, tidyWeights, weightsOf } from './skin-weights.js';
import {
  append,
  byId,
  childrenOf,
  descendantsOf,
  labelOf,
  remove,
  rename,
  targetOf,
  wordsIn,
} from './xml.js';

const INSTANCES = ['geometry', 'controller', 'camera', 'light'].map((kind) => `instance_${kind}`);

/** Leaves the controllers that are placed and sound. The mesh of any other is placed without its skin. */
export function tidySkins(root: Element, meshes: Map<string, MeshFacts>, warn: Warn): void {
  const nodes = byId(root, 'node');
  const bySid = new Map([...nodes.values()].map((node) => [node.getAttribute('sid'), node]));
  const controllers = byId(root, 'controller');
  const jointsOf = new Map<Element, Element[] | undefined>();
  for (const instance of descendantsOf(root, 'instance_controller')) {
    if (instance.parentNode?.nodeName !== 'node') continue;
    const controller = controllers.get(targetOf(instance, 'url')) as Element;
    const [skin] = childrenOf(controller, 'skin');
    const geometry = targetOf(skin, 'source');
    if (!jointsOf.has(controller)) {
      // three takes the first letter off each address, and fails where there is none.
      for (const one of [skin, ...descendantsOf(skin, 'input')])
        one.setAttribute('source', `#${targetOf(one, 'source')}`);
      const isSound = tidyWeights(skin, meshes.get(geometry)?.vertexCount ?? 0, warn);
      jointsOf.set(controller, isSound ? tidyJoints(skin, nodes, bySid) : undefined);
    }
    const joints = jointsOf.get(controller);
    if (joints) {
      tidySkeletons(instance, joints, nodes);
      continue;
    }
    warn(
      'LEFT_OUT',
      `lacks joints or weights of the skin "${labelOf(controller)}", so its mesh does not bend.`,
    );
    rename(instance, 'instance_geometry', { url: `#${geometry}` });
  }
  for (const controller of descendantsOf(root, 'controller'))
    if (!jointsOf.get(controller)) remove(controller);
  warnOfSharedGeometries(descendantsOf(root, 'skin'), warn);
}

/** three keeps the weights with the geometry, and builds that once. */
function warnOfSharedGeometries(skins: readonly Element[], warn: Warn): void {
  const firstSkins = new Map<string, Element>();
  for (const skin of skins) {
    const geometry = targetOf(skin, 'source');
    const first = remembered(firstSkins, geometry, () => skin);
    if (first !== skin && weightsOf(first) !== weightsOf(skin))
      warn(
        'LEFT_OUT',
        `has skins with different weights on the geometry "${geometry}". One set serves them all.`,
      );
  }
}

/** three finds a skin's joints only by `sid`, and only among JOINT nodes. Files also use ids, and omit either. */
function tidyJoints(
  skin: Element,
  nodes: Map<string, Element>,
  bySid: Map<string | null, Element>,
): Element[] | undefined {
  const list = jointListOf(skin);
  const isById = list?.nodeName === 'IDREF_array';
  const names = wordsIn(list);
  const joints = names.flatMap((name) => (isById ? undefined : bySid.get(name)) ?? nodes.get(name) ?? []);
  if (!list || joints.length === 0 || joints.length < names.length) return undefined;
  for (const joint of joints) {
    joint.setAttribute('type', 'JOINT');
    if (!joint.getAttribute('sid')) joint.setAttribute('sid', joint.getAttribute('id') ?? '');
    // three makes no bone of a node that holds one thing, but puts that thing in its place.
    const held = childrenOf(joint, 'node', ...INSTANCES);
    if (held.length === 1 && held[0].nodeName !== 'node')
      append(joint, 'node', { id: `held by ${joint.getAttribute('id')}` }).appendChild(held[0]);
  }
  append(
    list.parentNode as Element,
    'Name_array',
    {},
    joints.map((joint) => joint.getAttribute('sid')).join(' '),
  );
  remove(list);
  return joints;
}

/** three looks for joints only under an instance's `<skeleton>`s. */
function tidySkeletons(instance: Element, joints: readonly Element[], nodes: Map<string, Element>): void {
  for (const skeleton of childrenOf(instance, 'skeleton')) {
    skeleton.textContent = skeleton.textContent.trim();
    if (!nodes.has(skeleton.textContent.slice(1))) remove(skeleton);
  }
  const roots = new Set(
    childrenOf(instance, 'skeleton').map(({ textContent }) => nodes.get(textContent.slice(1))),
  );
  const searched = new Set<Node | undefined>([...roots, ...joints]);
  for (const joint of new Set(joints)) {
    let above = joint.parentNode;
    while (above && !searched.has(above)) above = above.parentNode;
    if (!above && !roots.has(joint)) append(instance, 'skeleton', {}, `#${joint.getAttribute('id')}`);
  }
}
