import type { BufferGeometry, Material, Matrix4, Object3D } from 'three';
import type { Shape } from '../material/model-materials.js';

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
  shape: Shape;
  geometry: BufferGeometry;
  material: Material | Material[];
  matrix?: Matrix4;
  /** An instance's colour, by which its vertices' colours are multiplied. */
  tint?: number[];
}
