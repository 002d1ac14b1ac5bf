import { extensionOf } from '../names/paths.js';

export interface ModelFormat {
  /** The feature that exports its `reader`, which says how to read a model and which files one names. */
  feature: string;
  extensions: readonly string[];
  /** How a file starts, with each byte as a character. The last format that fits is taken. */
  signature: RegExp;
}

/** Every model format. The plugins, the index, `check`, `pack` and the viewer all go by this table. */
export const MODEL_FORMATS: readonly ModelFormat[] = [
  { feature: 'json', extensions: ['json'], signature: /^\W*\{/ },
  { feature: 'obj', extensions: ['obj'], signature: /^\s*v[ \t]+[-+.\d]/m },
  { feature: 'collada', extensions: ['dae'], signature: /<COLLADA/ },
  {
    feature: 'gltf',
    extensions: ['gltf', 'glb'],
    signature: /^glTF|^\W*\{[^]*"(asset|accessors|buffers|scenes)"\s*:/,
  },
  { feature: 'fbx', extensions: ['fbx'], signature: /^Kaydara FBX|FBXHeaderExtension/ },
  { feature: 'stl', extensions: ['stl'], signature: /^\W*solid/i },
  { feature: 'ply', extensions: ['ply'], signature: /^\W*ply\s/i },
  { feature: 'prwm', extensions: ['prwm'], signature: /^\cA/ },
];

export const modelFormatOf = (path: string): ModelFormat | undefined =>
  MODEL_FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
