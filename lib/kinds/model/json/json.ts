import { Mesh } from 'three';
import { badFile } from '../../../base/error.js';
import { nodesOf } from '../../../base/collections.js';
import { isObject } from '../../../formats/json.js';
import { isLegacyModel } from '../../../formats/legacy/legacy-model.js';
import { didYouMean } from '../../../names/nearest.js';
import { readJson } from '../../fields/fields.js';
import type { Scope } from '../../scope/scope.js';
import { PlainDrawable } from '../from-data.js';
import { modelFromObject } from '../from-object.js';
import type { Model } from '../model.js';
import type { LinkedReader } from '../readers.js';
import { geometryFromJson, isGeometryJson } from './geometry-json.js';
import { legacyModel } from './legacy.js';
import { objectFromJson } from './object-json.js';

/** A JSON file can be a geometry, a mesh or a hierarchy. Its keys tell which. */
async function readModel(scope: Scope): Promise<Model> {
  const json = await readJson(scope);
  if (isLegacyModel(json)) return legacyModel(scope, json);
  if (json.geometry === undefined && isGeometryJson(json)) {
    const drawable = new PlainDrawable(scope, 'faces', scope.own(await geometryFromJson(scope, json)));
    return { create: () => new Mesh(drawable.geometry, drawable.material), drawables: () => [drawable] };
  }
  if (String(json.type).endsWith('Material')) throw badFile('is a material. Load it with material!.');
  if ((json.object ?? json.geometry ?? json.children ?? json.ref ?? json.type) === undefined) {
    const slip =
      Object.keys(json)
        .map((key) => didYouMean(key, ['geometry', 'children']))
        .find(Boolean) ?? '';
    throw badFile(
      `is not a geometry, a mesh or an object: it has no "data", "geometry", "children" or "object".${slip}`,
    );
  }
  const root = await objectFromJson(scope, json);
  // A mesh may carry lights and the like. With other shapes under it, it has to be merged to be one mesh.
  const shapes = nodesOf(root).filter((object) => 'geometry' in object);
  return modelFromObject(scope, root, !isObject(json.object) && (root as Mesh).isMesh && shapes.length === 1);
}

export const reader: LinkedReader = { readModel };
