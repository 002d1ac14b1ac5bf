import type { ModelData } from '../formats/model-data.js';
import type { Bytes } from '../formats/text.js';
import { lazy } from '../base/lazy.js';
import type { Limits } from '../base/limits.js';
import { paced } from '../base/pacing.js';
import { mtl } from './material/model-materials.js';
import type { Model } from './model/plugins.js';
import type { Scope } from './scope/scope.js';
import { modelFromData } from './model/from-data.js';

export type ModelReader = (scope: Scope) => Promise<Model>;

export type ModelParser = (bytes: Bytes, limits: Limits) => ModelData;

/** The formats that parse to plain data with no I/O. `pack` bakes with these same parsers. */
export const MODEL_PARSERS: Record<string, () => Promise<ModelParser>> = {
  // An OBJ nearly always has an MTL file, whose parser would otherwise be a round trip later.
  obj: lazy(async () => (await Promise.all([import('../formats/obj/obj.js'), mtl()]))[0].parseObj),
  ply: lazy(async () => (await import('../formats/ply/ply.js')).parsePly),
  prwm: lazy(async () => (await import('../formats/prwm.js')).parsePrwm),
  stl: lazy(async () => (await import('./model/stl.js')).parseStl),
};

const parsedBy =
  (parser: () => Promise<ModelParser>): ModelReader =>
  async (scope) => {
    const [parse, bytes] = await Promise.all([parser(), scope.bytes()]);
    return paced(() => modelFromData(scope, parse(bytes, scope.limits)));
  };

function readBy(chunk: () => Promise<{ readModel: ModelReader }>): ModelReader {
  const load = lazy(chunk);
  return async (scope) => (await load()).readModel(scope);
}

const gltf = readBy(() => import('./model/gltf/gltf.js'));

export const MODEL_READERS: Record<string, ModelReader> = {
  ...Object.fromEntries(
    Object.entries(MODEL_PARSERS).map(([extension, parser]) => [extension, parsedBy(parser)]),
  ),
  dae: readBy(() => import('./model/collada/collada.js')),
  glb: gltf,
  gltf,
  json: readBy(() => import('./model/json/json.js')),
};
