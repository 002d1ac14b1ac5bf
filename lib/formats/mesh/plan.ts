import { checkIndices, type GeometryData } from '../model-data.js';
import { morphSteps, type Rounding } from '../rounding.js';
import * as layout from './layout.js';
import { round, type Rounded } from './round.js';
import { surfaceOf, type Surface } from './surface.js';

export interface MeshOptions {
  rounding?: Rounding;
  /** The geometry is triangles, whose order within a group, and whose vertices' order, may change. */
  reorder?: boolean;
}

/** What is settled about a mesh before any of it is written. */
export interface Plan {
  /** It lacks the bounds, and takes the normals to be guided, though they may turn out to be derived. */
  header: layout.Header;
  index: GeometryData['index'];
  attributes: Rounded[];
  morphs: [name: string, targets: Rounded[]][];
  position?: Rounded;
  /** Absent where all keeps its order. */
  surface?: Surface;
  /** Those that the triangles predict. */
  normals?: Rounded;
  tangents?: Rounded;
  /** The normals and the UVs that `tangents` follow. */
  tangentSources: Rounded[];
}

/** The place of the flags in an attribute's header. */
const FLAGS = 5;

const headersOf = (list: readonly Rounded[]): layout.AttributeHeader[] => list.map(({ header }) => header);

export function planMesh(geometry: GeometryData, { rounding, reorder }: MeshOptions): Plan {
  const { attributes: sources, morphs: morphSources, bounds: _bounds, index, ...rest } = geometry;
  const attributes = sources.map((attribute) => round(attribute, rounding?.get(attribute.name)));
  const morphs = Object.entries(morphSources ?? {}).map(([name, targets]): Plan['morphs'][number] => [
    name,
    targets.map((target) => round(target, morphSteps(rounding, name), true)),
  ]);
  const counted = sources.find(({ name }) => name === 'position') ?? sources[0];
  const vertices = counted ? Math.floor(counted.array.length / counted.itemSize) || 0 : 0;
  checkIndices(index ?? [], vertices);

  const isPerVertex = ({ source }: Rounded): boolean => source.array.length === vertices * source.itemSize;
  const positionAt = layout.positionsIn(headersOf(attributes), vertices);
  const position = positionAt < 0 ? undefined : attributes[positionAt];
  const canMove = reorder && [...attributes, ...morphs.flatMap(([, targets]) => targets)].every(isPerVertex);
  const surface = canMove && position ? surfaceOf(position.integers, index, rest.groups) : undefined;
  const corners = surface?.vertices.length ?? index?.length ?? 0;

  // The triangles can only predict directions that are coded after their positions.
  const directions = (position && corners > 0 ? attributes.slice(positionAt + 1) : []).filter(
    (attribute) => isPerVertex(attribute) && attribute.header[FLAGS] & layout.UNIT_LENGTH,
  );
  const followed = layout.tangentSources(headersOf(attributes), vertices);
  const normals = directions.find(({ source }) => source.name === 'normal' && source.itemSize === 3);
  const tangents = followed && directions.find(({ source }) => source.name === 'tangent');
  if (normals) normals.header[FLAGS] |= layout.GUIDED;
  if (tangents) tangents.header[FLAGS] |= layout.FOLLOWS_UVS;

  const header: layout.Header = [
    vertices,
    corners,
    surface?.pointCount ?? 0,
    index?.length ?? 0,
    index?.BYTES_PER_ELEMENT ?? 0,
    headersOf(attributes),
    morphSources ? morphs.map(([name, targets]) => [name, headersOf(targets)]) : null,
    rest,
  ];
  const tangentSources = tangents ? followed.map((at) => attributes[at]) : [];
  return { header, index, attributes, morphs, position, surface, normals, tangents, tangentSources };
}
