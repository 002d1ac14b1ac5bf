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
