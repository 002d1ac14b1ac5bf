import { checksum } from '../../lib/formats/checksum.js';
import { encodeText } from '../../lib/formats/text.js';
import { urlOf, type Bundles, type ViewedFile } from './bundles.js';

/**
 * The reference by which the library loads this very file. The library has no app's configuration to go by, so this
 * also tells it where each name leads from the file's bundle.
 */
export function prepareReference(bundles: Bundles, file: ViewedFile): string {
  const { bundle } = file;
  const addresses = new Map(
    bundles.all.map(({ name }) => {
      const { pack, url } = name === bundle.name ? bundle : (bundles.named(name, bundle) ?? bundle);
      return [name, pack ?? url];
    }),
  );
  // A URL names the very file, but only in a `.bundle` folder.
  let path = bundle.url.endsWith('.bundle/') ? urlOf(file) : file.label;
  if (bundle.pack) {
    // A reference that is held keeps its meaning, so each pack needs a name of its own.
    const alias = `${bundle.name}@${checksum(encodeText(bundle.pack)).slice(0, 6)}`;
    addresses.set(alias, bundle.pack);
    path = `${alias}/${file.path}`;
  }
  requirejs.config({ threeBundles: { bundles: Object.fromEntries(addresses) } } as RequireConfig);
  // `object!` keeps a model's hierarchy and animations.
  return `${file.kind === 'mesh' || file.kind === 'geometry' ? 'object' : file.kind}!${path}`;
}
