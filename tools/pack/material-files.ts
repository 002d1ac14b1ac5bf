import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { parseJson, type JsonObject } from '../../lib/formats/json.js';
import type { MaterialLibrary } from '../../lib/formats/model-data.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { decodeText } from '../../lib/formats/text.js';
import { extensionOf } from '../../lib/names/paths.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import type { Draft } from './draft.js';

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
