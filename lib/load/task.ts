import { addChainLink } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { labelOf, type Place } from '../locate/place.js';

/** The role of the node that has what an AMD module exports. */
export const MODULE = 'module exports';

/** One file on its way to becoming one value. */
export interface Task {
  /** Holds all that the value needs, and lives as long as the value does. */
  readonly node: GraphNode;
  readonly place: Place;
  /** The reference that first asked for it. */
  readonly ref: string;
}

/** Notes a file in the chain of whatever fails behind one of its references. */
export async function following<T>(
  from: Place,
  written: string,
  field: string | undefined,
  load: () => Promise<T>,
): Promise<T> {
  try {
    return await load();
  } catch (error) {
    throw addChainLink(error, written, { label: labelOf(from), url: from.url, written, field });
  }
}
