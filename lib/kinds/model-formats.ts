import { lazy } from '../base/lazy.js';
import { extensionOf } from '../names/paths.js';
import type { ModelReader } from './model/readers.js';

export interface ModelFormat {
  extensions: readonly string[];
  /** How a file starts, with each byte as a character. The last format that fits is taken. */
  signature: RegExp;
  /** The format's file, which says how to read a model and which files one names. */
  load(): Promise<{ reader: ModelReader }>;
}

/** Every model format. The plugins, the index, `check`, `pack` and the viewer all go by this table. */
export const MODEL_FORMATS: readonly ModelFormat[] = [
  { extensions: ['json'], signature: /^\W*\{/, load: lazy(() => import('./model/json/json.js')) },
  {
    extensions: ['obj'],
    signature: /^\s*v[ \t]+[-+.\d]/m,
    load: lazy(() => import('../formats/obj/obj.js')),
  },
  { extensions: ['dae'], signature: /<COLLADA/, load: lazy(() => import('./model/collada/collada.js')) },
  {
    extensions: ['gltf', 'glb'],
    signature: /^glTF|^\W*\{[^]*"(asset|accessors|buffers|scenes)"\s*:/,
    load: lazy(() => import('./model/gltf/gltf.js')),
  },
  {
    extensions: ['fbx'],
    signature: /^Kaydara FBX|FBXHeaderExtension/,
    load: lazy(() => import('./model/fbx/fbx.js')),
  },
  { extensions: ['stl'], signature: /^\W*solid/i, load: lazy(() => import('../formats/stl.js')) },
  { extensions: ['ply'], signature: /^\W*ply\s/i, load: lazy(() => import('../formats/ply/ply.js')) },
  { extensions: ['prwm'], signature: /^\cA/, load: lazy(() => import('../formats/prwm.js')) },
];

export const modelFormatOf = (path: string): ModelFormat | undefined =>
  MODEL_FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
