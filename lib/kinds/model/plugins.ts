import { Mesh, type BufferGeometry, type Object3D } from 'three';
import { BundleError } from '../../base/error.js';
import { isBakedModel } from '../../formats/pack/entries.js';
import { disposerOf } from '../../scripts/attachments.js';
import { startTextures } from '../material/model-materials.js';
import { applyShadowMaterials } from '../object/shadows.js';
import type { Builder, Scope } from '../scope/scope.js';
import { modelFromData } from './from-data.js';
import { needsNoMerge } from './merge.js';
import { MergedShapes } from './merged-shapes.js';
import type { Model } from './model.js';

interface Parsed {
  model: Model;
  merged: MergedShapes;
}

export const PARSED_MODEL = 'parsed model';

/** The meshes that are only the rest pose of a skinned or animated model. */
export const restPoses = new WeakSet<object>();

/** The three model plugins, for the files that `read` reads. They share one parsed model. */
export function modelBuilders(
  read: Builder<Model>,
  isRegistered: boolean,
): Record<'geometry' | 'mesh' | 'object', Builder<unknown>> {
  const parseFile: Builder<Parsed> = (scope) => parse(scope, read, isRegistered);
  const parsed = (scope: Scope): Promise<Parsed> => scope.share(PARSED_MODEL, parseFile);
  return {
    geometry: async (scope) => asOnePiece(scope, await parsed(scope), geometryOf),
    mesh: async (scope) => finish(scope, await asOnePiece(scope, await parsed(scope), meshOf)),
    object: async (scope) => finish(scope, (await parsed(scope)).model.create()),
  };
}

async function parse(scope: Scope, read: Builder<Model>, isRegistered: boolean): Promise<Parsed> {
  const { stored, original } = scope.entry ?? {};
  const isBaked = stored && isBakedModel(stored.type) && !(isRegistered && original);
  const baked = isBaked && scope.decode('model', stored, (materials) => startTextures(scope, materials));
  if (baked && isRegistered)
    scope.warn('GUESSED', 'was baked, so the registered reader is not used. To use it, pack with --raw.');
  const model = await (baked ? modelFromData(scope, await baked) : read(scope));
  scope.discard();
  return { model, merged: new MergedShapes(scope, model) };
}

/** Merging copies vertices, so it needs them all. A model that is one geometry already goes on streaming. */
function asOnePiece<T>(
  scope: Scope,
  parsed: Parsed,
  make: (parsed: Parsed, scope: Scope) => Promise<T>,
): Promise<T> {
  const { streaming } = scope;
  const { model } = parsed;
  if (!streaming || model.isMesh) return make(parsed, scope);
  const drawables = model.animated ? [] : model.drawables();
  if (needsNoMerge(drawables) && streaming.levelOf(drawables[0].geometry)) return make(parsed, scope);
  return streaming.withWholeGeometry(scope, () => make(parsed, scope));
}

async function meshOf({ model, merged }: Parsed, scope: Scope): Promise<Mesh> {
  if (model.isMesh) return model.create() as Mesh;
  const faces = await merged.nearOrigin('faces');
  if (!faces) {
    throw new BundleError(
      'UNSUPPORTED',
      'has no faces to make a mesh of. object! gives its lines and points.',
      { unreadable: true },
    );
  }
  if (model.animated) {
    scope.warn(
      'REST_POSE',
      'is skinned or animated, and mesh! gives only its rest pose. object! keeps skins, morphs and animations.',
    );
  }
  const mesh = new Mesh(faces.geometry, Array.isArray(faces.material) ? [...faces.material] : faces.material);
  mesh.name = scope.label.replace(/^.*\/|\.\w+$/g, '');
  if (faces.position) mesh.position.copy(faces.position);
  if (model.animated) restPoses.add(mesh);
  return mesh;
}

async function geometryOf({ model, merged }: Parsed): Promise<BufferGeometry> {
  const found = model.isMesh
    ? (model.create() as Mesh)
    : ((await merged.whereItLies('faces')) ??
      (await merged.whereItLies('lines')) ??
      (await merged.whereItLies('points')));
  if (!found)
    throw new BundleError('UNSUPPORTED', 'has no geometry. object! gives what it has.', { unreadable: true });
  return found.geometry;
}

function finish<T extends Object3D>(scope: Scope, object: T): T {
  scope.own(disposerOf(object));
  return applyShadowMaterials(object);
}
