import { badFile, overLimit } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import type { Warn } from '../../../base/warning.js';
import { describeContent } from '../../../formats/text.js';
import type { SceneScope } from '../../scope/scope.js';
import { parseXml } from '../../xml/parse-xml.js';
import { tidyMesh, type ReportFault, type MeshFacts } from './collada-mesh.js';
import { tidySkins } from './skins.js';
import { TRANSFORM_SIZES } from './transforms.js';
import {
  append,
  childrenOf,
  descendantsOf,
  labelOf,
  remove,
  rename,
  targetOf,
  textOf,
  byId,
  numbersIn,
} from './xml.js';

const OPTICS = ['xfov', 'yfov', 'xmag', 'ymag', 'aspect_ratio', 'znear', 'zfar'];
const NUMERIC = [
  'float_array',
  'bind_shape_matrix',
  'color',
  'float',
  ...OPTICS,
  ...Object.keys(TRANSFORM_SIZES),
];

/** The file rewritten in the narrow form of Collada that three's loader reads correctly, and its meshes by id. */
export function tidyCollada(
  bytes: Uint8Array,
  scope: SceneScope,
  reportFault: ReportFault,
): { root: Element; meshes: Map<string, MeshFacts> } {
  const { limits, warn } = scope;
  const root = parseXml(bytes, scope).documentElement;
  if (root.nodeName !== 'COLLADA') throw badFile(`is not a Collada file. ${describeContent(bytes)}`);
  tidyNumbers(root);
  tidyAsset(root);
  bypassMorphs(root, warn);
  const skinned = new Set(descendantsOf(root, 'skin').map((skin) => targetOf(skin, 'source')));
  const meshes = new Map<string, MeshFacts>();
  for (const mesh of descendantsOf(root, 'mesh')) {
    const id = (mesh.parentNode as Element).getAttribute('id') ?? '';
    let isFirst = true;
    meshes.set(
      id,
      tidyMesh(mesh, skinned.has(id), warn, (problem) => {
        if (isFirst) reportFault(problem);
        isFirst = false;
      }),
    );
  }
  tidyInstances(root, warn, reportFault);
  tidyNodes(root, limits, warn);
  tidySkins(root, meshes, warn);
  for (const view of descendantsOf(root, 'perspective')) tidyPerspective(view);
  return { root, meshes };
}

/** In `0,01 0,5` the commas are decimal. In `0.01, 0.5` and `1,0,0` they separate. Each word is judged alone. */
function withPoints(text: string): string {
  if (!text.includes(',')) return text.trim();
  const read = (word: string): string =>
    word.replaceAll(',', /^[-+]?\d+,\d+(e[-+]?\d+)?$/i.test(word) ? '.' : ' ');
  return text.replace(/\S+/g, read).trim();
}

function tidyNumbers(root: Element): void {
  for (const element of descendantsOf(root, ...NUMERIC)) {
    const text = withPoints(element.textContent);
    if (text === '' && element.nodeName !== 'float_array') remove(element);
    else if (text !== element.textContent) element.textContent = text;
  }
}

function tidyAsset(root: Element): void {
  const asset = childrenOf(root, 'asset')[0] ?? append(root, 'asset');
  for (const unit of childrenOf(asset, 'unit'))
    unit.setAttribute('meter', withPoints(unit.getAttribute('meter') || '1'));
  for (const axis of childrenOf(asset, 'up_axis')) axis.textContent = axis.textContent.trim().toUpperCase();
}

/** three reads only `<yfov>`, and Blender writes `<xfov>`. */
function tidyPerspective(view: Element): void {
  const [x, y, aspect] = ['xfov', 'yfov', 'aspect_ratio'].map((name) => Number(textOf(view, name)));
  const slope = (degrees: number): number => Math.tan((degrees * Math.PI) / 360);
  if (x && !y) append(view, 'yfov', {}, ((Math.atan(slope(x) / (aspect || 1)) * 360) / Math.PI).toFixed(6));
  if (x && y && !aspect) append(view, 'aspect_ratio', {}, (slope(x) / slope(y)).toFixed(6));
}

/** three reads no morph controller, and fails on a file that uses one. Its base geometry takes its place. */
function bypassMorphs(root: Element, warn: Warn): void {
  const bases = new Map<string | null, string>();
  for (const controller of descendantsOf(root, 'controller')) {
    const [morph] = childrenOf(controller, 'morph');
    if (!morph) continue;
    warn(
      'LEFT_OUT',
      `has the morph "${labelOf(controller)}", whose targets are left out. Its base shape is drawn.`,
    );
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

/** Removes what a node places and the file does not have, or cannot draw. */
function tidyInstances(root: Element, warn: Warn, reportFault: ReportFault): void {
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
      else reportFault(`${what}, which it does not have`);
      remove(instance);
    }
  }
}

function tidyNodes(root: Element, limits: Limits, warn: Warn): void {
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
