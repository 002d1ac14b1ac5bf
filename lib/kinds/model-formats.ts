import { lazy } from '../base/lazy.js';
import { extensionOf } from '../names/paths.js';
import type { ModelReader } from './model/readers.js';

export interface ModelFormat {
  extensions: readonly string[];
  /** The format's file, which says how to read a model and which files one names. */
  load(): Promise<{ reader: ModelReader }>;
}

/** Every model format. The plugins, the index, `check`, `pack` and the viewer all go by this table. */
export const MODEL_FORMATS: readonly ModelFormat[] = [
  { extensions: ['json'], load: lazy(() => import('./model/json/json.js')) },
  { extensions: ['obj'], load: lazy(() => import('../formats/obj/obj.js')) },
  { extensions: ['dae'], load: lazy(() => import('./model/collada/collada.js')) },
  { extensions: ['gltf', 'glb'], load: lazy(() => import('./model/gltf/gltf.js')) },
  { extensions: ['fbx'], load: lazy(() => import('./model/fbx/fbx.js')) },
  { extensions: ['stl'], load: lazy(() => import('../formats/stl.js')) },
  { extensions: ['ply'], load: lazy(() => import('../formats/ply/ply.js')) },
  { extensions: ['prwm'], load: lazy(() => import('../formats/prwm.js')) },
];

export const modelFormatOf = (path: string): ModelFormat | undefined =>
  MODEL_FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
