import { badFile, type BundleError } from '../../base/error.js';
import { inRanges, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import type { ModelData, NodeData } from '../model-data.js';
import { NumberList } from '../number-list.js';
import { triangulate } from '../triangulate.js';
import { Faults } from './statements.js';
import { finishColors, CORNERS_IN_SLICE, ShapeBuilder, type Pools } from './obj-shape.js';

export type ShapeType = 'Mesh' | 'LineSegments' | 'Points';

/** What exporters call the group of the faces that are in none. */
const NO_GROUP = /^(default|off|\(null\))?$/;

export const ELEMENTS = 'faces, lines or points';

/** What an OBJ file's statements have gathered, and the model that it makes. */
export class ObjElements {
  readonly pools: Pools = { positions: [], colors: [], uvs: [], normals: [] };
  private readonly shapes = new Map<string, Shape>();
  private readonly materials = new Map<string, number>();
  readonly libraries = new Set<string>();
  /** Elements may name vertices that come later in the file, so they are built once it is all read. */
  private readonly runs: Run[] = [];
  private block = newBlock(0);
  readonly faults = new Faults();
  /** Things that the file has and that are not read. */
  readonly unread = new Set<string>();
  surfaceFault?: BundleError;
  zeroFault?: BundleError;
  private highestVertex = -1;
  private soundElements = 0;
  private faultyElements = 0;

  constructor(private readonly warn: Warn) {}

  startBlock(): void {
    this.block = newBlock(this.block.before + this.block.ends.length);
  }

  dropElement(fault: () => BundleError): void {
    this.faultyElements++;
    this.faults.add(ELEMENTS, fault);
  }

  addElement(type: ShapeType, corners: readonly number[], line: number, state: State): void {
    const { runs, block } = this;
    let run = runs.at(-1);
    if (run?.shape.type !== type || run.state !== state || run.block !== block) {
      const shape = this.shapeOf(type, state);
      runs.push((run = { shape, state, block, first: block.ends.length, count: 0 }));
    }
    run.count++;
    run.shape.corners += corners.length / 3;
    for (const number of corners) block.corners.push(number);
    block.ends.push(block.corners.length);
    block.lines.push(line);
  }

  private shapeOf(type: ShapeType, state: State): Shape {
    const { object } = state;
    const group = object && NO_GROUP.test(state.group) ? '' : state.group;
    const key = `${type} ${object}\n${group}`;
    let shape = this.shapes.get(key);
    if (!shape) this.shapes.set(key, (shape = { type, object, group, corners: 0, isEmpty: true }));
    return shape;
  }

  /** `state` is that at the file's end, under which a file of vertices alone becomes points. */
  *finish(state: State): Sliced<ModelData> {
    const { positions, colors } = this.pools;
    if (colors.length > 0) yield* finishColors(colors, positions.length, this.warn);
    if (this.runs.length === 0) {
      if (this.surfaceFault) throw this.surfaceFault;
      if (!this.faults.has(ELEMENTS))
        yield* inRanges(positions.length / 3, CORNERS_IN_SLICE, (from, to) =>
          this.addPoints(from, to, state),
        );
    }

    const builders = new Map<Shape, ShapeBuilder>();
    for (const [at, run] of this.runs.entries()) {
      const { shape, block } = run;
      let builder = builders.get(shape);
      if (!builder) {
        builders.set(shape, (builder = new ShapeBuilder(this.pools, shape.type === 'Mesh', shape.corners)));
        yield* builder.warmUp();
      }
      this.build(run, builder);
      if (block !== this.runs[at + 1]?.block) yield;
    }
    this.judge();
    const nameOf = shapeNames([...builders.keys()]);
    const shapes = [];
    for (const [shape, builder] of builders)
      if (!shape.isEmpty)
        shapes.push({ type: shape.type, name: nameOf(shape), ...(yield* builder.finish()) });
    const nodes = shapes.map(({ type, name, materials, origin }, geometry): NodeData => ({
      type,
      name,
      parent: 0,
      geometry,
      materials,
      ...(origin && { transform: [...origin, 0, 0, 0, 1, 1, 1, 1] }),
    }));
    return {
      nodes: [{ type: 'Group' }, ...nodes],
      geometries: shapes.map(({ geometry }) => geometry),
      materials: [...this.materials.keys()],
      libraries: [...this.libraries],
    };
  }

  /** Fails if the faults are too many to trust the rest, and otherwise warns of them. */
  private judge(): void {
    const { first } = this.faults;
    if (first && (this.soundElements === 0 || this.faultyElements > this.soundElements)) throw first;
    // A file that counts from 0 never names its last vertex, and all of its faces would be misread.
    if (this.zeroFault && this.highestVertex < this.pools.positions.length / 3 - 1) throw this.zeroFault;
    this.faults.report(this.warn);
    for (const what of this.unread) this.warn('LEFT_OUT', `has ${what}, which are left out.`);
  }

  private addPoints(from: number, to: number, state: State): void {
    const corners: number[] = [];
    for (let vertex = from; vertex < to; vertex++)
      if (!Number.isNaN(this.pools.positions[vertex * 3])) corners.push(vertex, -1, -1);
    if (corners.length === 0) return;
    this.startBlock();
    this.addElement('Points', corners, 1, state);
  }

  private build({ shape, state, block, first, count }: Run, builder: ShapeBuilder): void {
    const { type } = shape;
    if (!this.materials.has(state.material)) this.materials.set(state.material, this.materials.size);

    const material = this.materials.get(state.material) ?? 0;
    for (let element = first; element < first + count; element++) {
      const start = element === 0 ? 0 : block.ends.array[element - 1];
      const points = this.pointsOf(block, element, start);
      if (!points) continue;
      this.soundElements++;
      shape.isEmpty = false;
      let order: readonly number[];
      if (type === 'Mesh') order = triangulate(this.pools.positions, points);
      else if (type === 'Points') order = points.map((_, place) => place);
      else order = points.slice(1).flatMap((_, place) => [place, place + 1]);
      // A face outside every smoothing group is a group of its own.
      builder.add(
        material,
        block.corners.array,
        start,
        order,
        state.smoothing || -1 - block.before - element,
      );
    }
  }

  /** Nothing for an element that has to be left out. */
  private pointsOf(block: Block, element: number, start: number): number[] | undefined {
    const { positions, uvs, normals } = this.pools;
    const corners = block.corners.array;
    const points: number[] = [];
    for (let at = start; at < block.ends.array[element]; at += 3) {
      // Some exporters number UVs and normals that they never write at all.
      if (uvs.length === 0) corners[at + 1] = -1;
      if (normals.length === 0) corners[at + 2] = -1;
      if (corners[at] * 3 >= positions.length) {
        this.dropElement(this.rangeFault(block, element, at));
        return undefined;
      }
      if (corners[at] > this.highestVertex) this.highestVertex = corners[at];
      if (Number.isNaN(positions[corners[at] * 3])) return undefined;
      const lacksUv = corners[at + 1] * 2 >= uvs.length;
      const lacksNormal = corners[at + 2] * 3 >= normals.length;
      if (lacksUv || lacksNormal) this.faults.add('UVs or normals', this.rangeFault(block, element, at));
      if (lacksUv) corners[at + 1] = -1;
      if (lacksNormal) corners[at + 2] = -1;
      points.push(corners[at]);
    }
    return points;
  }

  private rangeFault(block: Block, element: number, at: number): () => BundleError {
    return () => {
      const { positions, uvs, normals } = this.pools;
      const line = block.lines.array[element];
      const corner = block.corners
        .slice(at, at + 3)
        .map((place) => place + 1 || '')
        .join('/')
        .replace(/\/+$/, '');
      const counts = `${positions.length / 3} vertices, ${uvs.length / 2} UVs and ${normals.length / 3} normals`;
      return badFile(`has a fault at line ${line}: it uses ${corner}, but the file has ${counts}.`, { line });
    };
  }
}

export interface State {
  object: string;
  group: string;
  material: string;
  smoothing: number;
}

interface Shape {
  type: ShapeType;
  object: string;
  group: string;
  isEmpty: boolean;
  /** How many its elements have in all. */
  corners: number;
}

/** The elements in one piece of the file. */
interface Block {
  /** How many elements come before these. */
  before: number;
  /** Position, UV and normal of each corner, from 0; -1 for none. As floats, since a file may write any number. */
  corners: NumberList<Float64Array>;
  /** For each element, where it ends in `corners`, and its line in the file. */
  ends: NumberList<Uint32Array>;
  lines: NumberList<Uint32Array>;
}

const newBlock = (before: number): Block => ({
  before,
  corners: new NumberList(Float64Array),
  ends: new NumberList(Uint32Array),
  lines: new NumberList(Uint32Array),
});

/** Elements in a row that are of one shape, and under one state. */
interface Run {
  shape: Shape;
  state: State;
  block: Block;
  first: number;
  count: number;
}

/** A shape has its group's name, or its object's if the group is all of that and other objects have such a group too. */
function shapeNames(shapes: readonly Shape[]): (shape: Shape) => string {
  const objectsOf = new Map<string, Set<string>>();
  const groupsOf = new Map<string, Set<string>>();
  for (const { object, group } of shapes) {
    objectsOf.set(group, (objectsOf.get(group) ?? new Set<string>()).add(object));
    groupsOf.set(object, (groupsOf.get(object) ?? new Set<string>()).add(group));
  }
  return ({ object, group }) =>
    (objectsOf.get(group)?.size !== 1 && groupsOf.get(object)?.size === 1 && object) || group || object;
}
