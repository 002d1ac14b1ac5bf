import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { MATERIALS_TYPE, materialsId } from '../../lib/formats/pack/entries.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { entryCheck } from '../../lib/formats/pack/prwb.js';
import { encodeText } from '../../lib/formats/text.js';
import { extensionOf } from '../../lib/names/paths.js';
import type { Stage } from './draft.js';
import { difference } from '../steps/models/proof.js';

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
