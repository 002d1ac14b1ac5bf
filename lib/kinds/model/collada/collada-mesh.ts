import { badFile } from '../../../base/error.js';
import { farOrigin } from '../../../formats/far-origin.js';
import { isDoubleSided } from './effect.js';
import { triangulate } from '../../../formats/triangulate.js';
import { append, childrenOf, descendantsOf, numbersIn, remove, targetOf } from './xml.js';

const SURFACES = ['triangles', 'polylist', 'polygons', 'tristrips', 'trifans'];

/** The inputs that three reads, each with its number of values and what stands in where a primitive has none. */
const FILLERS = new Map([
  ['NORMAL', [0, 0, 0]],
  ['TEXCOORD', [0, 0]],
  ['COLOR', [1, 1, 1]],
]);

/** The indices of one corner: one for each offset among the primitive's inputs. */
type Corner = number[];

export const NO_MATERIAL = 'no material';

export interface MeshFacts {
  /** For each material symbol, the file's numbers for the UV sets, in the order of three's channels. */
  uvSets: Map<string, number[]>;
  isDoubleSided: boolean;
  /** What was taken off positions that floats could not hold. */
  origin?: number[];
}

/** Tells of a damaged part that is left out. `problem` has no full stop. */
export type Blemish = (problem: string) => void;

/** Turns every surface into `<triangles>` and every line into `<lines>`, all with the same inputs. */
export function tidyMesh(mesh: Element, isSkinned: boolean, blemish: Blemish): MeshFacts {
  const geometry = mesh.parentNode as Element;
  const name = geometry.getAttribute('id');
  const uvSets = new Map<string, number[]>();
  const sources = new Map(
    childrenOf(mesh, 'source').map((source) => [source.getAttribute('id') ?? '', source]),
  );
  const perVertex = childrenOf(mesh, 'vertices').flatMap((vertices) => childrenOf(vertices, 'input'));
  const primitives = childrenOf(mesh, ...SURFACES, 'lines', 'linestrips');
  const inputs = [...perVertex, ...primitives.flatMap((primitive) => childrenOf(primitive, 'input'))];
  const values = new Map<string, { array: number[]; count: number }>();
  for (const input of inputs) {
    const semantic = input.getAttribute('semantic') ?? '';
    const size = semantic === 'POSITION' ? 3 : FILLERS.get(semantic)?.length;
    const id = targetOf(input, 'source');
    const source = sources.get(id);
    if (size && source && !values.has(id)) values.set(id, tidySource(source, size, semantic !== 'POSITION'));
    // Exporters leave inputs that point at nothing.
    if (semantic !== 'VERTEX' && !values.get(id)?.count) input.setAttribute('semantic', 'UNUSED');
  }
  for (const input of perVertex) if (input.getAttribute('semantic') === 'UNUSED') remove(input);
  const position = perVertex.find((input) => input.getAttribute('semantic') === 'POSITION');
  const positions = (position && values.get(targetOf(position, 'source'))) ?? { array: [], count: 0 };

  const rewritten = primitives.flatMap((primitive) => {
    remove(primitive);
    const own = childrenOf(primitive, 'input');
    const offsetOf = (input?: Element): number => Number(input?.getAttribute('offset') ?? 0);
    const vertex = offsetOf(own.find((input) => input.getAttribute('semantic') === 'VERTEX'));
    const all = cornersOf(primitive, Math.max(0, ...own.map(offsetOf)) + 1, (polygon, holes) =>
      triangulate(
        positions.array,
        polygon.map((corner) => corner[vertex]),
        holes,
      ).map((place) => polygon[place]),
    );
    const isSound = ({ [vertex]: at }: Corner): boolean => {
      const { array, count } = positions;
      if (Number.isFinite(Math.fround(array[at * 3] + array[at * 3 + 1] + array[at * 3 + 2]))) return true;
      blemish(
        at >= 0 && at < count
          ? `has positions that are not numbers in the geometry "${name}"`
          : `uses vertex ${at} of the geometry "${name}", which has ${count}`,
      );
      return false;
    };
    const size = SURFACES.includes(primitive.nodeName) ? 3 : 2;
    const corners: Corner[] = [];
    for (let at = 0; at < all.length; at += size) {
      const face = all.slice(at, at + size);
      if (face.every(isSound)) corners.push(...face);
    }
    const setOf = (input: Element): number => Number(input.getAttribute('set'));
    const ordered = [...perVertex, ...own].sort((a, b) => setOf(a) - setOf(b));
    uvSets.set(
      primitive.getAttribute('material') || NO_MATERIAL,
      ordered.filter((input) => input.getAttribute('semantic') === 'TEXCOORD').map(setOf),
    );
    // three knows UV sets 0 and 1, where exporters number theirs from 1 or by a channel's id.
    const named = new Map<string, { source: string; offset: number }>();
    for (const input of ordered) {
      const semantic = input.getAttribute('semantic') ?? '';
      const name = semantic === 'TEXCOORD' && named.has(semantic) ? 'TEXCOORD1' : semantic;
      const offset = perVertex.includes(input) ? vertex : offsetOf(input);
      if (FILLERS.has(semantic) && !named.has(name))
        named.set(name, { source: targetOf(input, 'source'), offset });
    }
    return corners.length > 0 ? { primitive, corners, vertex, named } : [];
  });
  for (const input of perVertex) if (input !== position) remove(input);

  const used = rewritten.flatMap(({ corners, vertex }) => corners.map((corner) => corner[vertex]));
  const [min, max] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) =>
      used.reduce(
        (most, at) => pick(most, positions.array[at * 3 + axis]),
        positions.array[used[0] * 3 + axis],
      ),
    ),
  );
  // A skinned mesh is placed by its joints, whatever its own position.
  const origin = isSkinned ? undefined : farOrigin(min, max);
  if (origin && position) {
    const [list] = childrenOf(sources.get(targetOf(position, 'source')) as Element, 'float_array');
    list.textContent = positions.array.map((value, at) => value - origin[at % 3]).join(' ');
  }

  for (const { primitive, corners, vertex, named } of rewritten) {
    const isSurface = SURFACES.includes(primitive.nodeName);
    const material = primitive.getAttribute('material') || NO_MATERIAL;
    const tidy = append(mesh, isSurface ? 'triangles' : 'lines', {
      material,
      count: corners.length / (isSurface ? 3 : 2),
    });
    append(tidy, 'input', { semantic: 'VERTEX', source: '#vertices', offset: 0 });
    const columns = [(corner: Corner) => corner[vertex]];
    for (const name of new Set(rewritten.flatMap((other) => [...other.named.keys()]))) {
      const semantic = name.replace(/1$/, '');
      const input = named.get(name);
      const count = values.get(input?.source ?? '')?.count ?? 0;
      append(tidy, 'input', {
        semantic,
        source: `#${input?.source ?? fillerSource(mesh, semantic)}`,
        offset: columns.length,
        set: name === semantic ? 0 : 1,
      });
      // 3ds Max writes -1 for a corner that has no UV.
      columns.push((corner) =>
        input && corner[input.offset] >= 0 && corner[input.offset] < count ? corner[input.offset] : 0,
      );
    }
    append(
      tidy,
      'p',
      {},
      corners.map((corner) => columns.map((column) => column(corner)).join(' ')).join(' '),
    );
  }
  return { uvSets, origin, isDoubleSided: isDoubleSided(geometry) };
}

