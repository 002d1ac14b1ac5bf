import { Features } from '../../lib/base/lazy.js';
import { FEATURES } from '../../lib/feature-list.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { findIncludes } from '../../lib/formats/glsl.js';
import { parseJson } from '../../lib/formats/json.js';
import { mentionsInJson, type Mentions } from '../../lib/formats/mentions.js';
import type { MaterialValues } from '../../lib/formats/model-data.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { decodeText, type Bytes } from '../../lib/formats/text.js';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { modelFormatOf } from '../../lib/kinds/model-formats.js';
import type { ModelReader } from '../../lib/kinds/model/readers.js';
import { extensionOf } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';

export const canMention = (path: string): boolean =>
  ['json', 'mtl', 'js', ...EXTENSIONS.shader].includes(extensionOf(path)) ||
  modelFormatOf(path) !== undefined;

/** What a bundle's file names, whatever its format. */
export async function findMentions(path: string, bytes: Bytes): Promise<Mentions> {
  const extension = extensionOf(path);
  if (extension === 'json')
    return mentionsInJson(await parseJson(decodeText(bytes), DEFAULT_LIMITS.jsonDepth));
  if (extension === 'mtl') return { paths: [...parseMtl(bytes).values()].flatMap(imagesOf) };
  if (EXTENSIONS.shader.includes(extension))
    return { references: findIncludes(decodeText(bytes)).map(({ ref }) => ref) };
  if (extension === 'js') {
    const ids = (await import('./module-ids.js')).dependenciesOf(decodeText(bytes));
    return { references: ids.filter(parseReference), modules: ids.filter((id) => !parseReference(id)) };
  }
  return (await readerOf(path))?.mentions?.(bytes, DEFAULT_LIMITS) ?? {};
}

const features = new Features(FEATURES);

/** The reader that a page would read this model with. */
export async function readerOf(path: string): Promise<ModelReader | undefined> {
  const format = modelFormatOf(path);
  return format && (await features.load<{ reader: ModelReader }>(format.feature)).reader;
}

export const imagesOf = ({ maps = {} }: MaterialValues): string[] =>
  Object.values(maps).map(({ path }) => path);
