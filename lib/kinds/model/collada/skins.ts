import { remembered } from '../../../base/collections.js';
import type { Warn } from '../../../base/warning.js';
import type { MeshFacts } from './collada-mesh.js';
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
  numbersIn,
  semanticOf,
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

/** The list of values that the input with this semantic points at, among a skin's sources. */
function listOf(skin: Element, ownerName: string, semantic: string): { list?: Element; offset: number } {
  const inputs = childrenOf(skin, ownerName).flatMap((owner) => childrenOf(owner, 'input'));
  const input = inputs.find((one) => semanticOf(one) === semantic);
  const id = input && targetOf(input, 'source');
  const source = childrenOf(skin, 'source').find((one) => one.getAttribute('id') === id);
  const list = source && childrenOf(source, 'float_array', 'Name_array', 'IDREF_array')[0];
  return { list, offset: parseInt(input?.getAttribute('offset') ?? '') };
}

const jointListOf = (skin: Element): Element | undefined => listOf(skin, 'joints', 'JOINT').list;

/** Equal for two skins that bind a geometry alike, once they are tidy. */
const weightsOf = (skin: Element): string =>
  [...childrenOf(skin, 'vertex_weights'), listOf(skin, 'vertex_weights', 'WEIGHT').list]
    .map(wordsIn)
    .join('/');

/**
 * Leaves each vertex with those of its weights that are numbers and name a joint, since three checks none of them.
 * Returns false for a skin that lacks a part, or whose counts do not fit its lists.
 */
function tidyWeights(skin: Element, vertexCount: number, warn: Warn): boolean {
  const jointCount = wordsIn(jointListOf(skin)).length;
  const inverses = numbersIn(listOf(skin, 'joints', 'INV_BIND_MATRIX').list);
  const [joint, weight] = ['JOINT', 'WEIGHT'].map((semantic) => listOf(skin, 'vertex_weights', semantic));
  const [countList, pairList] = ['vcount', 'v'].map((name) =>
    childrenOf(skin, 'vertex_weights')
      .flatMap((owner) => childrenOf(owner, name))
      .at(0),
  );
  const [counts, pairs, weights] = [countList, pairList, weight.list].map(numbersIn);
  const isWhole =
    inverses.length >= 16 * jointCount &&
    inverses.every(Number.isFinite) &&
    [joint, weight].every(({ offset }) => offset === 0 || offset === 1) &&
    counts.every((count) => Number.isInteger(count) && count >= 0) &&
    2 * counts.reduce((sum, count) => sum + count, 0) <= pairs.length;
  if (!isWhole || !countList || !pairList || !weight.list) return false;

  let at = 0;
  let isDamaged = counts.length < vertexCount;
  const kept = Array.from({ length: vertexCount }, (_, vertex) => {
    const own = Array.from({ length: counts[vertex] ?? 0 }, () => pairs.slice(at, (at += 2)));
    const sound = own.filter(
      ({ [joint.offset]: index, [weight.offset]: place }) =>
        Number.isInteger(index) && index >= 0 && index < jointCount && Number.isFinite(weights[place]),
    );
    isDamaged ||= sound.length < own.length;
    return sound;
  });
  countList.textContent = kept.map(({ length }) => length).join(' ');
  pairList.textContent = kept.flat(2).join(' ');

  const name = labelOf(skin.parentNode as Element);
  if (isDamaged)
    warn(
      'LEFT_OUT',
      `has weights in the skin "${name}" that are missing or name no joint. A vertex with no other follows the first joint.`,
    );
  if (kept.some(({ length }) => length > 4))
    warn(
      'LEFT_OUT',
      `binds vertices of the skin "${name}" to more than four joints. The four strongest are kept.`,
    );
  return true;
}
