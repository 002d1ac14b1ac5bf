import { packFolder, type PackOptions, type Packed, type Packing } from '../bake/packer.js';
import type { BundleFolder } from '../bundle/folder.js';
import { contentHash } from '../bundle/indexer.js';

export interface PackName {
  bundle: string;
  variant?: string;
  /** It has a hash of the pack's content. */
  fileName: string;
}

/** A folder's pack, and then, for an optimised build, one for each of the settings' variants. */
export async function* packVariants(
  folder: BundleFolder,
  options: PackOptions,
  packing: Packing,
): AsyncGenerator<Packed & { name: PackName }> {
  for (const variant of [undefined, ...(options.optimize ? packing.settings.variants : [])]) {
    const packed = await packFolder(folder, { ...options, variant }, packing);
    const fileName = `${folder.name}.${contentHash(packed.bytes, 12)}.prwb`;
    yield { ...packed, name: { bundle: folder.name, variant, fileName } };
  }
}
