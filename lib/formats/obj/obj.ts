import { badFile } from '../../base/error.js';
import { atOnce, type Sliced } from '../../base/pacing.js';
import { inRanges, LIGHT_WORK } from '../../base/ranges.js';
import { parseDecimal } from '../decimal.js';
import type { Mentions } from '../mentions.js';
import { srgbToLinear, type DataReader, type ModelData, type NodeData } from '../model-data.js';
import { NumberList } from '../number-list.js';
import { textPieces } from '../text-pieces.js';
import { decodeText, describeContent } from '../text.js';
import { triangulate } from '../triangulate.js';
import { ObjScanner } from './obj-scanner.js';
import { CORNERS_IN_SLICE, ShapeBuilder, type Pools } from './obj-shape.js';
import { forEachStatement, type Statement } from './statements.js';

type ShapeType = 'Mesh' | 'LineSegments' | 'Points';

/** Stands for white until the file has shown whether its colours go up to 1 or to 255. */
const NO_COLOR = -Infinity;

/** A Wavefront OBJ file: one node for the faces, the lines and the points of each object or group. */
function* readObj(bytes: Uint8Array): Sliced<ModelData> {
  const reader = new ObjReader();
  for (const piece of yield* textPieces(bytes)) {
    reader.readPiece(piece);
    yield;
  }
  const model = yield* reader.finish();
  if (model.geometries.length === 0) {
    throw badFile(`has no faces, lines or vertices, so it is not an OBJ model. ${describeContent(bytes)}`);
  }
  return model;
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
  private state: State = { name: '', material: '', smoothing: 0 };
  private objectName = '';
  private line = 1;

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
        pools.uvs.push(lenient(statement, 1), statement.count > 1 ? lenient(statement, 2) : 0);
        return;
      case 'vn':
        pools.normals.push(lenient(statement, 1), lenient(statement, 2), lenient(statement, 3));
        return;
      case 'f':
      case 'fo':
        return this.readElement('Mesh', statement);
      case 'l':
        return this.readElement('LineSegments', statement);
      case 'p':
        return this.readElement('Points', statement);
      case 'o':
        this.objectName = statement.rest;
        this.state = { ...state, name: statement.rest };
        return;
      case 'g':
        this.state = { ...state, name: statement.rest || this.objectName };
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
        throw statement.fault('free-form surfaces are not read; export the model as polygons');
    }
  }

  private setSmoothing(group: number): void {
    const { smoothingGroups: groups, state } = this;
    if (group > 0 && !groups.has(group)) groups.set(group, groups.size + 1);
    // Blender writes this before every face.
    const smoothing = groups.get(group) ?? 0;
    if (smoothing !== state.smoothing) this.state = { name: state.name, material: state.material, smoothing };
  }

  private readVertex(statement: Statement): void {
    const { positions, colors } = this.pools;
    if (statement.count >= 6) {
      while (colors.length < positions.length) colors.push(NO_COLOR);
      colors.push(statement.number(4), statement.number(5), statement.number(6));
    }
    positions.push(statement.number(1), statement.number(2), statement.number(3));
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
          throw statement.fault(`"${word}" names no vertex`);
        }
        corners.push(number < 0 ? counts[part] + number : number - 1);
      }
    }
    if (type === 'Mesh' && corners.length < 9) throw statement.fault('a face needs three vertices');
    this.addElement(type, corners, statement.line);
  }

  private addElement(type: ShapeType, corners: readonly number[], line: number): void {
    const { runs, state, block } = this;
    let run = runs.at(-1);
    if (run?.shape.type !== type || run.state !== state || run.block !== block) {
      const shape = this.shapeOf(type, state.name);
      runs.push((run = { shape, state, block, first: block.ends.length, count: 0 }));
    }
    run.count++;
    run.shape.corners += corners.length / 3;
    for (const number of corners) block.corners.push(number);
    block.ends.push(block.corners.length);
    block.lines.push(line);
  }

  private shapeOf(type: ShapeType, name: string): Shape {
    const key = `${type} ${name}`;
    let shape = this.shapes.get(key);
    if (!shape) this.shapes.set(key, (shape = { type, name, corners: 0 }));
    return shape;
  }

  *finish(): Sliced<ModelData> {
    const { positions, colors } = this.pools;
    if (colors.length > 0) yield* finishColors(colors, positions.length);
    if (this.runs.length === 0)
      yield* inRanges(positions.length / 3, CORNERS_IN_SLICE, (from, to) => this.addPoints(from, to));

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
    const shapes = [];
    for (const [{ type, name }, builder] of builders)
      shapes.push({ type, name, ...(yield* builder.finish()) });
    const nodes = shapes.map(({ type, name, materials }, geometry): NodeData => ({
      type,
      name,
      parent: 0,
      geometry,
      materials,
    }));
    return {
      nodes: [{ type: 'Group' }, ...nodes],
      geometries: shapes.map(({ geometry }) => geometry),
      materials: [...this.materials.keys()],
      libraries: [...this.libraries],
    };
  }

  private addPoints(from: number, to: number): void {
    const corners: number[] = [];
    for (let vertex = from; vertex < to; vertex++) corners.push(vertex, -1, -1);
    this.startBlock();
    this.addElement('Points', corners, 1);
  }

  private build({ shape: { type }, state, block, first, count }: Run, builder: ShapeBuilder): void {
    if (!this.materials.has(state.material)) this.materials.set(state.material, this.materials.size);

    const material = this.materials.get(state.material) ?? 0;
    for (let element = first; element < first + count; element++) {
      const start = element === 0 ? 0 : block.ends.array[element - 1];
      const points = this.pointsOf(block, element, start);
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

  private pointsOf(block: Block, element: number, start: number): number[] {
    const { positions, uvs, normals } = this.pools;
    const corners = block.corners.array;
    const points: number[] = [];
    for (let at = start; at < block.ends.array[element]; at += 3) {
      // Some exporters number UVs and normals that they never write at all.
      if (uvs.length === 0) corners[at + 1] = -1;
      if (normals.length === 0) corners[at + 2] = -1;
      if (
        corners[at] * 3 >= positions.length ||
        corners[at + 1] * 2 >= Math.max(uvs.length, 1) ||
        corners[at + 2] * 3 >= Math.max(normals.length, 1)
      ) {
        const line = block.lines.array[element];
        const corner = block.corners
          .slice(at, at + 3)
          .map((place) => place + 1 || '')
          .join('/')
          .replace(/\/+$/, '');
        const counts = `${positions.length / 3} vertices, ${uvs.length / 2} UVs and ${normals.length / 3} normals`;
        throw badFile(`has a fault at line ${line}: it uses ${corner}, but the file has ${counts}.`, {
          line,
        });
      }
      points.push(corners[at]);
    }
    return points;
  }
}

interface State {
  name: string;
  material: string;
  smoothing: number;
}

interface Shape {
  type: ShapeType;
  name: string;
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

function* finishColors(colors: number[], length: number): Sliced<void> {
  let scale = 1;
  yield* inRanges(colors.length, LIGHT_WORK, (from, to) => {
    for (let at = from; at < to; at++) if (colors[at] > 1.5) scale = 255;
  });
  yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++)
      colors[at] = at >= colors.length || colors[at] === NO_COLOR ? 1 : srgbToLinear(colors[at] / scale);
  });
}

/** Exporters write `nan` or `-1.#IND` for the UV or normal of a face with no area. That is no reason to fail. */
function lenient(statement: Statement, place: number): number {
  const word = statement.words[place] ?? '';
  const value = parseDecimal(word);
  if (!Number.isNaN(value)) return value;
  return /nan|in[fd]/i.test(word) ? 0 : statement.number(place);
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
