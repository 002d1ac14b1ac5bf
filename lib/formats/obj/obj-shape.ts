import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { farOrigin } from '../far-origin.js';
import { floats, indexArrayFor, srgbToLinear, type GeometryData } from '../model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../normals.js';
import { NumberList } from '../number-list.js';
import { RowTable } from '../row-table.js';

export const CORNERS_IN_SLICE = 4000;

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
  private readonly vertices: RowTable;
  private hasUvs = false;
  private hasSmoothing = false;
  private readonly vertex = new Int32Array(4);
  private readonly byMaterial = new Map<number, NumberList<Uint32Array>>();

  constructor(
    private readonly pools: Pools,
    private readonly lit: boolean,
    corners: number,
  ) {
    this.vertices = new RowTable(4, corners);
  }

  warmUp(): Sliced<void> {
    return this.vertices.warmUp();
  }

  /** An element's corners begin at `start` in `corners`. `smoothing` is a whole number, below zero for a group of one face. */
  add(
    material: number,
    corners: Float64Array,
    start: number,
    order: readonly number[],
    smoothing: number,
  ): void {
    const { vertex, vertices, lit } = this;
    const first = vertices.count;
    let index = this.byMaterial.get(material);
    if (!index) this.byMaterial.set(material, (index = new NumberList(Uint32Array)));
    for (const place of order) {
      const at = start + place * 3;
      vertex[0] = corners[at];
      vertex[1] = corners[at + 1];
      vertex[2] = lit ? corners[at + 2] : -1;
      vertex[3] = lit && vertex[2] < 0 ? smoothing : 0;
      if (vertex[1] >= 0) this.hasUvs = true;
      if (vertex[3] > 0) this.hasSmoothing = true;
      const isOfSmallFlatFace = vertex[3] < 0 && order.length <= 12;
      index.push(isOfSmallFlatFace ? vertices.addRecent(vertex, first) : vertices.add(vertex));
    }
  }

  *finish(): Sliced<{ geometry: GeometryData; materials: number[]; origin?: number[] }> {
    const { pools, vertices } = this;
    const lists = [...this.byMaterial.values()].map((list) => list.view());
    const index = new (indexArrayFor(vertices.count))(lists.reduce((sum, list) => sum + list.length, 0));
    const groups: [number, number, number][] = [];
    let start = 0;
    for (const list of lists) {
      yield* inRanges(list.length, LIGHT_WORK, (from, to) =>
        index.set(list.subarray(from, to), start + from),
      );
      groups.push([start, list.length, groups.length]);
      start += list.length;
    }

    const origin = yield* this.origin();
    const position = floats('position', yield* this.gather(pools.positions, 0, 3, origin), 3);
    const attributes = [position];
    if (this.lit) {
      const normals = yield* this.gather(pools.normals, 2, 3);
      yield* completeNormalsInSlices(normals, () => this.computeNormals(position.array, index));
      attributes.push(floats('normal', normals, 3));
    }
    if (this.hasUvs) attributes.push(floats('uv', yield* this.gather(pools.uvs, 1, 2), 2));
    if (pools.colors.length > 0) attributes.push(floats('color', yield* this.gather(pools.colors, 0, 3), 3));
    return {
      geometry: { attributes, index, ...(groups.length > 1 && { groups }) },
      materials: [...this.byMaterial.keys()],
      origin,
    };
  }

  private *origin(): Sliced<number[] | undefined> {
    const { array } = this.vertices.values;
    const { positions } = this.pools;
    const min = [Infinity, Infinity, Infinity];
    const max = [-Infinity, -Infinity, -Infinity];
    yield* inRanges(this.vertices.count, LIGHT_WORK / 4, (first, end) => {
      for (let vertex = first; vertex < end; vertex++) {
        for (let axis = 0; axis < 3; axis++) {
          const value = positions[array[vertex * 4] * 3 + axis];
          if (value < min[axis]) min[axis] = value;
          if (value > max[axis]) max[axis] = value;
        }
      }
    });
    return farOrigin(min, max);
  }

  private *gather(
    pool: readonly number[],
    column: number,
    size: number,
    origin = [0, 0, 0],
  ): Sliced<Float32Array> {
    const { array } = this.vertices.values;
    const values = new Float32Array(this.vertices.count * size);
    yield* inRanges(this.vertices.count, LIGHT_WORK / 4, (first, end) => {
      for (let vertex = first; vertex < end; vertex++) {
        const from = array[vertex * 4 + column] * size;
        // Adding zero turns the "-0.0000" that exporters write into 0, so that equal values have equal bits.
        if (from >= 0)
          for (let axis = 0; axis < size; axis++)
            values[vertex * size + axis] = pool[from + axis] - origin[axis] + 0;
      }
    });
    return values;
  }

  private *computeNormals(positions: ArrayLike<number>, index: ArrayLike<number>): Sliced<Float32Array> {
    return yield* normalsInSlices(
      positions,
      index,
      this.hasSmoothing ? yield* this.sharedNormals() : undefined,
    );
  }

  /** For each vertex, the first at its position and in its smoothing group. */
  private *sharedNormals(): Sliced<Uint32Array> {
    const { count, values } = this.vertices;
    const pair = new Int32Array(2);
    const pairs = new RowTable(2, count);
    yield* pairs.warmUp();
    const first = new NumberList(Uint32Array, count);
    const shared = new Uint32Array(count);
    yield* inRanges(count, CORNERS_IN_SLICE, (from, to) => {
      for (let vertex = from; vertex < to; vertex++) {
        pair[0] = values.array[vertex * 4];
        pair[1] = values.array[vertex * 4 + 3];
        const row = pair[1] > 0 ? pairs.add(pair) : -1;
        if (row === first.length) first.push(vertex);
        shared[vertex] = row < 0 ? vertex : first.array[row];
      }
    });
    return shared;
  }
}

/** Stands for white until the file has shown whether its colours go up to 1 or to 255. */
export const NO_COLOR = -Infinity;

/** Makes vertex colours linear, and `length` numbers long. Most of the vertices decide the scale, never one. */
export function* finishColors(colors: number[], length: number, warn: Warn): Sliced<void> {
  let [bytes, fractions, tooBright] = [0, 0, 0];
  yield* inRanges(colors.length / 3, LIGHT_WORK / 4, (from, to) => {
    for (let at = from * 3; at < to * 3; at += 3) {
      const most = Math.max(colors[at], colors[at + 1], colors[at + 2]);
      if (most > 1.01) tooBright++;
      // A small fraction above 1 is overexposed, rather than nearly black.
      if (most > 16 || (most > 1 && Number.isInteger(most))) bytes++;
      else if (most > 0) fractions++;
    }
  });
  const scale = bytes > fractions ? 255 : 1;
  if (scale === 1 && tooBright > 0)
    warn('GUESSED', `has vertex colours from 0 to 1, so values above 1 are read as 1: ${tooBright} in all.`);
  yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++) {
      const value = at >= colors.length || colors[at] === NO_COLOR ? 1 : colors[at] / scale;
      colors[at] = srgbToLinear(Math.min(Math.max(value, 0), 1));
    }
  });
}
