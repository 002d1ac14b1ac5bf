import { Matrix4, Quaternion, Vector3, type BufferGeometry, type Material } from 'three';
import { isStatic, type ModelData, type NodeData } from '../../formats/model-data.js';
import { defaultMaterial, lookOf, modelMaterials } from '../material/model-materials.js';
import type { Owner, Scope } from '../scope/scope.js';
import type * as Scenes from './from-scene.js';
import { geometryFromData } from './geometry.js';
import { STATIC_CLASSES, createNodes, createShape, type Model, type Part, type PartOf } from './model.js';

/** A part that names no material. Its default one is made when first asked for, which `geometry!` never does. */
export class PlainPart implements Part {
  private made?: Material;

  constructor(
    private readonly scope: Owner,
    readonly shape: Part['shape'],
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
  const material = modelMaterials(scope, data.libraries ?? []);
  const partOf: PartOf = async ({ type, geometry: number }, materials) => {
    if (number === undefined) return undefined;
    const geometry = geometries[number];
    const shape = type.endsWith('Mesh') ? 'faces' : type === 'Points' ? 'points' : 'lines';
    if (!materials) return new PlainPart(scope, shape, geometry);
    const look = lookOf(geometry, shape);
    const list = await Promise.all(materials.map((at) => material(data.materials[at] ?? '', look)));
    return { shape, geometry, material: list.length > 1 ? list : list[0] };
  };
  const parts = Promise.all(data.nodes.map((node) => partOf(node, node.materials)));
  if (isStatic(data)) return staticModel(data.nodes, await parts);
  const [{ sceneModel }, made] = await Promise.all([scope.features.load<typeof Scenes>('scenes'), parts]);
  return sceneModel(scope, data, made, partOf);
}

/** Apart from `modelFromData`, so that the model keeps hold of nothing else that was in scope there. */
function staticModel(nodes: readonly NodeData[], parts: readonly (Part | undefined)[]): Model {
  return {
    create() {
      return createNodes(nodes, (node, at) => createShape(STATIC_CLASSES[node.type], parts[at]))[0];
    },
    parts() {
      const matrices: (Matrix4 | undefined)[] = [];
      return nodes.flatMap(({ parent, transform }, at) => {
        const outer = parent === undefined ? undefined : matrices[parent];
        const own = transform && new Matrix4().compose(...decompose(transform));
        matrices[at] = outer && own ? own.premultiply(outer) : (own ?? outer);
        return parts[at] ? Object.assign(parts[at], { matrix: matrices[at] }) : [];
      });
    },
  };
}

const decompose = (transform: number[]): [Vector3, Quaternion, Vector3] => [
  new Vector3().fromArray(transform, 0),
  new Quaternion().fromArray(transform, 3),
  new Vector3().fromArray(transform, 7),
];
