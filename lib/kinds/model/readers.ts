import type { Object3D } from 'three';
import { messageOf } from '../../base/error.js';
import { checkNodeDepth, tooDeep } from '../../base/limits.js';
import { inSlices, paced, type Sliced } from '../../base/pacing.js';
import { boundsInSlices } from '../../formats/bounds.js';
import type { FindMentions } from '../../formats/mentions.js';
import { parseWith, type DataReader, type ModelData } from '../../formats/model-data.js';
import type { Bytes } from '../../formats/text.js';
import type { Builder, SceneReader, SceneScope, Scope } from '../scope/scope.js';
import { modelTexture } from '../texture/model-texture.js';
import { modelFromData } from './from-data.js';
import type * as Scenes from './from-scene.js';
import type { Model } from './model.js';

/** A format that can name any resource, and so needs a whole scope. */
export interface LinkedReader {
  readModel: Builder<Model>;
  mentions?: FindMentions;
}

/** What the file of a model format exports as `reader`. */
export type ModelReader = DataReader | SceneReader | LinkedReader;

/** Reads a file with a reader of any of the three sorts, whose code downloads beside it. */
export async function readWith(feature: string, scope: Scope): Promise<Model> {
  const [{ reader }, bytes] = await Promise.all([
    scope.features.load<{ reader: ModelReader }>(feature),
    scope.bytes(),
  ]);
  if ('readModel' in reader) return reader.readModel(scope);
  if ('parse' in reader) {
    const data = await paced(() => inSlices(measured(parseWith(reader, bytes, scope.limits)), scope.signal));
    return paced(() => modelFromData(scope, data));
  }
  const [{ modelFromObject }, scene] = await Promise.all([
    scope.features.load<typeof Scenes>('scenes'),
    readHierarchy(reader, bytes, sceneScopeOf(scope)),
  ]);
  return modelFromObject(scope, scene);
}

/** Reads a hierarchy that is shallow enough for three, which walks it by recursion. */
export async function readHierarchy(reader: SceneReader, bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const root = await reader.readScene(bytes, scope).catch((error: unknown) => {
    // A loader may run out of stack before there is a hierarchy to measure.
    throw /Maximum call stack|too much recursion/.test(messageOf(error)) ? tooDeep(scope.limits) : error;
  });
  checkNodeDepth(root.children, ({ children }) => children, scope.limits);
  return root;
}

/** Adds the bounds, which would else be found in one go. */
function* measured(parsing: Sliced<ModelData>): Sliced<ModelData> {
  const data = yield* parsing;
  for (const geometry of data.geometries) {
    const { array, itemSize } = geometry.attributes.find(({ name }) => name === 'position') ?? {};
    if (array instanceof Float32Array && array.length > 0 && itemSize === 3 && !geometry.morphs)
      geometry.bounds ??= yield* boundsInSlices(array);
  }
  return data;
}

export const sceneScopeOf = (scope: Scope): SceneScope => ({
  limits: scope.limits,
  platform: scope.platform,
  warn: (...args) => scope.warn(...args),
  own: (resource) => scope.own(resource),
  read: (path) => scope.read(path),
  texture: (slot, file, settings) => modelTexture(scope, slot, file, settings),
  asset: (url) => scope.asset(url),
});
