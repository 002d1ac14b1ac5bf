import { extensionOf } from './paths.js';

const MESH_FILES = ['json', 'obj', 'dae', 'gltf', 'glb', 'stl', 'ply', 'prwm'];

/** The extensions that each plugin reads. */
export const EXTENSIONS = {
  geometry: MESH_FILES,
  material: ['json'],
  mesh: MESH_FILES,
  object: MESH_FILES,
  script: ['js'],
  shader: ['shader', 'txt', 'glsl', 'vert', 'frag', 'wgsl'],
  sound: ['mp3', 'ogg', 'wav'],
  texture: ['jpg', 'jpeg', 'gif', 'png', 'bmp', 'webp', 'avif', 'tga', 'hdr', 'exr', 'dds', 'ktx2', 'json'],
} satisfies Record<string, readonly string[]>;

export type FileKind = keyof typeof EXTENSIONS;

export const FILE_KINDS = Object.keys(EXTENSIONS) as FileKind[];

/** The plugins that read the same model files. */
export const MODEL_KINDS: readonly FileKind[] = ['geometry', 'mesh', 'object'];

export const isModelKind = (kind?: string): boolean => MODEL_KINDS.some((name) => name === kind);

export const PLUGIN_NAMES: readonly string[] = [...FILE_KINDS, 'bundle'];

const isFileKind = (name: string): name is FileKind => (FILE_KINDS as string[]).includes(name);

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
