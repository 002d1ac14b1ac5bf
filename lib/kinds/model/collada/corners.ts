import { badFile } from '../../../base/error.js';
import { childrenOf, numbersIn } from './xml.js';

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
