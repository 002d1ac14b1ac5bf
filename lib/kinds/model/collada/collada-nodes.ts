import { badFile, overLimit } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import type { Warn } from '../../../base/warning.js';
import type { Blemish } from './collada-mesh.js';
import { TRANSFORM_SIZES } from './transforms.js';
import { append, byId, childrenOf, descendantsOf, labelOf, numbersIn, remove, targetOf } from './xml.js';

/** Removes what a node places and the file does not have, or cannot draw. */
export function tidyInstances(root: Element, warn: Warn, blemish: Blemish): void {
  const geometries = byId(root, 'geometry');
  const canBuild: Record<string, (element: Element) => boolean> = {
    node: () => true,
    geometry: (geometry) => childrenOf(geometry, 'mesh').length > 0,
    controller: (controller) =>
      childrenOf(controller, 'skin').some((skin) => {
        const geometry = geometries.get(targetOf(skin, 'source'));
        return geometry && canBuild.geometry(geometry);
      }),
    camera: (camera) => childrenOf(camera, 'optics').length > 0,
    light: (light) => descendantsOf(light, 'ambient', 'directional', 'point', 'spot').length > 0,
  };
  for (const [kind, isUsable] of Object.entries(canBuild)) {
    const known = byId(root, kind);
    // An instance with no address does not mean an element with no id.
    known.delete('');
    for (const instance of descendantsOf(root, `instance_${kind}`)) {
      if (instance.parentNode?.nodeName !== 'node') continue;
      const placed = known.get(targetOf(instance, 'url'));
      const what = `places the ${kind} "${instance.getAttribute('url')}"`;
      instance.setAttribute('url', `#${targetOf(instance, 'url')}`);
      if (placed && isUsable(placed)) continue;
      if (placed)
        warn(
          'LEFT_OUT',
          `${what}, a <${childrenOf(placed).at(0)?.nodeName ?? kind}> that cannot be drawn. It is left out.`,
        );
      else blemish(`${what}, which it does not have`);
      remove(instance);
    }
  }
}

export function tidyNodes(root: Element, limits: Limits, warn: Warn): void {
  dropUnsoundTransforms(root, warn);
  const nodes = giveUniqueIds(root);
  const scenes = descendantsOf(root, 'visual_scene');
  if (scenes.length === 0) throw badFile('is a Collada file with no visual scene.');
  chooseScene(root, scenes[0], warn);
  const sizes = new Map<Element, number>();
  const count = scenes.reduce((sum, one) => sum + placedNodes(one, nodes, sizes), 0);
  if (count > limits.entries) throw overLimit(`places ${count} nodes`, 'entries', limits.entries);
}

function dropUnsoundTransforms(root: Element, warn: Warn): void {
  for (const node of descendantsOf(root, 'node')) {
    for (const transform of childrenOf(node, ...Object.keys(TRANSFORM_SIZES))) {
      const values = numbersIn(transform);
      const size = TRANSFORM_SIZES[transform.nodeName];
      if (values.length === size && values.every(Number.isFinite)) continue;
      warn(
        'LEFT_OUT',
        `has a <${transform.nodeName}> that is not ${size} numbers in the node "${labelOf(node)}". It is left out.`,
      );
      remove(transform);
    }
  }
}

/** three drops the second of two nodes with one id. */
function giveUniqueIds(root: Element): Map<string, Element> {
  const nodes = new Map<string, Element>();
  descendantsOf(root, 'node').forEach((node, at) => {
    const id = node.getAttribute('id') ?? '';
    if (id === '' || nodes.has(id)) node.setAttribute('id', `${id} node ${at}`);
    nodes.set(node.getAttribute('id') ?? '', node);
  });
  return nodes;
}

/** Makes `<scene>` name a visual scene that the file has. */
function chooseScene(root: Element, first: Element, warn: Warn): void {
  if (!first.getAttribute('id')) first.setAttribute('id', 'visual scene');
  const scene = childrenOf(root, 'scene')[0] ?? append(root, 'scene');
  if (childrenOf(scene, 'instance_visual_scene').length === 0)
    append(scene, 'instance_visual_scene', { url: `#${first.getAttribute('id')}` });
  const shown = targetOf(childrenOf(scene, 'instance_visual_scene')[0], 'url');
  if (!byId(root, 'visual_scene').has(shown)) {
    warn('GUESSED', `shows the scene "${shown}", which it does not have. Its first scene is used.`);
    first.setAttribute('id', shown);
  }
  childrenOf(scene, 'instance_visual_scene')[0].setAttribute('url', `#${shown}`);
}

/** How many objects a node stands for. Instances of instances multiply, and can lead back to themselves. */
function placedNodes(node: Element, nodes: Map<string, Element>, sizes: Map<Element, number>): number {
  if (sizes.get(node) === 0)
    throw badFile(`has the node "${node.getAttribute('id')}", which is an instance of itself.`);
  if (!sizes.has(node)) {
    sizes.set(node, 0);
    const inner = childrenOf(node, 'node', 'instance_node').map((child) => {
      const placed = child.nodeName === 'node' ? child : nodes.get(targetOf(child, 'url'));
      return placed ? placedNodes(placed, nodes, sizes) : 0;
    });
    sizes.set(
      node,
      inner.reduce((sum, size) => sum + size, 1),
    );
  }
  return sizes.get(node) ?? 0;
}
