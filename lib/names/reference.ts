import { fileName, isRelative, isUrl } from './paths.js';

export interface Reference {
  kind: string;
  path: string;
}

export function parseReference(text: unknown): Reference | undefined {
  const match = typeof text === 'string' && /^([a-z][\w-]*)!([^\n]+)$/i.exec(text);
  return match ? { kind: match[1], path: match[2] } : undefined;
}

/** A pack may take any extension after `.bundle`, for hosts that refuse those they do not know. */
const isPackName = (path: string): boolean =>
  /\.(prwb|bndl)(\.gz)?$|\.bundle\.(bin|dat|gz|pack)$/i.test(path);

/** Whether the address of a bundle, as opposed to any path segment, is that of one file and not a folder. */
export const isPackAddress = (path: string): boolean =>
  /\.(prwb|bndl|bin|dat|gz|pack|bundle\.\w+)$/i.test(path);

/** As `build` names a pack or a piece. */
export const hasContentHash = (address: string): boolean => /[./][\da-f]{12}\.prwb$/.test(address);

/** `levels/one.bundle.prwb` and `levels/one.bundle/` are both the bundle `one.bundle`. */
export function bundleName(address: string): string {
  const name = fileName(address.replace(/\/$/, ''));
  return isPackAddress(address) ? name.replace(/(\.[\da-f]{12})?\.((prwb|bndl)\.gz|\w+)$/i, '') : name;
}

export const looksLikeBundle = (segment: string): boolean =>
  segment.endsWith('.bundle') || isPackName(segment);

/** Splits a path at its first folder that names a bundle. */
export function splitAtBundle(
  path: string,
  isBundle: (segment: string) => boolean = looksLikeBundle,
): { bundle: string; rest: string } | undefined {
  for (let start = 0, end = path.indexOf('/'); end >= 0; start = end + 1, end = path.indexOf('/', start)) {
    if (isBundle(path.slice(start, end))) return { bundle: path.slice(0, end), rest: path.slice(end + 1) };
  }
  return undefined;
}

/**
 * The name under which a module loader files a resource; `resolve` is that loader's rule for module ids.
 * Where a bundle is involved, `./x` can mean more than "beside", so the name keeps the module's folder and the
 * path as written apart: `ships.bundle/js/./hull.png`. Normalising a normalised name changes nothing.
 */
export function normalizeName(
  kind: string,
  name: string,
  resolve: (id: string) => string,
  isBundle?: (segment: string) => boolean,
): string {
  if (isUrl(name) || name.includes('/./')) return name;
  if (!isRelative(name)) return resolve(name);
  const folder = resolve('./_').slice(0, -1);
  const bundled = kind === 'bundle' || splitAtBundle(folder + name, isBundle);
  return bundled ? `${folder || './'}./${name.replace(/^\.\//, '')}` : resolve(name);
}

/** Undoes `normalizeName`: the folder of the module that wrote the name, if it was kept, and the path. */
export function splitNormalizedName(name: string): { folder?: string; path: string } {
  const mark = name.indexOf('/./');
  return mark < 0 ? { path: name } : { folder: name.slice(0, mark), path: name.slice(mark + 1) };
}

/** The material file that an OBJ's `usemtl` name stands for, if there is one. */
export const materialPath = (name: string): string =>
  name.replace(/^material!/, '').replace(/(\.json)?$/i, (extension) => extension || '.json');

/** The plugins that load one file. */
export const FILE_KINDS = [
  'geometry',
  'material',
  'mesh',
  'object',
  'script',
  'shader',
  'sound',
  'texture',
] as const;

export type FileKind = (typeof FILE_KINDS)[number];

/** The plugins that read the same model files. */
export const MODEL_KINDS: readonly FileKind[] = ['geometry', 'mesh', 'object'];

export const isModelKind = (kind?: string): boolean => MODEL_KINDS.some((name) => name === kind);

export const PLUGIN_NAMES: readonly string[] = [...FILE_KINDS, 'bundle'];

export const isFileKind = (name: string): name is FileKind => FILE_KINDS.some((kind) => kind === name);
