import {
  LineBasicMaterial,
  MeshBasicMaterial,
  MeshLambertMaterial,
  MeshPhongMaterial,
  MeshPhysicalMaterial,
  MeshStandardMaterial,
  PointsMaterial,
  type BufferGeometry,
  type Material,
} from 'three';
import { remembered } from '../../base/collections.js';
import { badFile, isMissing, ignore } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import type { JsonObject } from '../../formats/json.js';
import type { MaterialData, MaterialLibrary, MaterialValues } from '../../formats/model-data.js';
import { foldName } from '../../names/paths.js';
import { setValues } from '../object/values.js';
import { fitMaterial } from '../revisions/materials.js';
import type { Owner, Scope } from '../scope/scope.js';
import { modelTexture } from '../texture/model-texture.js';
import { isTextureSlot } from '../texture/slots.js';

const mtl = lazy(() => import('../../formats/obj/mtl.js'));

export type Shape = 'faces' | 'lines' | 'points';

/** What a geometry asks of its material. */
type Look = { shape: Shape; colors: boolean; flat: boolean };

export const MODEL_MATERIAL_TYPES = new Map<string, new () => Material>(
  Object.entries({
    LineBasicMaterial,
    MeshBasicMaterial,
    MeshLambertMaterial,
    MeshPhongMaterial,
    MeshPhysicalMaterial,
    MeshStandardMaterial,
    PointsMaterial,
  }),
);

/** For a model that names none: light grey and matt, so that it shows under any light. */
const DEFAULT: MaterialValues = { type: 'MeshStandardMaterial', values: {} };

export const lookOf = (geometry: BufferGeometry, shape: Shape = 'faces'): Look => ({
  shape,
  colors: geometry.hasAttribute('color'),
  flat: !geometry.hasAttribute('normal'),
});

export const defaultMaterial = (scope: Owner, geometry: BufferGeometry, shape?: Shape): Material =>
  untextured(scope, DEFAULT, lookOf(geometry, shape));

/** Gives the materials of one model, each once for each look. `libraries` are its MTL files. */
export function modelMaterials(
  scope: Scope,
  libraries: readonly string[],
): (data: MaterialData, look: Look) => Promise<Material> {
  const made = new Map<MaterialData, Map<string, Promise<Material>>>();
  let parsed: Promise<(MaterialLibrary | undefined)[]> | undefined;

  async function named(name: string, look: Look): Promise<Material> {
    const ref = name && scope.materialFile(name);
    if (ref) return scope.load('material', ref, `usemtl ${name}`);
    const found = await (parsed ??= Promise.all(libraries.map((library) => readLibrary(scope, library))));
    for (const same of [
      (other: string) => other === name,
      (other: string) => foldName(other) === foldName(name),
    ]) {
      for (const [at, library] of found.entries()) {
        const key = library?.has(name) ? name : [...(library?.keys() ?? [])].find(same);
        if (key !== undefined)
          return scope.shareOfCompanion(libraries[at], 'mtl material', buildMtlMaterial, { key, ...look });
      }
    }
    if (name) {
      const remedy = `Add it to an MTL file, or index a material/${name}.json.`;
      scope.warn(
        'MISSING_MATERIAL',
        `uses the material "${name}", which is not defined, so it gets a default one. ${remedy}`,
        { written: `usemtl ${name}` },
      );
    }
    return createMaterial(scope, { ...DEFAULT, values: { name } }, look);
  }

  return (data, look) => {
    const key = `${look.shape} ${look.colors} ${look.flat}`;
    const looks = remembered(made, data, () => new Map<string, Promise<Material>>());
    return remembered(looks, key, () =>
      typeof data === 'string' ? named(data, look) : createMaterial(scope, data, look),
    );
  };
}

/** Starts on the images of materials that are about to be made. Whoever makes them hears of a failure. */
export function startTextures(scope: Scope, materials: readonly MaterialData[]): void {
  for (const { maps = {} } of materials.filter((material) => typeof material !== 'string'))
    for (const [slot, { path, settings }] of Object.entries(maps))
      modelTexture(scope, slot, path, settings).catch(ignore);
}

async function buildLibrary(scope: Scope): Promise<MaterialLibrary> {
  const parsed = scope.entry?.materials;
  const library = parsed
    ? await scope.decode('materials', parsed)
    : (await mtl()).parseMtl(await scope.bytes());
  for (const { warnings = [] } of library.values()) for (const warning of warnings) scope.warn(...warning);
  return library;
}

async function readLibrary(scope: Scope, library: string): Promise<MaterialLibrary | undefined> {
  try {
    return await scope.shareOfCompanion(library, 'parsed mtl', buildLibrary);
  } catch (error) {
    if (!isMissing(error)) throw error;
    scope.warn('MISSING_FILE', `names the material library ${library}, which ${error.problem}`, {
      written: library,
    });
    return undefined;
  }
}

async function buildMtlMaterial(scope: Scope, settings?: JsonObject): Promise<Material> {
  const { key, ...look } = settings as Look & { key: string };
  return createMaterial(scope, (await scope.share('parsed mtl', buildLibrary)).get(key) ?? DEFAULT, look);
}

async function createMaterial(scope: Scope, data: MaterialValues, look: Look): Promise<Material> {
  const { maps = {} } = data;
  const material = untextured(scope, data, look);
  // Only physical materials differ between revisions of three.
  if ('iridescence' in material && !('diffuseRoughness' in material))
    fitMaterial(material, { ...data.values, ...maps }, (...args) => scope.warn(...args));
  const slots = Object.keys(maps).filter((slot) => slot in material && isTextureSlot(slot));
  const textures = await Promise.all(
    slots.map((slot) => modelTexture(scope, slot, maps[slot].path, maps[slot].settings)),
  );
  slots.forEach((slot, at) => Reflect.set(material, slot, textures[at]));
  return material;
}

function untextured(scope: Owner, { type, values }: MaterialValues, look: Look): Material {
  const Type = MODEL_MATERIAL_TYPES.get(
    { faces: type, lines: 'LineBasicMaterial', points: 'PointsMaterial' }[look.shape],
  );
  if (!Type) throw badFile(`has a material of the unknown type ${type}.`);
  const material = scope.own(new Type());
  const ofLook = { vertexColors: look.colors, flatShading: look.flat, sizeAttenuation: false };
  return setValues(material, { ...ofLook, ...values });
}
