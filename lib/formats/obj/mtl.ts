import { badFile } from '../../base/error.js';
import { fileName } from '../../names/paths.js';
import { parseDecimal } from '../decimal.js';
import type { JsonObject } from '../json.js';
import { srgbToLinear, type MaterialValues, type TextureUse } from '../model-data.js';
import { decodeText, describeContent } from '../text.js';
import { forEachStatement, type Statement } from './statements.js';

const CLAMP_TO_EDGE = 1001;

const MAPS = new Map([
  ['map_kd', 'map'],
  ['map_ks', 'specularMap'],
  ['map_ke', 'emissiveMap'],
  ['map_d', 'alphaMap'],
  ['map_bump', 'bumpMap'],
  ['bump', 'bumpMap'],
  ['norm', 'normalMap'],
  ['map_norm', 'normalMap'],
  ['map_kn', 'normalMap'],
  ['disp', 'displacementMap'],
  ['map_disp', 'displacementMap'],
  ['map_pr', 'roughnessMap'],
  ['map_pm', 'metalnessMap'],
]);

/** The most arguments that each option of a map takes. */
const OPTIONS = new Map([
  ...[
    '-blendu',
    '-blendv',
    '-bm',
    '-boost',
    '-cc',
    '-clamp',
    '-colorspace',
    '-imfchan',
    '-texres',
    '-type',
  ].map((name) => [name, 1] as const),
  ...['-o', '-s', '-t'].map((name) => [name, 3] as const),
  ['-mm', 2],
]);

type Definition = Map<string, Statement>;

/** A Wavefront MTL file's materials, by name. */
export function parseMtl(bytes: Uint8Array): Map<string, MaterialValues> {
  const definitions = new Map<string, Definition>();
  let current: Definition | undefined;
  let statements = 0;
  forEachStatement(decodeText(bytes), (statement) => {
    statements++;
    if (statement.keyword === 'newmtl') definitions.set(statement.rest, (current = new Map()));
    else if (statement.count > 0) current?.set(statement.keyword, statement);
  });
  if (statements > 0 && !current)
    throw badFile(`has no "newmtl", so it is not an MTL file. ${describeContent(bytes)}`);
  return new Map([...definitions].map(([name, definition]) => [name, toMaterial(name, definition)]));
}

function toMaterial(name: string, definition: Definition): MaterialValues {
  const number = (keyword: string): number | undefined => {
    const statement = definition.get(keyword);
    return statement?.number(statement.words[1] === '-halo' ? 2 : 1);
  };
  const values: JsonObject = {
    name,
    color: color(definition.get('kd')),
    emissive: color(definition.get('ke')),
  };
  const maps: Record<string, TextureUse> = {};
  for (const [keyword, statement] of definition) {
    const slot = MAPS.get(keyword);
    if (slot) readMap(slot, statement, values, maps);
  }

  // `Tr` is one minus `d`, though some exporters write the opposite: so `d` decides, and `Tr 1` hides nothing.
  const opacity = number('d') ?? (1 - (number('tr') ?? 0) || 1);
  if (opacity < 1) values.opacity = Math.max(opacity, 0);
  if (opacity < 1 || maps.alphaMap) values.transparent = true;
  // Naming the colour map again means its alpha channel, where three's alphaMap would read its green.
  if (maps.alphaMap && maps.alphaMap.path === maps.map?.path) delete maps.alphaMap;
  // three multiplies a map by its colour, and exporters write black for a colour that a map replaces.
  for (const [slot, key] of [
    ['map', 'color'],
    ['emissiveMap', 'emissive'],
  ]) {
    if (maps[slot] && !(values[key] as number[] | undefined)?.some(Boolean)) values[key] = [1, 1, 1];
  }

  if (['pr', 'pm', 'map_pr', 'map_pm'].some((keyword) => definition.has(keyword))) {
    values.roughness = number('pr') ?? 1;
    values.metalness = number('pm') ?? (maps.metalnessMap ? 1 : 0);
    delete maps.specularMap;
    return { type: 'MeshStandardMaterial', values, maps };
  }
  // Illumination models 0 and 1 have no highlight.
  values.specular = (number('illum') ?? 2) < 2 ? [0, 0, 0] : color(definition.get('ks'));
  values.shininess = number('ns');
  return { type: 'MeshPhongMaterial', values, maps };
}

function color(statement?: Statement): number[] | undefined {
  if (!statement || /^(spectral|xyz)$/i.test(statement.words[1])) return undefined;
  return [1, 2, 3].map((place) => srgbToLinear(statement.number(statement.count < 3 ? 1 : place)));
}

function readMap(
  slot: string,
  statement: Statement,
  values: JsonObject,
  maps: Record<string, TextureUse>,
): void {
  const { path, options } = splitOptions(statement.rest);
  if (path === '') return;
  const numbers = (option: string): number[] | undefined =>
    options.get(option)?.map(parseDecimal).filter(Number.isFinite);
  const settings: JsonObject = {};
  const scale = numbers('-s');
  const offset = numbers('-o');
  if (scale) settings.repeat = [scale[0] ?? 1, scale[1] ?? 1];
  if (offset) settings.offset = [offset[0] ?? 0, offset[1] ?? 0];
  if (options.get('-clamp')?.[0] === 'on') settings.wrapS = settings.wrapT = CLAMP_TO_EDGE;

  // Blender writes its normal maps as bump maps. Only the file's name tells them apart.
  const target =
    slot === 'bumpMap' && /normal|[_-](nrm|nor|ddn)[_.-]/i.test(fileName(path.replace(/\\/g, '/')))
      ? 'normalMap'
      : slot;
  const strength = numbers('-bm')?.[0];
  if (strength !== undefined && target === 'bumpMap') values.bumpScale = strength;
  if (strength !== undefined && target === 'normalMap') values.normalScale = [strength, strength];
  if (target === 'displacementMap')
    [values.displacementBias, values.displacementScale] = numbers('-mm') ?? [];
  maps[target] = { path, settings };
}

/** Options may stand on either side of the file's name, which may have spaces in it. */
function splitOptions(text: string): { path: string; options: Map<string, string[]> } {
  const words = text.match(/\S+\s*/g) ?? [];
  const options = new Map<string, string[]>();
  let path = '';
  for (let at = 0; at < words.length; at++) {
    const option = words[at].trim().toLowerCase();
    const most = OPTIONS.get(option);
    if (most === undefined) {
      path += words[at];
      continue;
    }
    const taken: string[] = [];
    while (taken.length < most && at + 1 < words.length) {
      if (most > 1 && Number.isNaN(parseDecimal(words[at + 1].trim()))) break;
      taken.push(words[++at].trim());
    }
    options.set(option, taken);
  }
  return { path: path.trim().replace(/^"(.*)"$/, '$1'), options };
}
