import { badFile } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';
import { srgbToLinear, type MaterialValues } from '../model-data.js';
import { decodeText, describeContent } from '../text.js';
import { blenderMaterial, isFromBlender } from './mtl-blender.js';
import { MtlDefinition, physicalLayers } from './mtl-definition.js';
import { COMMON_SLOTS, readMaps } from './mtl-maps.js';
import { forEachStatement } from './statements.js';

const SLOTS = new Map([
  ...COMMON_SLOTS,
  ['bump', 'bumpMap'],
  ['map_bump', 'bumpMap'],
  ['disp', 'displacementMap'],
  ['map_disp', 'displacementMap'],
]);

/** The illumination models in which light passes through a surface. */
const GLASS = [4, 6, 7, 9];

/** A Wavefront MTL file's materials, by name. The first also has the warnings about the file as a whole. */
export function parseMtl(bytes: Uint8Array): Map<string, MaterialValues> {
  const ofFile: Parameters<Warn>[] = [];
  const text = decodeText(bytes, (...warning) => ofFile.push(warning));
  const definitions = new Map<string, MtlDefinition>();
  let current: MtlDefinition | undefined;
  let statements = 0;
  forEachStatement(text, (statement) => {
    statements++;
    if (statement.keyword === 'newmtl')
      definitions.set(statement.rest, (current = new MtlDefinition(statement.rest)));
    else if (statement.count > 0) current?.statements.set(statement.keyword, statement);
  });
  if (statements > 0 && !current)
    throw badFile(`has no "newmtl", so it is not an MTL file. ${describeContent(bytes)}`);
  const toMaterial = isFromBlender(text) ? blenderMaterial : plainMaterial;
  return new Map(
    [...definitions].map(([name, definition]) => {
      const material = toMaterial(definition);
      const warnings = [...ofFile.splice(0), ...definition.warnings];
      return [name, warnings.length > 0 ? { ...material, warnings } : material];
    }),
  );
}

function plainMaterial(definition: MtlDefinition): MaterialValues {
  const color = (keyword: string): number[] | undefined => definition.color(keyword)?.map(srgbToLinear);
  const layers = physicalLayers(definition);
  const hasLayers = Object.keys(layers).length > 0;
  const isPhong = !hasLayers && !definition.has('pr', 'pm', 'map_pr', 'map_pm');
  const { maps, values } = readMaps(definition, SLOTS, isPhong);
  values.name = definition.name;

  // three multiplies a map by its colour, and exporters write black for a colour that a map replaces.
  for (const [keyword, key, slot] of [
    ['Kd', 'color', 'map'],
    ['Ke', 'emissive', 'emissiveMap'],
  ]) {
    const written = color(keyword.toLowerCase());
    const isReplaced = maps[slot] && !written?.some(Boolean);
    values[key] = isReplaced ? [1, 1, 1] : written;
    if (isReplaced && written)
      definition.guess(`has a black ${keyword}, which is read as white so that its map shows.`, keyword);
  }

  const opacity = opacityOf(definition);
  if (opacity < 1) Object.assign(values, { opacity: Math.max(opacity, 0), transparent: true });
  const illum = definition.number('illum') ?? 2;
  // Exporters write white, or black, for a surface that filters nothing.
  const filter = GLASS.includes(illum) ? definition.color('tf') : undefined;
  if (filter?.some((value) => value > 0) && filter.some((value) => value < 1)) definition.leaveOut('Tf');

  if (isPhong) {
    // Illumination models 0 and 1 have no highlight.
    values.specular = illum < 2 ? [0, 0, 0] : color('ks');
    values.shininess = definition.number('ns');
    return { type: 'MeshPhongMaterial', values, maps };
  }
  values.roughness = definition.number('pr') ?? 1;
  values.metalness = definition.number('pm') ?? (maps.metalnessMap ? 1 : 0);
  const type = hasLayers ? 'MeshPhysicalMaterial' : 'MeshStandardMaterial';
  return { type, values: { ...values, ...layers }, maps };
}

/** `Tr` is one minus `d`, though some exporters write the opposite: so `d` decides, and `Tr 1` hides nothing. */
function opacityOf(definition: MtlDefinition): number {
  const opacity = definition.number('d');
  if (opacity !== undefined) return opacity;
  const transparency = definition.number('tr') ?? 0;
  if (transparency !== 1) return 1 - transparency;
  definition.guess('has "Tr 1" and no "d", which is read as opaque. Write "d 0" to hide a surface.', 'Tr 1');
  return 1;
}
