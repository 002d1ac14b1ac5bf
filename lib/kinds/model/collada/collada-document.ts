import { badFile, overLimit } from '../../../base/error.js';
import { describeContent } from '../../../formats/text.js';
import type { Limits } from '../../../base/limits.js';
import { tidyMesh } from './collada-mesh.js';
import { append, childrenOf, descendantsOf, parseXml, remove, rename, targetOf } from './xml.js';

const NUMERIC = [
  'float_array',
  'matrix',
  'bind_shape_matrix',
  'translate',
  'rotate',
  'scale',
  'color',
  'float',
];

/** The file rewritten in the narrow form of Collada that three's loader reads correctly. */
export function tidyCollada(bytes: Uint8Array, limits: Limits): string {
  const document = parseXml(bytes);
  const root = document.documentElement;
  if (root.nodeName !== 'COLLADA') throw badFile(`is not a Collada file. ${describeContent(bytes)}`);
  tidyNumbers(root);
  mergeLibraries(root);
  tidyAsset(root);
  tidyMaterials(root);
  for (const mesh of descendantsOf(root, 'mesh')) tidyMesh(mesh);
  bypassMorphs(root);
  tidyNodes(root, limits);
  return new XMLSerializer().serializeToString(document);
}

/** In `0,01 0,5` the commas are decimal. In `0.01, 0.5` they separate. */
const withPoints = (text: string): string => text.replaceAll(',', /\.|,\s/.test(text) ? ' ' : '.').trim();

function tidyNumbers(root: Element): void {
  for (const element of descendantsOf(root, ...NUMERIC)) {
    const text = withPoints(element.textContent);
    if (text === '' && element.nodeName !== 'float_array') remove(element);
    else if (text !== element.textContent) element.textContent = text;
  }
}

/** three reads only the first library of each name. */
function mergeLibraries(root: Element): void {
  const first = new Map<string, Element>();
  for (const library of childrenOf(root).filter(({ nodeName }) => nodeName.startsWith('library_'))) {
    const earlier = first.get(library.nodeName);
    if (earlier) for (const child of childrenOf(library)) earlier.appendChild(child);
    else first.set(library.nodeName, library);
  }
}

function tidyAsset(root: Element): void {
  const asset = childrenOf(root, 'asset')[0] ?? append(root, 'asset');
  for (const unit of childrenOf(asset, 'unit'))
    unit.setAttribute('meter', withPoints(unit.getAttribute('meter') || '1'));
  for (const axis of childrenOf(asset, 'up_axis')) axis.textContent = axis.textContent.trim().toUpperCase();
}

const idsOf = (elements: Element[]): Set<string | null> =>
  new Set(elements.map((element) => element.getAttribute('id')));

function tidyMaterials(root: Element): void {
  for (const name of descendantsOf(root, 'init_from')) name.textContent = name.textContent.trim();
  for (const image of descendantsOf(root, 'image')) {
    if (!childrenOf(image, 'init_from')[0]?.textContent) remove(image);
    else if (image.parentNode?.nodeName !== 'library_images')
      (childrenOf(root, 'library_images')[0] ?? append(root, 'library_images')).appendChild(image);
  }
  descendantsOf(root, 'effect').forEach(tidyEffect);
  const effects = idsOf(descendantsOf(root, 'effect'));
  for (const material of descendantsOf(root, 'material')) {
    if (!childrenOf(material, 'instance_effect').some((instance) => effects.has(targetOf(instance, 'url'))))
      remove(material);
  }
  const materials = idsOf(descendantsOf(root, 'material'));
  for (const binding of descendantsOf(root, 'instance_material'))
    if (!materials.has(targetOf(binding, 'target'))) remove(binding);
}

function tidyEffect(effect: Element): void {
  const profile = childrenOf(effect, 'profile_COMMON')[0] ?? append(effect, 'profile_COMMON');
  const technique = childrenOf(profile, 'technique')[0] ?? append(profile, 'technique');
  for (const parameter of [effect, technique].flatMap((parent) => childrenOf(parent, 'newparam')))
    profile.appendChild(parameter);
  tidySamplers(profile);
  for (const parameter of descendantsOf(effect, 'transparent', 'transparency', 'bump')) {
    if (descendantsOf(parameter, 'color', 'float', 'texture').length === 0) remove(parameter);
  }

  const shading =
    childrenOf(technique, 'constant', 'lambert', 'phong', 'blinn')[0] ?? append(technique, 'lambert');
  const [emission, ambient, diffuse] = ['emission', 'ambient', 'diffuse'].map((name) =>
    childrenOf(shading, name).at(0),
  );
  const samplerOf = (parameter?: Element): unknown =>
    parameter && childrenOf(parameter, 'texture')[0]?.getAttribute('texture');
  // An unlit surface's colour is its emission, where three looks for a diffuse one.
  if (shading.nodeName === 'constant' && emission && !diffuse) rename(emission, 'diffuse');
  // three takes an ambient texture for a light map, which would add the colour map's light to itself.
  if (ambient && samplerOf(ambient) === samplerOf(diffuse)) remove(ambient);
}

