import { BundleError } from '../../lib/base/error.js';
import type { Mentions } from '../../lib/formats/mentions.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import type { Bytes } from '../../lib/formats/text.js';
import { extensionOf } from '../../lib/names/paths.js';
import { unlessFaulty, type LoneBundle } from './lone-bundle.js';
import { findMentions, imagesOf } from './mentions.js';

/** A file's `refs`: paths in the bundle, and references to other bundles as they are written. */
export async function refsOf(
  bundle: LoneBundle,
  path: string,
  bytes: Bytes,
  read: (path: string) => Bytes,
): Promise<string[]> {
  const {
    references = [],
    modules = [],
    paths = [],
    materials = [],
  } = await findMentions(path, bytes).catch((error: unknown): Mentions => {
    // A file that does not parse has none.
    if (error instanceof BundleError) return {};
    throw error;
  });
  const companions = paths.flatMap((written) => bundle.companion(written, path) ?? []);
  const libraries = companions
    .filter((companion) => extensionOf(companion) === 'mtl')
    .map((library) => ({ library, defined: unlessFaulty(() => parseMtl(read(library))) }));
  // Of an MTL file's textures, only those of the materials that are used.
  const texturesOf = (name: string): (string | undefined)[] => {
    const { library = path, defined } = libraries.find((one) => one.defined?.has(name)) ?? {};
    const material = defined?.get(name);
    return material ? imagesOf(material).map((image) => bundle.companion(image, library)) : [];
  };
  const refs = [
    ...references.map((ref) => bundle.resource(ref, path)),
    ...modules.map((id) => bundle.module(id, path)),
    ...companions,
    ...materials.flatMap((name) => bundle.materialFile(name, path) ?? texturesOf(name)),
  ];
  return [...new Set(refs.flatMap((ref) => (ref === path ? [] : (ref ?? []))))].sort();
}
