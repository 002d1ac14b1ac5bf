import type { IndexedResource } from '../formats/bundle-index.js';
import { isFileKind, type FileKind } from '../names/reference.js';
import { extensionOf } from '../names/paths.js';
import { MODEL_FORMATS } from './model-formats.js';
import { IMAGE_FORMATS } from './texture/image-formats.js';

const MODEL_EXTENSIONS = MODEL_FORMATS.flatMap(({ extensions }) => extensions);

/** The extensions that each plugin reads. */
export const EXTENSIONS: Record<FileKind, readonly string[]> = {
  geometry: MODEL_EXTENSIONS,
  material: ['json'],
  mesh: MODEL_EXTENSIONS,
  object: MODEL_EXTENSIONS,
  script: ['js'],
  shader: ['shader', 'txt', 'glsl', 'vert', 'frag', 'wgsl'],
  sound: ['mp3', 'ogg', 'wav'],
  texture: [...IMAGE_FORMATS.flatMap(({ extensions }) => extensions), 'json'],
};

/** The kind of a bundle's file, or nothing for a companion. */
export function kindOf(path: string): FileKind | undefined {
  const folder = path.slice(0, Math.max(path.indexOf('/'), 0));
  const extension = extensionOf(path);
  if (isFileKind(folder) && EXTENSIONS[folder].includes(extension)) return folder;
  if (['json', 'txt', 'js'].includes(extension)) return undefined;
  return (['texture', 'mesh', 'shader', 'sound'] as const).find((kind) =>
    EXTENSIONS[kind].includes(extension),
  );
}

/** Bundles hold such files as artists' sources, and apps register readers of their own for them. */
export const loadsByNameOnly = (path: string): boolean => ['fbx', 'svg'].includes(extensionOf(path));

/** The resources among a bundle's files. */
export function listResources(paths: readonly string[]): (IndexedResource & { kind: FileKind })[] {
  const all = new Set(paths);
  return paths.flatMap((path) => {
    const kind = kindOf(path);
    if (!kind || loadsByNameOnly(path)) return [];
    if (path.startsWith(`${kind}/`)) return { kind, name: path.slice(kind.length + 1), path };
    // `texture/a.png` takes the name `a.png`, which leaves `../a.png` for the file at the root.
    return { kind, name: all.has(`${kind}/${path}`) ? `../${path}` : path, path };
  });
}
