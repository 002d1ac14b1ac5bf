import { badFile, type BundleError } from '../../base/error.js';
import type { Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import type { Mentions } from '../mentions.js';
import type { DataReader, ModelData } from '../model-data.js';
import { textPieces } from '../text-pieces.js';
import { decodeText, describeContent } from '../text.js';
import { NO_COLOR } from './obj-shape.js';
import { ELEMENTS, ObjElements, type ShapeType, type State } from './obj-elements.js';
import { ObjScanner } from './obj-scanner.js';
import { forEachStatement, type Statement } from './statements.js';

/** A Wavefront OBJ file: one node for the faces, the lines and the points of each object or group. */
function* readObj(bytes: Uint8Array): Sliced<ModelData> {
  const warnings: Parameters<Warn>[] = [];
  const warn: Warn = (...warning) => void warnings.push(warning);
  const reader = new ObjReader(new ObjElements(warn));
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
  /** Numbered from 1, whatever the file calls them. */
  private readonly smoothingGroups = new Map<number, number>();
  private state: State = { object: '', group: '', material: '', smoothing: 0 };
  private line = 1;
  constructor(private readonly elements: ObjElements) {}

  readPiece(text: string): void {
    const scanner = new ObjScanner(text);
    this.elements.startBlock();
    this.line = forEachStatement(
      text,
      (statement) => this.read(statement),
      (start, end, line) => this.scan(text, scanner, start, end, line),
      this.line,
    );
  }

  /** Returns whether the line was one of the plain kinds, and has been read. */
  private scan(text: string, scanner: ObjScanner, start: number, end: number, line: number): boolean {
    const { pools } = this.elements;
    if (text.startsWith('vt ', start)) return scanner.decimals(start + 3, end, 2, pools.uvs);
    if (text.startsWith('vn ', start)) return scanner.decimals(start + 3, end, 3, pools.normals);
    if (text.startsWith('v ', start)) return scanner.decimals(start + 2, end, 3, pools.positions);
    if (text.startsWith('#MRGB ', start)) this.elements.unread.add('ZBrush colours (#MRGB)');
    const corners = text.startsWith('f ', start) && scanner.corners(start + 2, end);
    if (corners) this.elements.addElement('Mesh', corners, line, this.state);
    return Boolean(corners);
  }

  private read(statement: Statement): void {
    const { state } = this;
    const { pools } = this.elements;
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
        for (const library of splitLibraries(statement.rest)) this.elements.libraries.add(library);
        return;
      case 'surf':
        this.elements.surfaceFault ??= statement.fault(
          'free-form surfaces are not read; export the model as polygons',
        );
        this.elements.unread.add('free-form surfaces (surf)');
        return;
      case 'curv':
        this.elements.unread.add('curves (curv)');
        return;
      case 'call':
        this.elements.unread.add('parts in other files (call)');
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
    const { positions, colors } = this.elements.pools;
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
    this.elements.faults.add(part, () => statement.notANumber(from + wrong));
    return undefined;
  }

  /** Exporters write `nan` or `-1.#IND` for the UV or normal of a face with no area, where it does not show. */
  private lenient(statement: Statement, place: number): number {
    const value = statement.number(place);
    if (!Number.isNaN(value)) return value;
    if (!/nan|in[fd]/i.test(statement.words[place] ?? ''))
      this.elements.faults.add('UVs or normals', () => statement.notANumber(place));
    return 0;
  }

  private readElement(type: ShapeType, statement: Statement): void {
    const { positions, uvs, normals } = this.elements.pools;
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
          if (parts[0] === '0') this.elements.zeroFault ??= fault();
          return this.elements.dropElement(fault);
        }
        corners.push(number < 0 ? counts[part] + number : number - 1);
      }
    }
    if (type === 'Mesh' && corners.length < 9)
      return this.elements.faults.add(ELEMENTS, () => statement.fault('a face needs three vertices'));
    // It would draw nothing.
    if (corners.length < (type === 'Points' ? 3 : 6)) return;
    this.elements.addElement(type, corners, statement.line, this.state);
  }

  finish(): Sliced<ModelData> {
    return this.elements.finish(this.state);
  }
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

export const reader: DataReader = { parse: readObj, mentions };
