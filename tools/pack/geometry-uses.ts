import { NearestFilter } from 'three';
import { isObject, type JsonObject } from '../../lib/formats/json.js';
import type {
  GeometryData,
  MaterialData,
  MaterialValues,
  ModelData,
  TextureUse,
} from '../../lib/formats/model-data.js';
import type { Bytes } from '../../lib/formats/text.js';
import { remembered } from '../../lib/base/collections.js';
import { folderOf, joinPath } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import type { Runner } from '../jobs/runner.js';
import type { ImageSketch } from '../steps/geometry/image-sketch.js';
import type { GeometryUse } from '../steps/geometry/rounding.js';
import type { Draft } from './draft.js';
import { jsonAt, materialsAt } from './material-files.js';
import { blends } from './slot-uses.js';
import { STEPS } from '../steps/steps.js';

/** A material that may draw a geometry. */
interface Coat extends MaterialValues {
  /** The file that its maps' paths count from. Absent for that of a JSON file, whose maps are not followed. */
  from?: string;
}

/** What stands for a material of another bundle, which may blend and shine, for all we know. */
const UNKNOWN: Coat = { type: 'Material', values: { transparent: true } };

const uvName = ({ settings }: TextureUse): string => `uv${settings?.channel || ''}`;

/** The objects of a JSON file that are materials, or that change one. */
function coatsIn(value: unknown): Coat[] {
  if (typeof value !== 'object' || value === null || typeof (value as unknown[])[0] === 'number') return [];
  const inner = Object.values(value).flatMap(coatsIn);
  if (!isObject(value)) return inner;
  const isCoat =
    /Material$/.test(String(value.type)) || blends(value) || 'roughness' in value || 'map' in value;
  return isCoat ? [{ type: String(value.type ?? 'MeshStandardMaterial'), values: value }, ...inner] : inner;
}

/** For each file, the materials that JSON files may give it: a file that names a material and a model may join them. */
async function coatsFromJson(draft: Draft): Promise<Map<string, Set<Coat>>> {
  const { refs, models } = draft;
  const own = new Map<string, Coat[]>();
  for (const path of refs.keys()) if (!models.has(path)) own.set(path, coatsIn(await jsonAt(draft, path)));
  const isMaterialFile = (ref: string): boolean => !refs.get(ref)?.some((inner) => models.has(inner));
  const given = new Map<string, Set<Coat>>();
  const give = (path: string, coats: readonly Coat[]): void => {
    const known = remembered(given, path, () => new Set<Coat>());
    const fresh = coats.filter((coat) => !known.has(coat));
    for (const coat of fresh) known.add(coat);
    if (fresh.length > 0 && !models.has(path)) for (const ref of refs.get(path) ?? []) give(ref, fresh);
  };
  const within = (path: string, seen: Set<string>): Coat[] => {
    if (seen.has(path)) return [];
    seen.add(path);
    if (!refs.has(path)) return parseReference(path)?.kind === 'material' ? [UNKNOWN] : [];
    const named = (refs.get(path) ?? []).filter((ref) => !models.has(ref) && isMaterialFile(ref));
    return [...(own.get(path) ?? []), ...named.flatMap((ref) => within(ref, seen))];
  };
  for (const path of refs.keys()) give(path, within(path, new Set()));
  return given;
}

