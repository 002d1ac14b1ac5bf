import { remembered } from '../../lib/base/collections.js';
import { isObject, type JsonObject } from '../../lib/formats/json.js';
import { mentionsInJson } from '../../lib/formats/mentions.js';
import type { MaterialValues } from '../../lib/formats/model-data.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isTextureSlot } from '../../lib/kinds/texture/slots.js';
import { extensionOf, folderOf, joinPath } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import { withNeeds } from '../disk/bundle-names.js';
import type { ImageUse } from '../steps/images/image-job.js';
import type { Draft } from './draft.js';
import { jsonAt, materialsAt } from './material-files.js';
import { ROUGHNESS_SLOTS, useInSlot } from './slot-uses.js';

export interface ImageUses {
  /** Every use of each image. None, if there is one that we cannot judge. */
  uses: Map<string, ImageUse[]>;
  /** For an embedded image, the first model that has it. */
  owners: Map<string, string>;
  /** The faces of the cubes that each file describes. */
  cubes: Set<string>[];
  /** The images in a slot where any error would show. */
  inExactSlots: Set<string>;
}

/** Where a texture stands in a material. */
interface Slot {
  name: string;
  material: JsonObject;
  settings?: JsonObject;
}

/** An image in a slot. With no slot, its use is unknown. */
interface Sighting {
  path: string;
  slot?: Slot;
}

/** A texture lists a cube's faces under `faces` or `image`, and `toJSON()` under `url`. */
const FACE_FIELDS = ['faces', 'image', 'url'];

/** The settings that decide where on a surface an image lies, with their defaults. */
const PLACEMENT = { channel: 0, flipY: true, offset: [0, 0], repeat: [1, 1], center: [0, 0], rotation: 0 };

/** Finds how the bundle's materials use its images. */
export async function imageUses(draft: Draft): Promise<ImageUses> {
  const { bundle, files, refs, models } = draft;
  const sightings: Sighting[] = [];
  const owners = new Map<string, string>();
  const cubes: Set<string>[] = [];
  const note = (path: string | undefined, slot?: Slot): void => void (path && sightings.push({ path, slot }));

  const inMaterial = ({ type, values, maps = {} }: MaterialValues, from: string): void => {
    const material = { type, ...values, ...maps };
    for (const [name, { path, settings }] of Object.entries(maps)) {
      const inside = joinPath(folderOf(from), path);
      const isEmbedded = !refs.has(inside) && files.has(inside);
      if (isEmbedded && !owners.has(inside)) owners.set(inside, from);
      note(isEmbedded ? inside : bundle.companion(path, from), { name, material, settings });
    }
  };

  /** `via` are the texture files that have led here. With no slot, the use is unknown. */
  const useTexture = async (path: string, slot?: Slot, via: readonly string[] = []): Promise<void> => {
    const described = via.includes(path) ? undefined : await jsonAt(draft, path);
    if (described) await inJson(described, path, slot, [...via, path]);
    else note(path, slot);
  };

  const inJson = async (
    value: unknown,
    from: string,
    slot?: Slot,
    via: readonly string[] = [],
  ): Promise<void> => {
    if (typeof value === 'string' && parseReference(value)?.kind === 'texture')
      return useTexture(bundle.resource(value, from) ?? '', slot, via);
    if (Array.isArray(value))
      for (const item of value) if (typeof item !== 'number') await inJson(item, from, slot, via);
    if (!isObject(value)) return;
    const isMaterial = /(?<!Shader)Material$/.test(String(value.type));
    for (const [key, member] of Object.entries(value)) {
      const isImage = key === 'image' || key === 'faces';
      const settings = { ...slot?.settings, ...(key === 'faces' && { flipY: false }), ...value };
      const inner =
        isMaterial && isTextureSlot(key)
          ? { name: key, material: value }
          : isImage && slot
            ? { ...slot, settings }
            : undefined;
      await inJson(member, from, inner, via);
    }
  };

  for (const [path, named] of refs) {
    const model = models.get(path);
    const json = model ? undefined : await jsonAt(draft, path);
    const materials = model?.materials ?? [...materialsAt(draft, path).values()];
    for (const material of materials) if (typeof material !== 'string') inMaterial(material, path);
    const faces = new Set<string>();
    for (const written of cubeFacesIn(json)) {
      const face = parseReference(written) ? bundle.resource(written, path) : bundle.companion(written, path);
      if (face) faces.add(face);
    }
    // A face may be a texture file, which names its image.
    if (faces.size > 0) cubes.push(withNeeds(faces, (face) => refs.get(face)));
    // A texture file has the uses of whatever names it.
    if (json && kindOf(path) !== 'texture') await inJson(json, path);
    if (json) for (const written of mentionsInJson(json).paths) note(bundle.companion(written, path));
    // Code, and a model that is not baked, may do anything with an image.
    else if (!model && extensionOf(path) !== 'mtl')
      for (const ref of named.filter((one) => kindOf(one) === 'texture')) await useTexture(ref);
  }
  const exact = sightings.filter(({ slot }) => slot && !useInSlot(slot.name, slot.material, slot.settings));
  return {
    inExactSlots: new Set(exact.map(({ path }) => path)),
    uses: usesOf(sightings),
    owners,
    cubes,
  };
}

function usesOf(sightings: readonly Sighting[]): Map<string, ImageUse[]> {
  const byMaterial = new Map<JsonObject | undefined, Sighting[]>();
  for (const sighting of sightings) remembered(byMaterial, sighting.slot?.material, () => []).push(sighting);
  const found = new Map<string, Map<string | undefined, ImageUse | undefined>>();
  for (const { path, slot } of sightings) {
    const use = slot && useInSlot(slot.name, slot.material, slot.settings);
    const whole = use && { ...use, ...roughnessBeside(slot, byMaterial.get(slot.material) ?? []) };
    remembered(found, path, () => new Map()).set(JSON.stringify(whole), whole);
  }
  return new Map(
    [...found].map(([path, uses]) => [path, uses.has(undefined) ? [] : ([...uses.values()] as ImageUse[])]),
  );
}

/** For a normal map, the roughness map among its material's `others`. */
function roughnessBeside({ name, material, settings }: Slot, others: readonly Sighting[]): Partial<ImageUse> {
  const wanted = ROUGHNESS_SLOTS.get(name);
  if (!wanted || !material[wanted]) return {};
  const map = others.find(({ slot }) => slot?.name === wanted);
  // One that is out of our sight may be a mirror's.
  if (!map) return { roughness: 0 };
  const own = map.slot?.settings;
  const isAligned = Object.entries(PLACEMENT).every(
    ([key, usual]) => String(settings?.[key] ?? usual) === String(own?.[key] ?? usual),
  );
  return { roughnessMap: { path: map.path, isAligned, glossiness: own?.glossiness as number | undefined } };
}

/** The references and paths that a JSON file gives as the faces of cubes, wherever in it they stand. */
function cubeFacesIn(value: unknown, field = ''): string[] {
  if (isObject(value)) return Object.entries(value).flatMap(([key, member]) => cubeFacesIn(member, key));
  if (!Array.isArray(value) || typeof value[0] === 'number') return [];
  return value.flatMap((item) =>
    typeof item === 'string' && FACE_FIELDS.includes(field) ? item : cubeFacesIn(item),
  );
}
