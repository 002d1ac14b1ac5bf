import { Mesh, type BufferGeometry, type Object3D, type Vector3 } from 'three';
import { BundleError } from '../../base/error.js';
import { inSlices } from '../../base/pacing.js';
import { disposerOf } from '../../scripts/attachments.js';
import { startTextures } from '../material/model-materials.js';
import { applyShadowMaterials } from '../object/shadows.js';
import type { Builder, Scope } from '../scope/scope.js';
import { modelFromData } from './from-data.js';
import { countedFrom, merge, originOf, type Merged } from './merge.js';
import type { Model, Part } from './model.js';

interface Parsed {
  model: Model;
  /** The parts of one shape as one geometry. With `nearOrigin`, one that floats could not hold is moved by `position`. */
  merged(shape: Part['shape'], nearOrigin?: boolean): Promise<(Merged & { position?: Vector3 }) | undefined>;
}

/** The meshes that are only the rest pose of a skinned or animated model. */
export const restPoses = new WeakSet<object>();

/** The three model plugins, for the files that `read` reads. They share one parsed model. */
export function modelBuilders(
  read: Builder<Model>,
  isRegistered: boolean,
): Record<'geometry' | 'mesh' | 'object', Builder<unknown>> {
  const parseFile: Builder<Parsed> = (scope) => parse(scope, read, isRegistered);
  const parsed = (scope: Scope): Promise<Parsed> => scope.parts.ofFile('parsed model', parseFile);
  return {
    geometry: async (scope) => geometryOf(await parsed(scope)),
    mesh: async (scope) => finish(scope, await meshOf(await parsed(scope), scope)),
    object: async (scope) => finish(scope, (await parsed(scope)).model.create()),
  };
}

async function parse(scope: Scope, read: Builder<Model>, isRegistered: boolean): Promise<Parsed> {
  const baked =
    isRegistered && scope.file.hasOriginal
      ? undefined
      : scope.file.model((materials) => startTextures(scope, materials));
  if (baked && isRegistered)
    scope.warn('GUESSED', 'was baked, so the registered reader is not used. To use it, pack with --raw.');
  const model = await (baked ? modelFromData(scope, await baked) : read(scope));
  scope.file.discard();
  const results = new Map<string, Promise<Merged | undefined>>();
  const shapes = new Map<string, { parts: Part[]; origin?: Vector3 }>();
  return {
    model,
    async merged(shape, nearOrigin) {
      const parts = shapes.get(shape)?.parts ?? model.parts().filter((part) => part.shape === shape);
      if (!shapes.has(shape)) shapes.set(shape, { parts, origin: originOf(parts) });
      const { origin } = shapes.get(shape) ?? {};
      if (origin && !nearOrigin)
        scope.warn(
          'LEFT_OUT',
          'lies too far from the origin for a geometry to hold its detail. mesh! and object! keep it.',
        );
      const position = nearOrigin ? origin : undefined;
      const key = position ? `moved ${shape}` : shape;
      const placed = position ? parts.map((part) => countedFrom(position, part)) : parts;
      if (!results.has(key)) results.set(key, inSlices(merge(scope, placed), scope.signal));
      const result = await results.get(key);
      return result && position ? { geometry: result.geometry, material: result.material, position } : result;
    },
  };
}

async function meshOf({ model, merged }: Parsed, scope: Scope): Promise<Mesh> {
  if (model.isMesh) return model.create() as Mesh;
  const faces = await merged('faces', true);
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
  mesh.name = scope.file.label.replace(/^.*\/|\.\w+$/g, '');
  if (faces.position) mesh.position.copy(faces.position);
  if (model.animated) restPoses.add(mesh);
  return mesh;
}

async function geometryOf({ model, merged }: Parsed): Promise<BufferGeometry> {
  const found = model.isMesh
    ? (model.create() as Mesh)
    : ((await merged('faces')) ?? (await merged('lines')) ?? (await merged('points')));
  if (!found)
    throw new BundleError('UNSUPPORTED', 'has no geometry. object! gives what it has.', { unreadable: true });
  return found.geometry;
}

function finish<T extends Object3D>(scope: Scope, object: T): T {
  scope.own(disposerOf(object));
  return applyShadowMaterials(object);
}
