import {
  Group,
  LineSegments,
  Matrix4,
  Mesh,
  Object3D,
  Points,
  Quaternion,
  Vector3,
  type BufferGeometry,
  type Material,
} from 'three';
import type { ModelData, NodeData } from '../../formats/model-data.js';
import { defaultMaterial, lookOf, modelMaterials } from '../material/model-materials.js';
import type { Scope } from '../scope/scope.js';
import { geometryFromData } from './geometry.js';
import type { Model, Part } from './model.js';

const SHAPES = { Mesh: 'faces', LineSegments: 'lines', Points: 'points' } as const;
const CLASSES = { Group, Object3D, Mesh, LineSegments, Points };

/** A part that names no material. Its default one is made when first asked for, which `geometry!` never does. */
export class PlainPart implements Part {
  private made?: Material;

  constructor(
    private readonly scope: Scope,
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
  const geometries = data.geometries.map((geometry) => scope.own(geometryFromData(geometry)));
  if (adjust) geometries.forEach(adjust);
  const material = modelMaterials(scope, data.libraries ?? []);
  const parts = await Promise.all(
    data.nodes.map(async (node): Promise<Part | undefined> => {
      if (node.geometry === undefined) return undefined;
      const geometry = geometries[node.geometry];
      const shape = SHAPES[node.type as keyof typeof SHAPES];
      if (!node.materials) return new PlainPart(scope, shape, geometry);
      const look = lookOf(geometry, shape);
      const list = await Promise.all(
        node.materials.map((number) => material(data.materials[number] ?? '', look)),
      );
      return { shape, geometry, material: list.length > 1 ? list : list[0] };
    }),
  );
  return staticModel(data.nodes, parts);
}

/** Apart from `modelFromData`, so that the model keeps hold of nothing else that was in scope there. */
function staticModel(nodes: readonly NodeData[], parts: readonly (Part | undefined)[]): Model {
  return {
    create() {
      const objects = nodes.map((node, at) => createNode(node, parts[at]));
      nodes.forEach(({ parent }, at) => parent !== undefined && objects[parent].add(objects[at]));
      return objects[0];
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

function createNode({ type, name = '', transform, userData }: NodeData, part?: Part): Object3D {
  const Class = CLASSES[type as keyof typeof CLASSES] as new (
    geometry?: BufferGeometry,
    material?: Material | Material[],
  ) => Object3D;
  const object = new Class(
    part?.geometry,
    Array.isArray(part?.material) ? [...part.material] : part?.material,
  );
  object.name = name;
  if (userData) object.userData = structuredClone(userData);
  if (transform) {
    object.position.fromArray(transform, 0);
    object.quaternion.fromArray(transform, 3);
    object.scale.fromArray(transform, 7);
  }
  return object;
}
