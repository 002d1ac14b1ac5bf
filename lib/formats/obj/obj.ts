import { badFile, type BundleError } from '../../base/error.js';
import { atOnce, type Sliced } from '../../base/pacing.js';
import { inRanges } from '../../base/ranges.js';
import type { Warn } from '../../base/warning.js';
import type { Mentions } from '../mentions.js';
import type { DataReader, ModelData, NodeData } from '../model-data.js';
import { NumberList } from '../number-list.js';
import { textPieces } from '../text-pieces.js';
import { decodeText, describeContent } from '../text.js';
import { triangulate } from '../triangulate.js';
import { Blemishes } from './blemishes.js';
import { finishColors, NO_COLOR } from './obj-colors.js';
import { ObjScanner } from './obj-scanner.js';
import { CORNERS_IN_SLICE, ShapeBuilder, type Pools } from './obj-shape.js';
import { forEachStatement, type Statement } from './statements.js';

type ShapeType = 'Mesh' | 'LineSegments' | 'Points';

/** What exporters call the group of the faces that are in none. */
const NO_GROUP = /^(default|off|\(null\))?$/;

const ELEMENTS = 'faces, lines or points';

/** A Wavefront OBJ file: one node for the faces, the lines and the points of each object or group. */
function* readObj(bytes: Uint8Array): Sliced<ModelData> {
  const warnings: Parameters<Warn>[] = [];
  const warn: Warn = (...warning) => void warnings.push(warning);
  const reader = new ObjReader(warn);
  for (const piece of yield* textPieces(bytes, warn)) {
    reader.readPiece(piece);
    yield;
  }
  const model = yield* reader.finish();
  if (model.geometries.length === 0) {
    throw badFile(`has no faces, lines or vertices, so it is not an OBJ model. ${describeContent(bytes)}`);
  }
  return warnings.length > 0 ? { ...model, warnings } : model;
}

class ObjReader {
  private readonly pools: Pools = { positions: [], colors: [], uvs: [], normals: [] };
  private readonly shapes = new Map<string, Shape>();
  private readonly materials = new Map<string, number>();
  private readonly libraries = new Set<string>();
  /** Elements may name vertices that come later in the file, so they are built once it is all read. */
  private readonly runs: Run[] = [];
  private block = newBlock(0);
  /** Numbered from 1, whatever the file calls them. */
  private readonly smoothingGroups = new Map<number, number>();
  private state: State = { object: '', group: '', material: '', smoothing: 0 };
  private line = 1;
  private readonly blemishes = new Blemishes();
  /** Things that the file has and that are not read. */
  private readonly unread = new Set<string>();
  private surfaceFault?: BundleError;
  private zeroFault?: BundleError;
  private highestVertex = -1;
  private soundElements = 0;
  private faultyElements = 0;

  constructor(private readonly warn: Warn) {}

  readPiece(text: string): void {
    const scanner = new ObjScanner(text);
    this.startBlock();
    this.line = forEachStatement(
      text,
      (statement) => this.read(statement),
      (start, end, line) => this.scan(text, scanner, start, end, line),
      this.line,
    );
  }

  private startBlock(): void {
    this.block = newBlock(this.block.before + this.block.ends.length);
  }

  /** Returns whether the line was one of the plain kinds, and has been read. */
  private scan(text: string, scanner: ObjScanner, start: number, end: number, line: number): boolean {
    const { pools } = this;
    if (text.startsWith('vt ', start)) return scanner.decimals(start + 3, end, 2, pools.uvs);
    if (text.startsWith('vn ', start)) return scanner.decimals(start + 3, end, 3, pools.normals);
    if (text.startsWith('v ', start)) return scanner.decimals(start + 2, end, 3, pools.positions);
    if (text.startsWith('#MRGB ', start)) this.unread.add('ZBrush colours (#MRGB)');
    const corners = text.startsWith('f ', start) && scanner.corners(start + 2, end);
    if (corners) this.addElement('Mesh', corners, line);
    return Boolean(corners);
  }

  private read(statement: Statement): void {
    const { pools, state } = this;
    switch (statement.keyword) {
      case 'v':
        return this.readVertex(statement);
      case 'vt':
        pools.uvs.push(this.lenient(statement, 1), statement.count > 1 ? this.lenient(statement, 2) : 0);
        return;
      case 'vn':
        pools.normals.push(
          this.lenient(statement, 1),
          this.lenient(statement, 2),
          this.lenient(statement, 3),
        );
        return;
      case 'f':
      case 'fo':
        return this.readElement('Mesh', statement);
      case 'l':
        return this.readElement('LineSegments', statement);
      case 'p':
        return this.readElement('Points', statement);
      case 'o':
        this.state = { ...state, object: statement.rest, group: '' };
        return;
      case 'g':
        this.state = { ...state, group: statement.rest };
        return;
      case 's':
        return this.setSmoothing(Number(statement.words[1]) || Number(/^on$/i.test(statement.rest)));
      case 'usemtl':
        // Blender writes "(null)" for a face with no material.
        this.state = { ...state, material: statement.rest === '(null)' ? '' : statement.rest };
        return;
      case 'mtllib':
        for (const library of splitLibraries(statement.rest)) this.libraries.add(library);
        return;
      case 'surf':
        this.surfaceFault ??= statement.fault(
          'free-form surfaces are not read; export the model as polygons',
        );
        this.unread.add('free-form surfaces (surf)');
        return;
      case 'curv':
        this.unread.add('curves (curv)');
        return;
      case 'call':
        this.unread.add('parts in other files (call)');
    }
  }

