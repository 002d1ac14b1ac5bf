import { encodePath } from '../../lib/names/paths.js';
import type { PackName } from './pack-variants.js';

/** The options that send a library to the packs: each bundle's address, relative to the folder that holds them. */
export interface PackAddresses {
  bundles: Record<string, string>;
  variants?: Record<string, Record<string, string>>;
}

/** The library's options for these packs. `prefix` leads to the folder that holds them. */
export function packAddresses(packs: readonly PackName[], prefix = './'): PackAddresses {
  const setOf = (name?: string): Record<string, string> =>
    Object.fromEntries(
      packs
        .filter(({ variant }) => variant === name)
        .map(({ bundle, fileName }) => [bundle, prefix + encodePath(fileName)]),
    );
  const variants = [...new Set(packs.flatMap(({ variant }) => variant ?? []))];
  return {
    bundles: setOf(),
    ...(variants.length > 0 && { variants: Object.fromEntries(variants.map((name) => [name, setOf(name)])) }),
  };
}