/** Gives a function that tells how each geometry of a model is drawn, by all the materials that the bundle may give it. */
export async function geometryUses(
  draft: Draft,
  runner: Runner,
): Promise<(path: string) => Promise<GeometryUse[]>> {
  const { bundle, files, models } = draft;
  const fromJson = await coatsFromJson(draft);
  const sketches = new Map<string, Promise<ImageSketch | undefined>>();
  const sketchOf = (
    { path }: TextureUse,
    from: string,
    withPixels: boolean,
  ): Promise<ImageSketch | undefined> => {
    const file = files.get(joinPath(folderOf(from), path)) ?? files.get(bundle.companion(path, from) ?? '');
    return remembered(
      sketches,
      `${withPixels} ${file?.id}`,
      async () => file && runner.run(STEPS.sketchImage, { bytes: file.content as Bytes, withPixels }),
    );
  };

  const coatsOf = (material: MaterialData, path: string): Coat[] => {
    if (typeof material !== 'string') return [{ ...material, from: path }];
    return (models.get(path)?.libraries ?? []).flatMap((library) => {
      const from = bundle.companion(library, path) ?? '';
      const defined = materialsAt(draft, from);
      const named = defined.get(material);
      return (named ? [named] : [...defined.values()]).map((values) => ({ ...values, from }));
    });
  };

  async function useOf(
    geometry: GeometryData,
    coats: readonly Coat[],
    isMesh: boolean,
  ): Promise<GeometryUse> {
    const texels = new Map<string, number>();
    let roughness = 1;
    for (const coat of coats) {
      const { values, maps = {}, from } = coat;
      if (from === undefined) for (const { name } of geometry.attributes) texels.set(name, Infinity);
      const shares: Record<string, number> = {};
      for (const [slot, use] of Object.entries(maps)) {
        const isRoughness = /^(clearcoatR|r)oughnessMap$/.test(slot);
        const sketch = await sketchOf(use, from ?? '', isRoughness);
        texels.set(uvName(use), Math.max(texels.get(uvName(use)) ?? 0, texelsOf(sketch, use.settings)));
        if (isRoughness) shares[slot] = smoothestUnder(geometry, use, sketch);
      }
      if (from === undefined && values.roughnessMap) shares.roughnessMap = 0;
      roughness = Math.min(roughness, roughnessOf(coat, shares));
    }
    return { isOrdered: !isMesh || coats.some(({ values }) => blends(values)), roughness, texels };
  }

  return (path) => {
    const { nodes, geometries, materials } = models.get(path) as ModelData;
    const used = geometries.map(() => new Set<MaterialData>());
    const isMesh = geometries.map((): boolean | undefined => undefined);
    for (const { type, geometry, materials: own = [], variants = [] } of nodes) {
      if (geometry === undefined) continue;
      for (const at of [...own, ...variants.map(([, material]) => material)])
        used[geometry].add(materials[at]);
      isMesh[geometry] = (isMesh[geometry] ?? true) && type.endsWith('Mesh');
    }
    return Promise.all(
      geometries.map((geometry, at) => {
        const coats = [...used[at]].flatMap((material) => coatsOf(material, path));
        return useOf(geometry, [...coats, ...(fromJson.get(path) ?? [])], isMesh[at] ?? false);
      }),
    );
  };
}

/** How many texels a unit of UV covers. Infinite where any error can pick another texel, or the image is unknown. */
function texelsOf(sketch: ImageSketch | undefined, settings: JsonObject = {}): number {
  const repeats = ((settings.repeat ?? []) as number[]).map(Math.abs);
  return sketch && settings.magFilter !== NearestFilter ? sketch.side * Math.max(1, ...repeats) : Infinity;
}

/** The roughness of the smoothest layer. `shares` are what its maps multiply it by. */
function roughnessOf({ type, values }: Coat, shares: Record<string, number>): number {
  const { roughness = 1, clearcoat, clearcoatRoughness = 0, shininess = 30, envMap, chunks } = values;
  if (envMap && !/Standard|Physical/.test(type)) return 0;
  if (chunks || values.nodes || !/Standard|Physical|Phong|Lambert|Basic|Points/.test(type)) return 0;
  if (/Phong/.test(type)) return (2 / (Number(shininess) + 2)) ** 0.25;
  const coating = clearcoat ? Number(clearcoatRoughness) * (shares.clearcoatRoughnessMap ?? 1) : 1;
  return Math.min(Number(roughness) * (shares.roughnessMap ?? 1), coating) || 0;
}

/** The value of a roughness map that all but a twentieth of a geometry's vertices are over. */
function smoothestUnder({ attributes }: GeometryData, use: TextureUse, sketch?: ImageSketch): number {
  const { repeat, offset, rotation, flipY, glossiness } = use.settings ?? {};
  const uvs = attributes.find(({ name, itemSize }) => name === uvName(use) && itemSize === 2)?.array;
  if (!sketch?.greens || glossiness !== undefined) return 0;
  const { greens } = sketch;
  const side = Math.sqrt(greens.length);
  const cell = (value: number): number => Math.min(Math.floor((value - Math.floor(value)) * side), side - 1);
  const samples =
    uvs instanceof Float32Array && !(repeat || offset || rotation)
      ? new Uint8Array(uvs.length / 2).map(
          (_, at) =>
            greens[cell(flipY === false ? uvs[2 * at + 1] : -uvs[2 * at + 1]) * side + cell(uvs[2 * at])],
        )
      : greens.slice();
  return (samples.sort()[Math.floor(samples.length / 20)] ?? 0) / 255;
}
