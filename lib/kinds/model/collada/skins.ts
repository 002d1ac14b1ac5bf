import type { Warn } from '../../../base/warning.js';
import {
  append,
  byId,
  childrenOf,
  descendantsOf,
  labelOf,
  numbersIn,
  remove,
  rename,
  targetOf,
  wordsIn,
} from './xml.js';

/** three finds a skin's joints only by `sid`, among JOINT nodes under a `<skeleton>`. Files also use ids, and omit either. */
export function tidySkins(root: Element, warn: Warn): void {
  const nodes = byId(root, 'node');
  const bySid = new Map([...nodes.values()].map((node) => [node.getAttribute('sid'), node]));
  const controllers = byId(root, 'controller');
  for (const instance of descendantsOf(root, 'instance_controller')) {
    const controller = controllers.get(targetOf(instance, 'url')) as Element;
    const [skin] = childrenOf(controller, 'skin');
    const [list] = descendantsOf(skin, 'Name_array', 'IDREF_array');
    const isById = list?.nodeName === 'IDREF_array';
    const names = wordsIn(list);
    const joints = names.flatMap((name) => (isById ? undefined : bySid.get(name)) ?? nodes.get(name) ?? []);
    const [weights] = childrenOf(skin, 'vertex_weights');
    if (!weights || joints.length === 0 || joints.length < names.length) {
      warn(
        'LEFT_OUT',
        `lacks joints or weights of the skin "${labelOf(controller)}", so its mesh does not bend.`,
      );
      rename(instance, 'instance_geometry', { url: `#${targetOf(skin, 'source')}` });
      continue;
    }
    if (numbersIn(childrenOf(weights, 'vcount')[0]).some((count) => count > 4))
      warn(
        'LEFT_OUT',
        `binds vertices of the skin "${labelOf(controller)}" to more than four joints. The four strongest are kept.`,
      );
    for (const joint of joints) {
      joint.setAttribute('type', 'JOINT');
      if (!joint.getAttribute('sid')) joint.setAttribute('sid', joint.getAttribute('id') ?? '');
    }
    append(
      list.parentNode as Element,
      'Name_array',
      {},
      joints.map((joint) => joint.getAttribute('sid')).join(' '),
    );
    remove(list);
    for (const skeleton of childrenOf(instance, 'skeleton')) {
      skeleton.textContent = skeleton.textContent.trim();
      if (!nodes.has(skeleton.textContent.slice(1))) remove(skeleton);
    }
    if (childrenOf(instance, 'skeleton').length > 0) continue;
    for (const joint of joints.filter(({ parentNode }) => !joints.includes(parentNode as Element)))
      append(instance, 'skeleton', {}, `#${joint.getAttribute('id')}`);
  }
}
