import { remembered } from '../base/collections.js';
import { nodeKey, type GraphNode, type NodeId } from './graph.js';

/** A claim on a resource that the app ends by naming the resource, and not through a handle. */
export interface Hold {
  readonly ref: string;
  /** The hold lasts until this closes. */
  readonly root: GraphNode;
  /** The call that took it. That of `instantiate` stands for all of the resource's copies. */
  readonly call: 'load' | 'instantiate' | 'prefetch' | 'url';
  /** Known once the reference has been followed. */
  resource?: NodeId;
}

const isFinished = ({ root }: Hold): boolean => root.state === 'built';
export const holdsValue = ({ call }: Hold): boolean => call === 'load' || call === 'instantiate';

/** The app's holds, found by how a reference was written or by what it names. */
export class Holds {
  private readonly byRef = new Map<string | undefined, Set<Hold>>();
  private readonly byResource = new Map<string | undefined, Set<Hold>>();

  add(hold: Hold): void {
    list(this.byRef, hold.ref, hold);
  }

  identify(hold: Hold, resource: NodeId): void {
    hold.resource = resource;
    list(this.byResource, nodeKey(resource), hold);
  }

  /** What a reference named when it was loaded. Bundles that were opened since cannot change that. */
  resourceOf(ref: string): NodeId | undefined {
    return [...(this.byRef.get(ref) ?? [])].find(({ resource }) => resource)?.resource;
  }

  /** The holds on a resource whose calls have finished. */
  on(resource?: NodeId): Hold[] {
    return [...(this.byResource.get(resource && nodeKey(resource)) ?? [])].filter(isFinished);
  }

  /**
   * Drops one hold: one on a value before one on its bytes, a finished one before one that is under way, and one taken by this
   * spelling before another.
   */
  drop(resource: NodeId | undefined, ref: string): boolean {
    const all = [
      ...(this.byResource.get(resource && nodeKey(resource)) ?? []),
      ...(this.byRef.get(ref) ?? []),
    ];
    const holds = all.some(holdsValue) ? all.filter(holdsValue) : all;
    const finished = holds.filter(isFinished);
    const hold = finished.findLast((other) => other.ref === ref) ?? finished.pop() ?? holds.pop();
    hold?.root.close();
    // Calls of `instantiate` that are under way would share the one hold that has just been dropped.
    const left = holds.filter(({ root }) => root.state !== 'closed');
    if (left.every((other) => other.call === 'instantiate' && !isFinished(other)))
      for (const { root } of left) root.close();
    return hold !== undefined;
  }
}

function list(index: Map<string | undefined, Set<Hold>>, name: string, hold: Hold): void {
  const holds = remembered(index, name, () => new Set<Hold>()).add(hold);
  hold.root.own(() => {
    holds.delete(hold);
    if (holds.size === 0) index.delete(name);
  });
}
