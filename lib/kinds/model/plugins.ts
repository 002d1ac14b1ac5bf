import { Mesh, type BufferGeometry, type Material, type Matrix4, type Object3D } from 'three';
import { BundleError } from '../../base/error.js';
import { disposerOf } from '../../scripts/attachments.js';
import { modelFromData } from './from-data.js';
import { merge, type Merged } from './merge.js';
import type { ModelReader } from '../model-formats.js';
import type { Scope } from '../scope/scope.js';
import { applyShadowMaterials } from '../object/shadows.js';

/** A mesh file, parsed once for `geometry!`, `mesh!` and `object!` alike. */
export interface Model {
  /** A new hierarchy, which shares the model's geometries and materials. */
  create(): Object3D;
  /** Everything that is drawn, in the model's own space. */
  parts(): Part[];
  /** The file describes one mesh, which `create` gives with its placement, instances and scripts. */
  readonly isMesh?: boolean;
  readonly animated?: boolean;
}

export interface Part {
  shape: 'faces' | 'lines' | 'points';
  geometry: BufferGeometry;
  material: Material | Material[];
  matrix?: Matrix4;
}

interface Parsed {
  model: Model;
  /** The parts of one shape as one geometry. */
  merged(shape?: Part['shape']): Merged | undefined;
}

const parsed = (scope: Scope): Promise<Parsed> => scope.share('model', parse);

async function parse(scope: Scope): Promise<Parsed> {
  const baked = scope.baked();
  const read = scope.registry.models.get(scope.extension) as ModelReader;
  const model = await (baked ? modelFromData(scope, await baked) : read(scope));
  scope.discardBytes();
  const results = new Map<string, Merged | undefined>();
  return {
    model,
    merged(shape = 'faces') {
      if (!results.has(shape))
        results.set(
          shape,
          merge(
            scope,
            model.parts().filter((part) => part.shape === shape),
          ),
        );
      return results.get(shape);
    },
  };
}

export async function buildObject(scope: Scope): Promise<Object3D> {
  return finish(scope, (await parsed(scope)).model.create());
}

export async function buildMesh(scope: Scope): Promise<Mesh> {
  const { model, merged } = await parsed(scope);
  if (model.isMesh) return finish(scope, model.create() as Mesh);
  const faces = merged();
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
  return finish(scope, mesh);
}

export async function buildGeometry(scope: Scope): Promise<BufferGeometry> {
  const { model, merged } = await parsed(scope);
  const found = model.isMesh ? (model.create() as Mesh) : (merged() ?? merged('lines') ?? merged('points'));
  if (!found)
    throw new BundleError('UNSUPPORTED', 'has no geometry. object! gives what it has.', { unreadable: true });
  return found.geometry;
}

function finish<T extends Object3D>(scope: Scope, object: T): T {
  scope.own(disposerOf(object));
  return applyShadowMaterials(object);
}