  private setSmoothing(group: number): void {
    const { smoothingGroups: groups, state } = this;
    if (group > 0 && !groups.has(group)) groups.set(group, groups.size + 1);
    // Blender writes this before every face.
    const smoothing = groups.get(group) ?? 0;
    if (smoothing !== state.smoothing)
      this.state = { object: state.object, group: state.group, material: state.material, smoothing };
  }

  /** A vertex that cannot be read keeps its number, with NaN for its x. */
  private readVertex(statement: Statement): void {
    const { positions, colors } = this.pools;
    const color = statement.count >= 6 && this.triple(statement, 4, 'vertex colours');
    if (color) {
      while (colors.length < positions.length) colors.push(NO_COLOR);
      colors.push(...color);
    }
    positions.push(...(this.triple(statement, 1, 'vertices, and whatever uses them,') ?? [NaN, 0, 0]));
  }

  private triple(statement: Statement, from: number, part: string): number[] | undefined {
    const numbers = [statement.number(from), statement.number(from + 1), statement.number(from + 2)];
    const wrong = numbers.findIndex((number) => !Number.isFinite(Math.fround(number)));
    if (wrong < 0) return numbers;
    this.blemishes.add(part, () => statement.notANumber(from + wrong));
    return undefined;
  }

  /** Exporters write `nan` or `-1.#IND` for the UV or normal of a face with no area, where it does not show. */
  private lenient(statement: Statement, place: number): number {
    const value = statement.number(place);
    if (!Number.isNaN(value)) return value;
    if (!/nan|in[fd]/i.test(statement.words[place] ?? ''))
      this.blemishes.add('UVs or normals', () => statement.notANumber(place));
    return 0;
  }

  private dropElement(fault: () => BundleError): void {
    this.faultyElements++;
    this.blemishes.add(ELEMENTS, fault);
  }

  private readElement(type: ShapeType, statement: Statement): void {
    const { positions, uvs, normals } = this.pools;
    const counts = [positions.length / 3, uvs.length / 2, normals.length / 3];
    const corners: number[] = [];
    for (let place = 1, count = statement.count; place <= count; place++) {
      let word = statement.words[place];
      if (word.includes('#')) [word, count] = [word.split('#')[0], place];
      const parts = word.split('/');
      for (let part = 0; part < 3; part++) {
        const number = parts[part] ? Number(parts[part]) : 0;
        if (!Number.isInteger(number) || number < -counts[part] || (part === 0 && number === 0)) {
          const fault = (): BundleError => statement.fault(`"${word}" names no vertex`);
          if (parts[0] === '0') this.zeroFault ??= fault();
          return this.dropElement(fault);
        }
        corners.push(number < 0 ? counts[part] + number : number - 1);
      }
    }
    if (type === 'Mesh' && corners.length < 9)
      return this.blemishes.add(ELEMENTS, () => statement.fault('a face needs three vertices'));
    // It would draw nothing.
    if (corners.length < (type === 'Points' ? 3 : 6)) return;
    this.addElement(type, corners, statement.line);
  }

  private addElement(type: ShapeType, corners: readonly number[], line: number): void {
    const { runs, state, block } = this;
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

  *finish(): Sliced<ModelData> {
    const { positions, colors } = this.pools;
    if (colors.length > 0) yield* finishColors(colors, positions.length, this.warn);
    if (this.runs.length === 0) {
      if (this.surfaceFault) throw this.surfaceFault;
      if (!this.blemishes.has(ELEMENTS))
        yield* inRanges(positions.length / 3, CORNERS_IN_SLICE, (from, to) => this.addPoints(from, to));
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
    const { first } = this.blemishes;
    if (first && (this.soundElements === 0 || this.faultyElements > this.soundElements)) throw first;
    // A file that counts from 0 never names its last vertex, and all of its faces would be misread.
    if (this.zeroFault && this.highestVertex < this.pools.positions.length / 3 - 1) throw this.zeroFault;
    this.blemishes.report(this.warn);
    for (const what of this.unread) this.warn('LEFT_OUT', `has ${what}, which are left out.`);
  }

  private addPoints(from: number, to: number): void {
    const corners: number[] = [];
    for (let vertex = from; vertex < to; vertex++)
      if (!Number.isNaN(this.pools.positions[vertex * 3])) corners.push(vertex, -1, -1);
    if (corners.length === 0) return;
    this.startBlock();
    this.addElement('Points', corners, 1);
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
      if (lacksUv || lacksNormal) this.blemishes.add('UVs or normals', this.rangeFault(block, element, at));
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

interface State {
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

/** `mtllib` separates names with spaces, and exporters write names with spaces in them. */
function splitLibraries(names: string): string[] {
  return names
    .replace(/(\.mtl"?)\s+/gi, '$1\n')
    .split('\n')
    .map((name) => name.replace(/^"(.*)"$/, '$1'))
    .filter(Boolean);
}

function mentions(bytes: Uint8Array): Mentions {
  const paths: string[] = [];
  const materials = new Set<string>();
  const lines = decodeText(bytes).match(/^[^\S\n]*(mtllib|usemtl)\b(.*\\\n)*.*/gim) ?? [];
  forEachStatement(lines.join('\n'), ({ keyword, rest }) => {
    if (keyword === 'mtllib') paths.push(...splitLibraries(rest));
    else if (rest) materials.add(rest);
  });
  return { paths, materials: [...materials] };
}

export const parseObj = (bytes: Uint8Array): ModelData => atOnce(readObj(bytes));

export const reader: DataReader = { parse: readObj, mentions };
