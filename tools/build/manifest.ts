import { PART_TYPES } from '../../lib/formats/pack/entries.js';
import type { AddressTable, AddressTables } from '../../lib/locate/page-packs.js';
import { encodePath } from '../../lib/names/paths.js';
import { contentHash } from '../disk/indexer.js';

/** All that a build has made. A writer puts it in a folder, a site or a Vite build. */
export interface Manifest {
  packs: BuiltPack[];
  /** Whether the app may load a file that is in none of the packs. */
  leavesBundles: boolean;
}

/** One bundle, in one variant. */
export interface BuiltPack {
  bundle: string;
  variant?: string;
  /** The root, whose address is the bundle's, and then its pieces. */
  files: BuiltFile[];
  /** The app's files that name the bundle. */
  namedBy: ReadonlySet<string>;
  /** The types of its entries. */
  types: ReadonlySet<string>;
  /** The extensions of the formats that it has not baked. */
  formats: ReadonlySet<string>;
  /** Whether a baked model has more than still shapes, such as a skin, a clip or a light. */
  hasScenes: boolean;
  /** Whether a material or a module needs `three/webgpu` or `three/tsl`. */
  hasNodes: boolean;
}

export interface BuiltFile {
  /** It has a hash of the content. */
  name: string;
  bytes: Uint8Array;
  /** For a host to send in its place, unless it is gzipped itself. */
  copies?: { brotli: Uint8Array; gzip: Uint8Array };
}

/** Each file once, though variants may share it, by its name. Each root comes after its pieces. */
export function filesOf({ packs }: Manifest): Map<string, Uint8Array> {
  const all = new Map<string, Uint8Array>();
  for (const { name, bytes, copies } of packs.flatMap(({ files: [root, ...pieces] }) => [...pieces, root])) {
    all.set(name, bytes);
    if (copies) all.set(`${name}.br`, copies.brotli).set(`${name}.gz`, copies.gzip);
  }
  return all;
}

/** The library's options that send it to the packs. Every page gets its addresses from this. */
export function addressesOf(
  { packs }: Manifest,
  urlOf = (name: string): string => `./${encodePath(name)}`,
): AddressTables & { bundles: AddressTable } {
  const tableOf = (name?: string): AddressTable =>
    Object.fromEntries(
      packs
        .filter(({ variant }) => variant === name)
        .map(({ bundle, files }) => [bundle, urlOf(files[0].name)]),
    );
  const variants = [...new Set(packs.flatMap(({ variant }) => variant ?? []))];
  return {
    bundles: tableOf(),
    ...(variants.length > 0 && {
      variants: Object.fromEntries(variants.map((name) => [name, tableOf(name)])),
    }),
  };
}

/** The packs that any of these files of the app names. */
export const packsNamedBy = (packs: readonly BuiltPack[], files: readonly string[]): BuiltPack[] =>
  packs.filter(({ namedBy }) => files.some((file) => namedBy.has(file)));

/**
 * What a page that starts with these files preloads. Never a piece, for which a preload would ask the host though the
 * library has kept it, nor a bundle with variants, of which the visitor's is known only at run time.
 */
export const preloadedRoots = (packs: readonly BuiltPack[], files: readonly string[]): string[] =>
  packsNamedBy(packs, files)
    .filter(({ bundle }) => !packs.some((other) => other.bundle === bundle && other.variant))
    .map(({ files: [root] }) => root.name);

/** The library's chunks that these packs need, which it could ask for only once a pack has begun to arrive. */
export const decoderChunks = (packs: readonly BuiltPack[]): string[] => [
  ...(packs.some(({ types }) => [...PART_TYPES.mesh, PART_TYPES.clips].some((type) => types.has(type)))
    ? ['dense-meshes']
    : []),
  ...(packs.some(({ hasScenes }) => hasScenes) ? ['baked-scenes'] : []),
];

/** `app.js` becomes `app.0123456789ab.js`. */
export const hashedName = (path: string, bytes: Uint8Array): string =>
  path.replace(/\.\w+$/, (extension) => `.${contentHash(bytes, 12)}${extension}`);
