import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { parseJson, type JsonObject } from '../../lib/formats/json.js';
import type { MaterialLibrary } from '../../lib/formats/model-data.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { MATERIALS_TYPE, materialsId } from '../../lib/formats/pack/entries.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { entryCheck } from '../../lib/formats/pack/prwb.js';
import { encodeText, decodeText } from '../../lib/formats/text.js';
import { extensionOf } from '../../lib/names/paths.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import { difference } from '../steps/models/proof.js';
import type { Stage, Draft } from './draft.js';

/** A JSON file of the pack. Nothing for any other file, or for one that does not parse. */
export async function jsonAt({ files }: Draft, path: string): Promise<JsonObject | undefined> {
  const file = extensionOf(path) === 'json' ? files.get(path) : undefined;
  try {
    return file && (await parseJson(decodeText(file.content), DEFAULT_LIMITS.jsonDepth));
  } catch {
    return undefined;
  }
}

/** The materials of an MTL file of the pack. None for any other file, or for one that does not parse. */
export function materialsAt({ files }: Draft, path: string): MaterialLibrary {
  const file = extensionOf(path) === 'mtl' ? files.get(path) : undefined;
  return (file && unlessFaulty(() => parseMtl(file.content))) ?? new Map();
}

/** Stores each MTL file's materials as JSON beside it, so that a load needs no parser. */
export const parseMaterials: Stage = ({ files }) => {
  for (const file of parsedMaterials([...files.values()])) files.set(file.id, file);
};

/** An MTL file that does not parse, that JSON cannot hold, or whose checksum another has too, is left to the page's parser. */
function parsedMaterials(files: readonly PackFile[]): PackFile[] {
  const parsed = new Map<string, Set<string | undefined>>();
  for (const { content } of files.filter(({ id }) => extensionOf(id) === 'mtl')) {
    const id = materialsId(entryCheck(content));
    const texts = parsed.get(id) ?? new Set();
    try {
      const materials = [...parseMtl(content)];
      const text = JSON.stringify(materials);
      parsed.set(id, texts.add(difference(materials, JSON.parse(text)) === undefined ? text : undefined));
    } catch {
      parsed.set(id, texts.add(undefined));
    }
  }
  return [...parsed].flatMap(([id, [text, ...others]]) =>
    text && others.length === 0 ? { id, type: MATERIALS_TYPE, content: encodeText(text) } : [],
  );
}
