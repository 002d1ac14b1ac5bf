import { overLimit, type BundleError } from '../../base/error.js';
import type { Limits } from '../../base/limits.js';
import { ARRAY_TYPES } from '../baked/layout.js';
import { isNumbers } from '../json.js';
import { damaged } from '../pack/prwb.js';
import { utf8 } from '../text.js';
import * as layout from './layout.js';

export const damagedMesh = (): BundleError => damaged('a baked mesh does not decode');

const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;

function isSound(header: layout.Header): boolean {
  const [vertices, corners, points, indices, indexBytes, attributes, morphs, { groups = [], bounds }] =
    header;
  const position = layout.positionsIn(attributes, vertices);
  const canFollowUvs = layout.tangentSources(attributes, vertices) !== undefined;
  const isSoundAttribute = (attribute: layout.AttributeHeader, at: number): boolean => {
    const [name, itemSize, length, type, scale, flags, corrections] = attribute;
    const isTangent = flags >= layout.FOLLOWS_UVS;
    const isGuided = flags >= layout.GUIDED;
    return (
      typeof name === 'string' &&
      [itemSize, length, type, flags, corrections].every(isCount) &&
      type < ARRAY_TYPES.length &&
      typeof scale === 'number' &&
      corrections <= vertices &&
      (!(flags & layout.UNIT_LENGTH) || layout.codedSize(attribute) >= 3) &&
      (!isGuided || (position >= 0 && at > position && itemSize >= 3 && length === vertices * itemSize)) &&
      (!isTangent || (name === 'tangent' && at < attributes.length && canFollowUvs))
    );
  };
  return (
    [vertices, corners, points, indices].every(isCount) &&
    [0, 2, 4].includes(indexBytes) &&
    indices <= corners &&
    (corners === 0 ? points === 0 : vertices > 0) &&
    (points === 0 || (position >= 0 && corners % 3 === 0 && points <= vertices)) &&
    (morphs ?? []).every(([name, targets]) => typeof name === 'string' && Array.isArray(targets)) &&
    layout.allAttributes(header).every(isSoundAttribute) &&
    // Each of these takes a pass over the triangles, and there are only normals and tangents.
    layout.allAttributes(header).filter(([, , , , , flags]) => flags >= layout.GUIDED).length <= 2 &&
    groups.every((group) => Array.isArray(group)) &&
    (!bounds || (isNumbers(bounds.min, 3) && isNumbers(bounds.max, 3) && typeof bounds.radius === 'number'))
  );
}

/** The header is JSON, and ends at the first zero byte. */
export function readHeader(
  bytes: Uint8Array,
  wholeLength: number,
  limits: Limits,
): [header: layout.Header, length: number] {
  const end = bytes.indexOf(0);
  let header: layout.Header;
  try {
    header = JSON.parse(utf8.decode(bytes.subarray(0, end))) as layout.Header;
    if (end < 0 || !isSound(header)) throw damagedMesh();
  } catch {
    throw damagedMesh();
  }
  if (layout.valueCount(header) > wholeLength * layout.VALUES_PER_BYTE) throw damagedMesh();
  const size = layout
    .allAttributes(header)
    .reduce(
      (sum, [, , length, type]) => sum + length * ARRAY_TYPES[type].BYTES_PER_ELEMENT,
      header[3] * header[4],
    );
  if (size > limits.unpackedBytes) throw tooLarge(limits);
  return [header, end + 1];
}

export const tooLarge = (limits: Limits): BundleError =>
  overLimit('takes too much memory', 'unpackedBytes', limits.unpackedBytes);