/** three needs a surface between a sampler and its image. Collada 1.5 has none, and some exporters leave it out. */
function tidySamplers(profile: Element): void {
  const sids = new Set(
    descendantsOf(profile, 'surface').map(({ parentNode }) => (parentNode as Element).getAttribute('sid')),
  );
  for (const sampler of descendantsOf(profile, 'sampler2D')) {
    const [instance] = childrenOf(sampler, 'instance_image');
    const source = childrenOf(sampler, 'source')[0] ?? append(sampler, 'source');
    const name = instance ? targetOf(instance, 'url') : source.textContent.trim();
    const sid = sids.has(name) && !instance ? name : `surface of ${name}`;
    source.textContent = sid;
    if (sid !== name) append(append(append(profile, 'newparam', { sid }), 'surface'), 'init_from', {}, name);
  }
}

/** three reads no morph controller, and fails on a file that uses one. Its base geometry takes its place. */
function bypassMorphs(root: Element): void {
  const bases = new Map<string | null, string>();
  for (const controller of descendantsOf(root, 'controller')) {
    const [morph] = childrenOf(controller, 'morph');
    if (!morph) continue;
    bases.set(controller.getAttribute('id'), `#${targetOf(morph, 'source')}`);
    remove(controller);
  }
  for (const skin of descendantsOf(root, 'skin')) {
    const base = bases.get(targetOf(skin, 'source'));
    if (base) skin.setAttribute('source', base);
  }
  for (const instance of descendantsOf(root, 'instance_controller')) {
    const url = bases.get(targetOf(instance, 'url'));
    if (url) rename(instance, 'instance_geometry', { url });
  }
}

function tidyNodes(root: Element, limits: Limits): void {
  const geometries = new Map(
    descendantsOf(root, 'geometry').map((geometry) => [geometry.getAttribute('id'), geometry]),
  );
  for (const instance of descendantsOf(root, 'instance_geometry').filter(
    ({ parentNode }) => parentNode?.nodeName === 'node',
  )) {
    const geometry = geometries.get(targetOf(instance, 'url'));
    if (!geometry)
      throw badFile(`places the geometry "${instance.getAttribute('url')}", which it does not have.`);
    // A spline has no surface.
    if (childrenOf(geometry, 'mesh').length === 0) remove(instance);
  }
  // three drops the second of two nodes with one id.
  const nodes = new Map<string, Element>();
  descendantsOf(root, 'node').forEach((node, at) => {
    const id = node.getAttribute('id') ?? '';
    if (id === '' || nodes.has(id)) node.setAttribute('id', `${id} node ${at}`);
    nodes.set(node.getAttribute('id') ?? '', node);
  });

  const scenes = descendantsOf(root, 'visual_scene');
  if (scenes.length === 0) throw badFile('is a Collada file with no visual scene.');
  if (!scenes[0].getAttribute('id')) scenes[0].setAttribute('id', 'visual scene');
  const scene = childrenOf(root, 'scene')[0] ?? append(root, 'scene');
  if (childrenOf(scene, 'instance_visual_scene').length === 0)
    append(scene, 'instance_visual_scene', { url: `#${scenes[0].getAttribute('id')}` });

  const sizes = new Map<Element, number>();
  const count = scenes.reduce((sum, one) => sum + placedNodes(one, nodes, sizes), 0);
  if (count > limits.entries) throw overLimit(`places ${count} nodes`, 'entries', limits.entries);
}

/** How many objects a node stands for. Instances of instances multiply, and can lead back to themselves. */
function placedNodes(node: Element, nodes: Map<string, Element>, sizes: Map<Element, number>): number {
  if (sizes.get(node) === 0)
    throw badFile(`has the node "${node.getAttribute('id')}", which is an instance of itself.`);
  if (!sizes.has(node)) {
    sizes.set(node, 0);
    const inner = childrenOf(node, 'node', 'instance_node').map((child) => {
      const placed = child.nodeName === 'node' ? child : nodes.get(targetOf(child, 'url'));
      if (!placed) throw badFile(`places the node "${child.getAttribute('url')}", which it does not have.`);
      return placedNodes(placed, nodes, sizes);
    });
    sizes.set(
      node,
      inner.reduce((sum, size) => sum + size, 1),
    );
  }
  return sizes.get(node) ?? 0;
}
