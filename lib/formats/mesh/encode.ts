import { attach } from '../kernel/machine.js';
import { checkIndices, type GeometryData } from '../model-data.js';
import { RowTable } from '../row-table.js';
import { encodeText, type Bytes } from '../text.js';
import { boundsOf } from './bounds.js';
import * as calls from './kernel/main.js';
import * as layout from './layout.js';
import { round, type Rounded } from './round.js';
import { surfaceOf, type Surface } from './surface.js';
import { writeTriangles } from './write-triangles.js';
import { deriveNormals, writeValues } from './write-values.js';

export interface MeshOptions {
  /** For an attribute's name, the steps to a unit. Other attributes stay exact. */
  rounding?: ReadonlyMap<string, number>;
  /** The geometry is triangles, whose order within a group, and whose vertices' order, may change. */
  reorder?: boolean;
}

interface Plan {
  geometry: GeometryData;
  vertices: number;
  attributes: Rounded[];
  morphs: [string, Rounded[]][];
  position?: Rounded;
  surface?: Surface;
}

/** More than a value or a corner can take. Memory that is never written costs nothing. */
const MOST_BYTES_PER_VALUE = 12;

export function encodeMesh(geometry: GeometryData, { rounding, reorder }: MeshOptions = {}): Bytes {
  const attributes = geometry.attributes.map((attribute) => round(attribute, rounding?.get(attribute.name)));
  const morphs = Object.entries(geometry.morphs ?? {}).map(([name, targets]): [string, Rounded[]] => [
    name,
    targets.map((target) => round(target, rounding?.get(name), true)),
  ]);
  const counted = geometry.attributes.find(({ name }) => name === 'position') ?? geometry.attributes[0];
  const vertices = counted ? Math.floor(counted.array.length / counted.itemSize) || 0 : 0;
  checkIndices(geometry.index ?? [], vertices);
  const position = attributes[
    layout.positionsIn(
      attributes.map(({ header }) => header),
      vertices,
    )
  ] as Rounded | undefined;
  const all = [...attributes, ...morphs.flatMap(([, targets]) => targets)];
  const canMove = reorder && all.every(({ source }) => source.array.length === vertices * source.itemSize);
  const surface =
    canMove && position ? surfaceOf(position.integers, geometry.index, geometry.groups) : undefined;
  const plan = { geometry, vertices, attributes, morphs, position, surface };
  try {
    const tries = surface
      ? jointsToTry(surface, attributes).map((joints) => write(plan, joints))
      : [write(plan)];
    return tries.reduce((best, bytes) => (bytes.length < best.length ? bytes : best));
  } finally {
    attach();
  }
}

/** A traversal may cross seams in the UVs, which suits positions, or finish one chart at a time, which suits UVs. */
function jointsToTry({ points, pointCount }: Surface, attributes: Rounded[]): Int32Array[] {
  const uv = attributes.find(({ source }) => source.name === 'uv' && source.itemSize === 2)?.integers;
  if (!uv) return [points];
  const distinct = new RowTable(3, points.length);
  const row = new Int32Array(3);
  const charted = points.map((point, vertex) => {
    row[0] = point;
    row[1] = uv[vertex * 2];
    row[2] = uv[vertex * 2 + 1];
    return distinct.add(row);
  });
  return distinct.count > pointCount ? [points, charted] : [points];
}

