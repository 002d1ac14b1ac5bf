import { badFile } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import type { Warn } from '../../../base/warning.js';
import { describeContent } from '../../../formats/text.js';
import { parseXml } from '../../xml/parse-xml.js';
import { tidyMesh, type Blemish, type MeshFacts } from './collada-mesh.js';
import { tidyInstances, tidyNodes } from './collada-nodes.js';
import { tidySkins } from './skins.js';
import { TRANSFORM_SIZES } from './transforms.js';
import { append, childrenOf, descendantsOf, labelOf, remove, rename, targetOf, textOf } from './xml.js';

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
  limits: Limits,
  warn: Warn,
  blemish: Blemish,
): { root: Element; meshes: Map<string, MeshFacts> } {
  const root = parseXml(bytes, warn).documentElement;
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
        if (isFirst) blemish(problem);
        isFirst = false;
      }),
    );
  }
  tidyInstances(root, warn, blemish);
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
