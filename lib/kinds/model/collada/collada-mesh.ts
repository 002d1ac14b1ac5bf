import type { Warn } from '../../../base/warning.js';
import { farOrigin } from '../../../formats/far-origin.js';
import { triangulate } from '../../../formats/triangulate.js';
import { isDoubleSided } from './effect.js';
import { cornersOf, fillerSource, tidySources, type Corner, type MeshSource } from './mesh-data.js';
import { append, childrenOf, remove, semanticOf, targetOf } from './xml.js';

const SURFACES = ['triangles', 'polylist', 'polygons', 'tristrips', 'trifans'];

export const NO_MATERIAL = 'no material';

export interface MeshFacts {
  /** For each material symbol, the file's numbers for the UV sets, in the order of three's channels. */
  uvSets: Map<string, number[]>;
  isDoubleSided: boolean;
  vertexCount: number;
  /** What was taken off positions that floats could not hold. */
  origin?: number[];
}

/** Tells of a damaged part that is left out. `problem` has no full stop. */
export type ReportFault = (problem: string) => void;

/** An input other than the vertex: its source's id, and its place in a corner. */
interface Input {
  source: string;
  offset: number;
}

interface Primitive {
  isSurface: boolean;
  material: string;
  /** Of triangles, or of lines. */
  corners: Corner[];
  /** The vertex's place in a corner. */
  vertex: number;
  uvSets: number[];
  inputs: Map<Slot, Input>;
}

/** The inputs that three has room for. Its UV sets are 0 and 1, where exporters count from 1 or by a channel's id. */
const SLOTS = [
  { semantic: 'NORMAL', set: 0 },
  { semantic: 'TEXCOORD', set: 0 },
  { semantic: 'TEXCOORD', set: 1 },
  { semantic: 'COLOR', set: 0 },
];

type Slot = (typeof SLOTS)[number];

const offsetOf = (input?: Element): number => Number(input?.getAttribute('offset') ?? 0);
const setOf = (input: Element): number => Number(input.getAttribute('set'));

/** Turns every surface into `<triangles>` and every line into `<lines>`, all with the same inputs. */
export function tidyMesh(mesh: Element, isSkinned: boolean, warn: Warn, reportFault: ReportFault): MeshFacts {
  const geometry = mesh.parentNode as Element;
  const perVertex = childrenOf(mesh, 'vertices').flatMap((vertices) => childrenOf(vertices, 'input'));
  const elements = childrenOf(mesh, ...SURFACES, 'lines', 'linestrips');
  const sources = tidySources(
    mesh,
    [...perVertex, ...elements.flatMap((one) => childrenOf(one, 'input'))],
    warn,
  );
  const position = perVertex.find((input) => semanticOf(input) === 'POSITION');
  const positions = position && sources.get(targetOf(position, 'source'));
  const { array = [], count = 0 } = positions ?? {};

  const name = geometry.getAttribute('id');
  const isSound = (at: number): boolean => {
    if (Number.isFinite(Math.fround(array[at * 3] + array[at * 3 + 1] + array[at * 3 + 2]))) return true;
    reportFault(
      at >= 0 && at < count
        ? `has positions that are not numbers in the geometry "${name}"`
        : `uses vertex ${at} of the geometry "${name}", which has ${count}`,
    );
    return false;
  };
  const all = elements.map((element) => readPrimitive(element, perVertex, array, isSound));
  for (const element of [...elements, ...perVertex]) if (element !== position) remove(element);

  const drawn = all.filter(({ corners }) => corners.length > 0);
  const slots = new Set(drawn.flatMap(({ inputs }) => [...inputs.keys()]));
  for (const primitive of drawn) writePrimitive(mesh, primitive, slots, sources);
  return {
    uvSets: new Map(all.map(({ material, uvSets }) => [material, uvSets])),
    // A skinned mesh is placed by its joints, whatever its own position.
    origin: positions && !isSkinned ? moveToOrigin(positions, drawn) : undefined,
    vertexCount: count,
    isDoubleSided: isDoubleSided(geometry),
  };
}

function readPrimitive(
  element: Element,
  perVertex: readonly Element[],
  positions: readonly number[],
  isSound: (vertex: number) => boolean,
): Primitive {
  const own = childrenOf(element, 'input');
  const vertex = offsetOf(own.find((input) => semanticOf(input) === 'VERTEX'));
  const all = cornersOf(element, Math.max(0, ...own.map(offsetOf)) + 1, (polygon, holes) => {
    const vertices = polygon.map((corner) => corner[vertex]);
    return triangulate(positions, vertices, holes).map((place) => polygon[place]);
  });
  const isSurface = SURFACES.includes(element.nodeName);
  const size = isSurface ? 3 : 2;
  const corners: Corner[] = [];
  for (let at = 0; at < all.length; at += size) {
    const face = all.slice(at, at + size);
    if (face.every((corner) => isSound(corner[vertex]))) corners.push(...face);
  }

  const ordered = [...perVertex, ...own].sort((a, b) => setOf(a) - setOf(b));
  const inputs = new Map<Slot, Input>();
  for (const input of ordered) {
    const slot = SLOTS.find((one) => one.semantic === semanticOf(input) && !inputs.has(one));
    if (!slot) continue;
    const offset = perVertex.includes(input) ? vertex : offsetOf(input);
    inputs.set(slot, { source: targetOf(input, 'source'), offset });
  }
  const uvSets = ordered.filter((input) => semanticOf(input) === 'TEXCOORD').map(setOf);
  return {
    isSurface,
    material: element.getAttribute('material') || NO_MATERIAL,
    corners,
    vertex,
    uvSets,
    inputs,
  };
}

function writePrimitive(
  mesh: Element,
  { isSurface, material, corners, vertex, inputs }: Primitive,
  slots: ReadonlySet<Slot>,
  sources: Map<string, MeshSource>,
): void {
  const element = append(mesh, isSurface ? 'triangles' : 'lines', {
    material,
    count: corners.length / (isSurface ? 3 : 2),
  });
  append(element, 'input', { semantic: 'VERTEX', source: '#vertices', offset: 0 });
  const columns = [(corner: Corner) => corner[vertex]];
  for (const slot of slots) {
    const input = inputs.get(slot);
    const count = sources.get(input?.source ?? '')?.count ?? 0;
    const source = `#${input?.source ?? fillerSource(mesh, slot.semantic)}`;
    append(element, 'input', { ...slot, source, offset: columns.length });
    // 3ds Max writes -1 for a corner that has no UV.
    columns.push((corner) =>
      input && corner[input.offset] >= 0 && corner[input.offset] < count ? corner[input.offset] : 0,
    );
  }
  const rows = corners.map((corner) => columns.map((column) => column(corner)).join(' '));
  append(element, 'p', {}, rows.join(' '));
}

/** Counts positions from a point near them, where floats could not hold them as they are, and gives that point. */
function moveToOrigin(
  { element, array }: MeshSource,
  primitives: readonly Primitive[],
): number[] | undefined {
  const used = primitives.flatMap(({ corners, vertex }) => corners.map((corner) => corner[vertex]));
  const [min, max] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) =>
      used.reduce((most, at) => pick(most, array[at * 3 + axis]), array[used[0] * 3 + axis]),
    ),
  );
  const origin = farOrigin(min, max);
  if (origin)
    childrenOf(element, 'float_array')[0].textContent = array
      .map((value, at) => value - origin[at % 3])
      .join(' ');
  return origin;
}
