import { atOnce } from '../../base/pacing.js';
import { boundsInSlices, type Bounds } from '../bounds.js';
import { attach } from '../kernel/machine.js';
import type { GeometryData } from '../model-data.js';
import { RowTable } from '../row-table.js';
import { encodeText, type Bytes } from '../text.js';
import * as calls from './kernel/main.js';
import * as layout from './layout.js';
import { planMesh, type MeshOptions, type Plan } from './plan.js';
import { writeAttributes } from './write-attributes.js';
import { writeTriangles } from './write-triangles.js';

export interface EncodedMesh {
  bytes: Bytes;
  /** The source's vertex for each stored one, if they differ. */
  order?: Int32Array;
}

/** More than a value or a corner can take. Memory that is never written costs nothing. */
const MOST_BYTES_PER_VALUE = 12;

export function encodeMesh(geometry: GeometryData, options: MeshOptions = {}): EncodedMesh {
  const plan = planMesh(geometry, options);
  try {
    return weldsToTry(plan)
      .map((welds) => write(plan, welds))
      .reduce((best, mesh) => (mesh.bytes.length < best.bytes.length ? mesh : best));
  } finally {
    attach();
  }
}

/** A traversal may cross seams in the UVs, which suits positions, or finish one chart at a time, which suits UVs. */
function weldsToTry({ surface, attributes }: Plan): (Int32Array | undefined)[] {
  const uv = attributes.find(({ source }) => source.name === 'uv' && source.itemSize === 2)?.integers;
  if (!surface || !uv) return [surface?.points];
  const { points, pointCount } = surface;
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

function write(plan: Plan, welds?: Int32Array): EncodedMesh {
  const { header, index, morphs, position, surface } = plan;
  const [vertices, corners, points, indices, indexBytes, , morphHeaders, rest] = header;
  const places = layout.placesFor(header);
  const start = places.stream * 4;
  const memory = new ArrayBuffer(
    Math.min(start + 64 + layout.valueCount(header) * MOST_BYTES_PER_VALUE, 2 ** 31 - 4),
  );
  attach(memory);
  calls.start(vertices, corners, points, start, memory.byteLength, true);

  const order = surface && position && welds && writeTriangles(surface, position.integers, welds);
  if (!order) {
    new Int32Array(memory).set(index ?? [], places.index);
    calls.clearHomes(0, vertices);
    calls.codeListedCorners(0, corners);
  }
  const headers = writeAttributes(plan, memory, places, order);
  if (calls.progress() < 0) throw new RangeError('it is too large to encode');

  const hasBounds = position && morphs.every(([, targets]) => targets.length === 0);
  const bounds = hasBounds
    ? boundsOf(new Float32Array(memory, places.positions * 4, vertices * 3))
    : undefined;
  const bytes = entryOf(
    [vertices, corners, points, indices, indexBytes, headers, morphHeaders, { ...rest, bounds }],
    new Uint8Array(memory, start, calls.progress() - start),
  );
  return { bytes, order };
}

function entryOf(header: layout.Header, stream: Uint8Array): Bytes {
  const text = encodeText(JSON.stringify(header));
  const least = Math.ceil(layout.valueCount(header) / layout.VALUES_PER_BYTE);
  const bytes = new Uint8Array(Math.max(text.length + 1 + stream.length, least));
  bytes.set(text);
  bytes.set(stream, text.length + 1);
  return bytes;
}

/** Nothing where JSON could not hold them. */
export function boundsOf(positions: Float32Array): Bounds | undefined {
  const bounds = positions.length > 0 ? atOnce(boundsInSlices(positions)) : undefined;
  return Number.isFinite(bounds?.radius) ? bounds : undefined;
}
