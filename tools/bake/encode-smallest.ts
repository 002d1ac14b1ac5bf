import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import { geometryStreams, type GeometryStreams } from '../../lib/formats/baked/encode.js';
import { encodeMesh, type EncodedMesh } from '../../lib/formats/mesh/encode.js';
import type { GeometryData } from '../../lib/formats/model-data.js';
import type { Rounding } from '../../lib/formats/rounding.js';
import { brotli } from '../bundle/compress.js';

export interface GeometryJob {
  geometry: GeometryData;
  rounding?: Rounding;
  /** Its triangles may change their order. */
  reorder: boolean;
}

/** A `mesh1` part, or streams for a `baked1` block. */
export type EncodedGeometry = EncodedMesh | GeometryStreams;

/** `baked1` can win where values repeat, as on modelled low-poly shapes. It never does on this many free triangles. */
const DENSE_CORNERS = 60_000;

const compressedSize = (bytes: Uint8Array): number => Math.min(brotli(bytes, 5).length, bytes.length);

/** A geometry in whichever of our encodings is smaller for it. */
export function encodeSmallest({ geometry, rounding, reorder }: GeometryJob): EncodedGeometry {
  const mesh = encodeMesh(geometry, { rounding, reorder });
  const isDense = reorder && (geometry.index ?? geometry.attributes[0].array).length > DENSE_CORNERS;
  if (isDense || geometry.morphs || !isEncodable(geometry)) return mesh;
  // `baked1` would leave rounded skin weights with a sum other than 1.
  const exactWeights = rounding && new Map([...rounding].filter(([name]) => name !== 'skinWeight'));
  const inBlock = geometryStreams(geometry, exactWeights);
  return compressedSize(Buffer.concat(inBlock.streams)) < compressedSize(mesh.bytes) ? inBlock : mesh;
}
