import { isObject, type JsonObject } from '../../lib/formats/json.js';
import { mentionsInJson } from '../../lib/formats/mentions.js';
import type { MaterialValues } from '../../lib/formats/model-data.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isTextureSlot } from '../../lib/kinds/texture/slots.js';
import { extensionOf, folderOf, joinPath } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import type { ImageUse } from '../optimize/images/image-job.js';
import { cubeFacesIn } from './cube-faces.js';
import type { Draft } from './draft.js';
import { jsonAt, materialsAt } from './material-files.js';
import { useInSlot } from './slot-uses.js';

export interface ImageUses {
  /** Every use of each image. None, if there is one that we cannot judge. */
  uses: Map<string, ImageUse[]>;
  /** For an embedded image, the first model that has it. */
  owners: Map<string, string>;
  /** The faces of cubes. */
  faces: Set<string>;
}

/** Where a texture stands in a JSON file. */
interface Slot {
  name: string;
  material: JsonObject;
  settings?: JsonObject;
}

/** Finds how the bundle's materials use its images. */
export async function imageUses(draft: Draft): Promise<ImageUses> {
  const { bundle, files, refs, models } = draft;
  const found = new Map<string, (ImageUse | undefined)[]>();
  const owners = new Map<string, string>();
  const faces = new Set<string>();
  const note = (path: string | undefined, use?: ImageUse): void => {
    if (!path) return;
    if (!found.has(path)) found.set(path, []);
    found.get(path)?.push(use);
  };

  const inMaterial = ({ type, values, maps = {} }: MaterialValues, from: string): void => {
    for (const [slot, { path, settings }] of Object.entries(maps)) {
      const embedded = joinPath(folderOf(from), path);
      const isEmbedded = !refs.has(embedded) && files.has(embedded);
      if (isEmbedded && !owners.has(embedded)) owners.set(embedded, from);
      note(
        isEmbedded ? embedded : bundle.companion(path, from),
        useInSlot(slot, { type, ...values }, settings),
      );
    }
  };

  /** `via` are the texture files that have led here. With no slot, the use is unknown. */
  const useTexture = async (path: string, slot?: Slot, via: readonly string[] = []): Promise<void> => {
    const described = via.includes(path) ? undefined : await jsonAt(draft, path);
    if (described) await inJson(described, path, slot, [...via, path]);
    else note(path, slot && useInSlot(slot.name, slot.material, slot.settings));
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
    for (const written of cubeFacesIn(json)) {
      const face = parseReference(written) ? bundle.resource(written, path) : bundle.companion(written, path);
      if (face) faces.add(face);
    }
    // A texture file has the uses of whatever names it.
    if (json && kindOf(path) !== 'texture') await inJson(json, path);
    if (json) for (const written of mentionsInJson(json).paths) note(bundle.companion(written, path));
    // Code, and a model that is not baked, may do anything with an image.
    else if (!model && extensionOf(path) !== 'mtl')
      for (const ref of named.filter((one) => kindOf(one) === 'texture')) await useTexture(ref);
  }
  // A face may be a texture file, which names its image.
  for (const face of faces) for (const ref of refs.get(face) ?? []) faces.add(ref);

  const distinct = (uses: (ImageUse | undefined)[]): ImageUse[] =>
    uses.every((use) => use !== undefined)
      ? [...new Map(uses.map((use) => [JSON.stringify(use), use])).values()]
      : [];
  return { uses: new Map([...found].map(([path, uses]) => [path, distinct(uses)])), owners, faces };
}
