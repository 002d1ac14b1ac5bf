import { lazy } from '../../base/lazy.js';
import { paced } from '../../base/pacing.js';
import type { FindMentions } from '../../formats/mentions.js';
import type { DataReader } from '../../formats/model-data.js';
import type { SceneReader, SceneScope } from '../scope/scene-scope.js';
import type { Builder, Scope } from '../scope/scope.js';
import { modelTexture } from '../texture/texture.js';
import { modelFromData } from './from-data.js';
import type { Model } from './model.js';

const hierarchies = lazy(() => import('./from-object.js'));

/** A format that can name any resource, and so needs a whole scope. */
export interface LinkedReader {
  readModel: Builder<Model>;
  mentions?: FindMentions;
}

/** What the file of a model format exports as `reader`. */
export type ModelReader = DataReader | SceneReader | LinkedReader;

/** Reads a file with a reader of any of the three sorts, whose code downloads beside it. */
export async function readWith(loading: Promise<{ reader: ModelReader }>, scope: Scope): Promise<Model> {
  const [{ reader }, bytes] = await Promise.all([loading, scope.file.bytes()]);
  if ('readModel' in reader) return reader.readModel(scope);
  if ('parse' in reader) return paced(() => modelFromData(scope, reader.parse(bytes, scope.limits)));
  const [{ modelFromObject }, scene] = await Promise.all([
    hierarchies(),
    reader.readScene(bytes, sceneScopeOf(scope)),
  ]);
  return modelFromObject(scope, scene);
}

export const sceneScopeOf = (scope: Scope): SceneScope => ({
  limits: scope.limits,
  warn: (...args) => scope.warn(...args),
  own: (resource) => scope.own(resource),
  read: (path) => scope.parts.bytes(path),
  texture: (slot, file, settings) => modelTexture(scope, slot, file, settings),
  asset: (url) => scope.services.asset(url),
});
