import { Matrix4, Quaternion, Vector3, type BufferGeometry, type Material } from 'three';
import { isStatic, type ModelData, type NodeData } from '../../formats/model-data.js';
import { defaultMaterial, lookOf, modelMaterials } from '../material/model-materials.js';
import type { Owner, Scope } from '../scope/scope.js';
import type * as Scenes from './from-scene.js';
import { geometryFromData } from './geometry.js';
import {
  STATIC_CLASSES,
  createNodes,
  createShape,
  type Model,
  type Drawable,
  type DrawableOf,
} from './model.js';

/** A part that names no material. Its default one is made when first asked for, which `geometry!` never does. */
export class PlainDrawable implements Drawable {
  private made?: Material;

  constructor(
    private readonly scope: Owner,
    readonly shape: Drawable['shape'],
    readonly geometry: BufferGeometry,
  ) {}

  get material(): Material {
    return (this.made ??= defaultMaterial(this.scope, this.geometry, this.shape));
  }
}

/** `adjust` may add to a geometry what plain data does not hold. */
export async function modelFromData(
  scope: Scope,
  data: ModelData,
  adjust?: (geometry: BufferGeometry) => void,
): Promise<Model> {
  for (const warning of data.warnings ?? []) scope.warn(...warning);
  const geometries = data.geometries.map((geometry) => scope.own(geometryFromData(geometry)));
  if (adjust) geometries.forEach(adjust);
  geometries.forEach((geometry, at) => scope.streaming?.streamGeometry(scope, geometry, data.geometries[at]));
  const material = modelMaterials(scope, data.libraries ?? []);
  const drawableOf: DrawableOf = async ({ type, geometry: number }, materials) => {
    if (number === undefined) return undefined;
    const geometry = geometries[number];
    const shape = type.endsWith('Mesh') ? 'faces' : type === 'Points' ? 'points' : 'lines';
    if (!materials) return new PlainDrawable(scope, shape, geometry);
    const look = lookOf(geometry, shape);
    const list = await Promise.all(materials.map((at) => material(data.materials[at] ?? '', look)));
    return { shape, geometry, material: list.length > 1 ? list : list[0] };
  };
  const drawables = Promise.all(data.nodes.map((node) => drawableOf(node, node.materials)));
  if (isStatic(data)) return staticModel(data.nodes, await drawables);
  const [{ sceneModel }, made] = await Promise.all([scope.features.load<typeof Scenes>('scenes'), drawables]);
  return sceneModel(scope, data, made, drawableOf);
}

/** Apart from `modelFromData`, so that the model keeps hold of nothing else that was in scope there. */
function staticModel(nodes: readonly NodeData[], drawables: readonly (Drawable | undefined)[]): Model {
  return {
    create() {
      return createNodes(nodes, (node, at) => createShape(STATIC_CLASSES[node.type], drawables[at]))[0];
    },
    drawables() {
      const matrices: (Matrix4 | undefined)[] = [];
      return nodes.flatMap(({ parent, transform }, at) => {
        const outer = parent === undefined ? undefined : matrices[parent];
        const own = transform && new Matrix4().compose(...decompose(transform));
        matrices[at] = outer && own ? own.premultiply(outer) : (own ?? outer);
        return drawables[at] ? Object.assign(drawables[at], { matrix: matrices[at] }) : [];
      });
    },
  };
}

const decompose = (transform: number[]): [Vector3, Quaternion, Vector3] => [
  new Vector3().fromArray(transform, 0),
  new Quaternion().fromArray(transform, 3),
  new Vector3().fromArray(transform, 7),
];
