import {
  Group,
  LineSegments,
  Mesh,
  Object3D,
  Points,
  type BufferGeometry,
  type Material,
  type Matrix4,
} from 'three';
import type { NodeData } from '../../formats/model-data.js';
import type { Shape } from '../material/model-materials.js';

/** A mesh file, parsed once for `geometry!`, `mesh!` and `object!` alike. */
export interface Model {
  /** A new hierarchy, which shares the model's geometries and materials. */
  create(): Object3D;
  /** Everything that is drawn, in the model's own space. */
  drawables(): Drawable[];
  /** The file describes one mesh, which `create` gives with its placement, instances and scripts. */
  readonly isMesh?: boolean;
  readonly animated?: boolean;
}

export interface Drawable {
  shape: Shape;
  geometry: BufferGeometry;
  material: Material | Material[];
  matrix?: Matrix4;
  /** An instance's colour, by which its vertices' colours are multiplied. */
  tint?: number[];
}

export type NodeClass = new (geometry?: BufferGeometry, material?: Material | Material[]) => Object3D;

export const STATIC_CLASSES: Record<string, NodeClass> = { Group, Object3D, Mesh, LineSegments, Points };

/** What a node draws, with these of the model's materials. Nothing for a node with no geometry. */
export type DrawableOf = (node: NodeData, materials?: readonly number[]) => Promise<Drawable | undefined>;

export const createShape = (Class: NodeClass, drawable?: Drawable): Object3D =>
  new Class(
    drawable?.geometry,
    Array.isArray(drawable?.material) ? [...drawable.material] : drawable?.material,
  );

/** An object for each node, named, placed and joined to its parent. */
export function createNodes(
  nodes: readonly NodeData[],
  create: (node: NodeData, at: number) => Object3D,
): Object3D[] {
  const objects: Object3D[] = [];
  nodes.forEach((node, at) => {
    const { name = '', parent, transform, userData } = node;
    const object = create(node, at);
    object.name = name;
    if (userData) object.userData = structuredClone(userData);
    if (transform) {
      object.position.fromArray(transform, 0);
      object.quaternion.fromArray(transform, 3);
      object.scale.fromArray(transform, 7);
    }
    if (parent !== undefined) objects[parent].add(object);
    objects.push(object);
  });
  return objects;
}
