/**
 * Whether a game engine wrote the file beside an asset, to note how it imports that asset. Only reports pass over such
 * a file. Indexes and packs keep it, because an app may load it by name.
 */
export const isSidecar = (path: string): boolean => /\.(import|uid|remap|meta|assetinfo)$/i.test(path);
