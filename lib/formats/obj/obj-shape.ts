import { floats, indexArrayFor, type GeometryData } from '../model-data.js';
import { completeNormals, computeNormals } from '../normals.js';

/** The values that an OBJ file's elements pick from. */
export interface Pools {
  positions: number[];
  /** Empty, or one for each position. */
  colors: number[];
  uvs: number[];
  normals: number[];
}

/** Turns corners, which number position, UV and normal apart, into the shared vertices that a GPU wants. */
export class ShapeBuilder {
  /** Position, UV, normal and smoothing group of each vertex. */
  private readonly vertices: number[] = [];
  private readonly atPosition = new Map<number, number[]>();
  private readonly crowded = new Map<string, number>();
  private readonly byMaterial = new Map<number, number[]>();

  constructor(
    private readonly pools: Pools,
    private readonly lit: boolean,
  ) {}

  add(material: number, corners: readonly number[], order: readonly number[], smoothing: number): void {
    let index = this.byMaterial.get(material);
    if (!index) this.byMaterial.set(material, (index = []));
    for (const place of order) {
      const normal = this.lit ? corners[place * 3 + 2] : -1;
      index.push(
        this.vertex(
          corners[place * 3],
          corners[place * 3 + 1],
          normal,
          this.lit && normal < 0 ? smoothing : 0,
        ),
      );
    }
  }

  private vertex(position: number, uv: number, normal: number, smoothing: number): number {
    const { vertices } = this;
    let known = this.atPosition.get(position);
    if (!known) this.atPosition.set(position, (known = []));
    for (const vertex of known) {
      const at = vertex * 4;
      if (vertices[at + 1] === uv && vertices[at + 2] === normal && vertices[at + 3] === smoothing)
        return vertex;
    }
    const vertex = vertices.length / 4;
    // A short list is quicker than a key, until a position is the hub of thousands of faces.
    if (known.length < 16) known.push(vertex);
    else {
      const key = `${position} ${uv} ${normal} ${smoothing}`;
      const found = this.crowded.get(key);
      if (found !== undefined) return found;
      this.crowded.set(key, vertex);
    }
    vertices.push(position, uv, normal, smoothing);
    return vertex;
  }

  finish(): { geometry: GeometryData; materials: number[] } {
    const { pools, vertices } = this;
    const lists = [...this.byMaterial.values()];
    const index = new (indexArrayFor(vertices.length / 4))(lists.reduce((sum, list) => sum + list.length, 0));
    let start = 0;
    const groups = lists.map((list, material): [number, number, number] => {
      index.set(list, start);
      start += list.length;
      return [start - list.length, list.length, material];
    });

    const position = floats('position', this.gather(pools.positions, 0, 3), 3);
    const attributes = [position];
    if (this.lit) {
      const compute = (): Float32Array => computeNormals(position.array, index, this.sharedNormals());
      attributes.push(floats('normal', completeNormals(this.gather(pools.normals, 2, 3), compute), 3));
    }
    if (vertices.some((uv, at) => at % 4 === 1 && uv >= 0))
      attributes.push(floats('uv', this.gather(pools.uvs, 1, 2), 2));
    if (pools.colors.length > 0) attributes.push(floats('color', this.gather(pools.colors, 0, 3), 3));
    return {
      geometry: { attributes, index, ...(groups.length > 1 && { groups }) },
      materials: [...this.byMaterial.keys()],
    };
  }

  private gather(pool: readonly number[], column: number, size: number): Float32Array {
    const values = new Float32Array((this.vertices.length / 4) * size);
    for (let vertex = 0; vertex * size < values.length; vertex++) {
      const from = this.vertices[vertex * 4 + column] * size;
      // Adding zero turns the "-0.0000" that exporters write into 0, so that equal values have equal bits.
      if (from >= 0)
        for (let axis = 0; axis < size; axis++) values[vertex * size + axis] = pool[from + axis] + 0;
    }
    return values;
  }

  /** For each vertex, the first at its position and in its smoothing group. */
  private sharedNormals(): Uint32Array {
    const first = new Map<string, number>();
    return Uint32Array.from({ length: this.vertices.length / 4 }, (_, vertex) => {
      const smoothing = this.vertices[vertex * 4 + 3];
      if (smoothing <= 0) return vertex;
      const key = `${this.vertices[vertex * 4]} ${smoothing}`;
      if (!first.has(key)) first.set(key, vertex);
      return first.get(key) ?? vertex;
    });
  }
}
