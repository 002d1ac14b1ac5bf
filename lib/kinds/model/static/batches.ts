import { InstancedMesh, Mesh, type Intersection, type Matrix4, type Raycaster } from 'three';

/** One mesh that `static` draws together with others. A raycast's hit has it as `placement`. */
export interface Placement {
  /** Where the object file has it, such as `children[3]`. */
  field: string;
  /** What that node places. */
  ref?: string;
  /** The mesh's name in its model. */
  name: string;
  /** The mesh's, and over it that of the node in the object file. */
  userData: Record<string, unknown>;
  /** From the mesh to the static node. */
  matrix: Matrix4;
}

/** Has `cast` add its hits, and tells each which placement it is on. */
function labelled(
  hits: Intersection[],
  cast: () => void,
  placementOf: (hit: Intersection) => Placement,
): void {
  const first = hits.length;
  cast();
  for (const hit of hits.slice(first)) Object.assign(hit, { placement: placementOf(hit) });
}

/** Meshes whose vertices have been copied into one geometry. */
export class MergedBatch extends Mesh {
  placements: readonly Placement[] = [];
  /** The first vertex of each. */
  starts: readonly number[] = [];

  override copy(source: this, recursive?: boolean): this {
    return Object.assign(super.copy(source, recursive), {
      placements: source.placements,
      starts: source.starts,
    });
  }

  override raycast(raycaster: Raycaster, hits: Intersection[]): void {
    labelled(
      hits,
      () => super.raycast(raycaster, hits),
      ({ face }) => this.placements[this.starts.findLastIndex((start) => start <= (face?.a ?? 0))],
    );
  }
}

/** Meshes of one geometry. */
export class InstancedBatch extends InstancedMesh {
  placements: readonly Placement[] = [];

  override copy(source: this, recursive?: boolean): this {
    return Object.assign(super.copy(source, recursive), { placements: source.placements });
  }

  override raycast(raycaster: Raycaster, hits: Intersection[]): void {
    labelled(
      hits,
      () => super.raycast(raycaster, hits),
      ({ instanceId = 0 }) => this.placements[instanceId],
    );
  }
}
