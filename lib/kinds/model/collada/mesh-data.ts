import { badFile } from '../../../base/error.js';
import type { Warn } from '../../../base/warning.js';
import { append, childrenOf, descendantsOf, numbersIn, semanticOf, targetOf } from './xml.js';

/** The inputs that three reads, each with its number of values and what stands in where a primitive has none. */
const FILLERS = new Map([
  ['NORMAL', [0, 0, 0]],
  ['TEXCOORD', [0, 0]],
  ['COLOR', [1, 1, 1]],
]);

export interface MeshSource {
  element: Element;
  array: number[];
  count: number;
}

/** The sources that a mesh's inputs use, by id. An input that has none gets the semantic `UNUSED`. */
export function tidySources(mesh: Element, inputs: readonly Element[], warn: Warn): Map<string, MeshSource> {
  const elements = new Map(
    childrenOf(mesh, 'source').map((source) => [source.getAttribute('id') ?? '', source]),
  );
  const sources = new Map<string, MeshSource>();
  for (const input of inputs) {
    const semantic = semanticOf(input);
    const size = semantic === 'POSITION' ? 3 : FILLERS.get(semantic)?.length;
    const id = targetOf(input, 'source');
    const element = elements.get(id);
    if (size && element && !sources.has(id)) sources.set(id, tidySource(element, size, semantic, warn));
    // Exporters leave inputs that point at nothing.
    if (semantic !== 'VERTEX' && !sources.get(id)?.count) input.setAttribute('semantic', 'UNUSED');
  }
  return sources;
}

/** Rewrites a source with exactly `size` values an item: UVs often have three, and colours four. */
function tidySource(source: Element, size: number, semantic: string, warn: Warn): MeshSource {
  const [list] = childrenOf(source, 'float_array');
  const [accessor] = descendantsOf(source, 'accessor');
  const stride = Number(accessor?.getAttribute('stride')) || size;
  const start = Number(accessor?.getAttribute('offset')) || 0;
  const given = numbersIn(list);
  const count = stride > 0 && start >= 0 ? Math.max(Math.floor((given.length - start) / stride), 0) : 0;
  const array = Array.from({ length: count * size }, (_, at) => {
    const value = at % size < stride ? given[start + Math.floor(at / size) * stride + (at % size)] : 0;
    return semantic === 'POSITION' ? value : value || 0;
  });
  const isSeeThrough = (value: number, at: number): boolean => (at - start) % stride === 3 && value < 1;
  if (semantic === 'COLOR' && given.some(isSeeThrough))
    warn('LEFT_OUT', 'has alpha in its vertex colours, which is left out. glTF can hold it.');
  if (list) list.textContent = array.join(' ');
  (accessor ?? append(append(source, 'technique_common'), 'accessor')).setAttribute('stride', String(size));
  return { element: source, array, count };
}

export function fillerSource(mesh: Element, semantic: string): string {
  const id = `no ${semantic}`;
  const filler = FILLERS.get(semantic) ?? [];
  const source = append(mesh, 'source', { id });
  append(source, 'float_array', {}, filler.join(' '));
  append(append(source, 'technique_common'), 'accessor', { stride: filler.length });
  return id;
}

/** The indices of one corner: one for each offset among the primitive's inputs. */
export type Corner = number[];

/** The corners of a primitive's triangles, or the ends of its lines. */
export function cornersOf(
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