/** Rewrites a source with exactly `size` values an item: UVs often have three, and colours four. */
function tidySource(source: Element, size: number, forgiving: boolean): { array: number[]; count: number } {
  const [list] = childrenOf(source, 'float_array');
  const [accessor] = descendantsOf(source, 'accessor');
  const stride = Number(accessor?.getAttribute('stride')) || size;
  const start = Number(accessor?.getAttribute('offset')) || 0;
  const given = numbersIn(list);
  const count = stride > 0 && start >= 0 ? Math.max(Math.floor((given.length - start) / stride), 0) : 0;
  const array = Array.from({ length: count * size }, (_, at) => {
    const value = at % size < stride ? given[start + Math.floor(at / size) * stride + (at % size)] : 0;
    return forgiving ? value || 0 : value;
  });
  if (list) list.textContent = array.join(' ');
  (accessor ?? append(append(source, 'technique_common'), 'accessor')).setAttribute('stride', String(size));
  return { array, count };
}

function fillerSource(mesh: Element, semantic: string): string {
  const id = `no ${semantic}`;
  const filler = FILLERS.get(semantic) ?? [];
  const source = append(mesh, 'source', { id });
  append(source, 'float_array', {}, filler.join(' '));
  append(append(source, 'technique_common'), 'accessor', { stride: filler.length });
  return id;
}

/** The corners of a primitive's triangles, or the ends of its lines. */
function cornersOf(
  primitive: Element,
  stride: number,
  fill: (polygon: Corner[], holes?: number[]) => Corner[],
): Corner[] {
  const read = (list: Element): Corner[] => {
    const indices = numbersIn(list);
    return Array.from({ length: Math.floor(indices.length / stride) }, (_, at) =>
      indices.slice(at * stride, (at + 1) * stride),
    );
  };
  const lists = childrenOf(primitive, 'p').map(read);
  const whole = (size: number) => (list: Corner[]) => list.slice(0, list.length - (list.length % size));
  switch (primitive.nodeName) {
    case 'triangles':
      return lists.flatMap(whole(3));
    case 'lines':
      return lists.flatMap(whole(2));
    case 'linestrips':
      return lists.flatMap((list) => list.slice(1).flatMap((corner, at) => [list[at], corner]));
    case 'trifans':
      return lists.flatMap((list) => list.slice(2).flatMap((corner, at) => [list[0], list[at + 1], corner]));
    case 'tristrips':
      return lists.flatMap((list) =>
        list.slice(2).flatMap((corner, at) => [list[at + (at % 2)], list[at + 1 - (at % 2)], corner]),
      );
    case 'polylist': {
      const all = lists.flat();
      const counts = numbersIn(childrenOf(primitive, 'vcount')[0]);
      let end = 0;
      if (counts.reduce((sum, count) => sum + count, 0) > all.length)
        throw badFile('has a <polylist> with fewer indices than its <vcount> needs.');
      return counts.length === 0
        ? whole(3)(all)
        : counts.flatMap((count) => fill(all.slice(end, (end += count))));
    }
    default: {
      const holed = childrenOf(primitive, 'ph').flatMap((polygon) => {
        const outlines = childrenOf(polygon, 'p', 'h').map(read);
        let end = 0;
        return fill(
          outlines.flat(),
          outlines.slice(0, -1).map(({ length }) => (end += length)),
        );
      });
      return [...lists.flatMap((list) => fill(list)), ...holed];
    }
  }
}
