import { isNumbers, type JsonObject } from '../json.js';
import { srgbToLinear, type MaterialValues, type TextureUse } from '../model-data.js';
import { numberIn, textIn } from './legacy-values.js';

const MAPS = {
  mapDiffuse: 'map',
  mapLight: 'lightMap',
  mapBump: 'bumpMap',
  mapNormal: 'normalMap',
  mapSpecular: 'specularMap',
  mapAlpha: 'alphaMap',
  mapEmissive: 'emissiveMap',
  mapAO: 'aoMap',
  mapMetalness: 'metalnessMap',
  mapRoughness: 'roughnessMap',
};
const SHADINGS = new Map([
  ['phong', 'MeshPhongMaterial'],
  ['basic', 'MeshBasicMaterial'],
  ['standard', 'MeshStandardMaterial'],
]);

/** In the order of three's constants. */
const BLENDINGS = ['No', 'Normal', 'Additive', 'Subtractive', 'Multiply'].map((name) => `${name}Blending`);

const MIRRORED_REPEAT = 1002;

export function legacyMaterial(json: JsonObject, uvLayers: number): MaterialValues {
  const color = (value: unknown): number[] | undefined =>
    isNumbers(value, 3) ? value.map(srgbToLinear) : undefined;
  const maps: Record<string, TextureUse> = {};
  for (const [field, slot] of Object.entries(MAPS)) {
    const [path, repeat, offset] = [json[field], json[`${field}Repeat`], json[`${field}Offset`]];
    if (typeof path !== 'string') continue;
    const [wrapS, wrapT] = [json[`${field}Wrap`]].flat();
    const settings = {
      ...(isNumbers(repeat, 2) && { repeat }),
      ...(isNumbers(offset, 2) && { offset }),
      ...(wrapS === 'mirror' && { wrapS: MIRRORED_REPEAT }),
      ...(wrapT === 'mirror' && { wrapT: MIRRORED_REPEAT }),
      ...(uvLayers > 1 && (slot === 'lightMap' || slot === 'aoMap') && { channel: 1 }),
    };
    maps[slot] = { path, settings };
  }
  // "transparency" was the opacity.
  const opacity = numberIn(json.opacity) ?? (numberIn(json.transparency) || undefined);
  const blending = BLENDINGS.indexOf(textIn(json.blending) ?? '');
  const normalFactor = numberIn(json.mapNormalFactor);
  const values = {
    ...(blending >= 0 && blending !== 1 && { blending }),
    ...(maps.bumpMap && { bumpScale: numberIn(json.mapBumpScale) }),
    ...(maps.normalMap && normalFactor !== undefined && { normalScale: [normalFactor, normalFactor] }),
    ...Object.fromEntries(
      ['depthTest', 'depthWrite', 'visible'].flatMap((key) => (json[key] === false ? [[key, false]] : [])),
    ),
    name: textIn(json.DbgName) ?? '',
    color: color(json.colorDiffuse),
    specular: color(json.colorSpecular),
    emissive: color(json.colorEmissive),
    shininess: numberIn(json.specularCoef),
    opacity,
    transparent: json.transparent === true || (json.transparent !== false && (opacity ?? 1) < 1),
    wireframe: json.wireframe === true,
    side: json.doubleSided ? 2 : json.flipSided ? 1 : 0,
  };
  return {
    type: SHADINGS.get(textIn(json.shading)?.toLowerCase() ?? '') ?? 'MeshLambertMaterial',
    values,
    maps,
  };
}