function write(
  { geometry, vertices, attributes, morphs, position, surface }: Plan,
  joints?: Int32Array,
): Bytes {
  const { attributes: _attributes, morphs: _morphs, bounds: _bounds, index, ...rest } = geometry;
  const corners = surface?.vertices.length ?? index?.length ?? 0;
  const normals = attributes.find(
    ({ header: [name, itemSize, length, , , flags] }, at) =>
      name === 'normal' &&
      itemSize === 3 &&
      length === vertices * 3 &&
      flags & layout.UNIT_LENGTH &&
      position &&
      at > attributes.indexOf(position) &&
      corners > 0,
  );
  if (normals) normals.header.splice(5, 2, (normals.header[5] & (layout.GUIDED - 1)) | layout.GUIDED, 0);
  const sources = layout
    .tangentSources(
      attributes.map(({ header }) => header),
      vertices,
    )
    ?.map((at) => attributes[at]);
  const tangents = attributes.find(
    ({ header: [name, itemSize, length, , , flags] }, at) =>
      name === 'tangent' &&
      length === vertices * itemSize &&
      flags & layout.UNIT_LENGTH &&
      sources &&
      position &&
      at > attributes.indexOf(position) &&
      corners > 0,
  );
  if (tangents) tangents.header[5] |= layout.FOLLOWS_UVS;
  const headersOf = (list: Rounded[]): layout.AttributeHeader[] => list.map(({ header }) => header);
  const header: layout.Header = [
    vertices,
    corners,
    surface?.pointCount ?? 0,
    index?.length ?? 0,
    index?.BYTES_PER_ELEMENT ?? 0,
    headersOf(attributes),
    geometry.morphs ? morphs.map(([name, targets]) => [name, headersOf(targets)]) : null,
    rest,
  ];
  const places = layout.placesFor(header);
  const start = places.stream * 4;
  const memory = new ArrayBuffer(
    Math.min(start + 64 + layout.valueCount(header) * MOST_BYTES_PER_VALUE, 2 ** 31 - 4),
  );
  const words = new Int32Array(memory);
  attach(memory);
  calls.start(vertices, corners, header[2], start, memory.byteLength, true);

  let order: Int32Array;
  if (surface && position && joints) order = writeTriangles(surface, position.integers, joints);
  else {
    order = new Int32Array(vertices).map((_, vertex) => vertex);
    words.set(index ?? [], places.index);
    calls.clearHomes(0, vertices);
    calls.codeListedCorners(0, corners);
  }

  const floats = new Float32Array(memory, 0, places.stream);
  /** What the decoder will have of the normals and the UVs. */
  const decoded = new Map<Rounded, Float32Array>();
  const writeAttribute = (attribute: Rounded, fresh: boolean): void => {
    const { integers } = attribute;
    const [, , length, , scale, flags] = attribute.header;
    const size = layout.codedSize(attribute.header);
    const at = attribute === position ? places.positions : places.values;
    calls.startValues(at, size, flags & 3, scale, length / size === vertices, fresh);
    if (attribute === position && surface) return calls.restorePositions(0, vertices, at, scale);
    const derived = attribute === normals && deriveNormals(attribute, order, header, places);
    if (derived) return void (tangents && decoded.set(attribute, floats.slice(derived, derived + length)));
    if (attribute === tangents && sources) {
      floats.set(decoded.get(sources[0]) ?? [], places.sharedNormals);
      floats.set(decoded.get(sources[1]) ?? [], places.values);
      for (const [count, pass] of layout.tangentPasses(calls, header, places)) pass(0, count);
      calls.guideByNormals(places.ownNormals, places.ownNormals);
    }
    if (!surface) words.set(integers, at);
    else
      for (let value = 0; value < length; value++)
        words[at + value] = integers[order[Math.floor(value / size)] * size + (value % size)];
    writeValues(at, length / size, size);
    if (attribute !== position && !(tangents && sources?.includes(attribute))) return;
    calls.restoreValues(0, length, at, scale);
    if (flags & layout.UNIT_LENGTH) calls.normalize(0, vertices, at, size);
    if (attribute !== position) decoded.set(attribute, floats.slice(at, at + length));
  };
  for (const attribute of layout.codingOrder(header[5]).map((at) => attributes[at])) {
    writeAttribute(attribute, true);
    if (attribute === position) calls.setPositions(places.positions);
  }
  for (const [, targets] of morphs) targets.forEach((target, at) => writeAttribute(target, at === 0));
  if (calls.progress() < 0) throw new RangeError('The mesh is too large to encode.');

  if (position && !morphs.some(([, targets]) => targets.length > 0))
    header[7].bounds = boundsOf(new Float32Array(memory, places.positions * 4, vertices * 3));
  const text = encodeText(JSON.stringify(header));
  const stream = new Uint8Array(memory, start, calls.progress() - start);
  const least = Math.ceil(layout.valueCount(header) / layout.VALUES_PER_BYTE);
  const bytes = new Uint8Array(Math.max(text.length + 1 + stream.length, least));
  bytes.set(text);
  bytes.set(stream, text.length + 1);
  return bytes;
}
