import { remembered } from './base/remembered.js';
import { nodeKey, type GraphNode, type NodeId } from './graph/graph.js';

/** One load's claim on a resource. */
export interface Hold {
  readonly ref: string;
  readonly root: GraphNode;
  /** `instantiate` took it, and it stands for all of the resource's copies. */
  forCopies?: boolean;
  /** Known once the reference has been followed. */
  resource?: NodeId;
}

/** Holds by a name that they share. Each leaves when its root closes. */
class HoldIndex {
  private readonly holds = new Map<string | undefined, Set<Hold>>();

  add(name: string, hold: Hold): void {
    const holds = remembered(this.holds, name, () => new Set<Hold>()).add(hold);
    hold.root.own(() => {
      holds.delete(hold);
      if (holds.size === 0) this.holds.delete(name);
    });
  }

  get(name?: string): Hold[] {
    return [...(this.holds.get(name) ?? [])];
  }
}

const isFinished = ({ root }: Hold): boolean => root.state === 'built';

/** The app's holds, found by how a reference was written or by what it names. */
export class Holds {
  private readonly byRef = new HoldIndex();
  private readonly byResource = new HoldIndex();

  /** The hold lasts until `root` closes. */
  take(ref: string, root: GraphNode): Hold {
    const hold = { ref, root };
    this.byRef.add(ref, hold);
    return hold;
  }

  identify(hold: Hold, resource: NodeId): void {
    hold.resource = resource;
    this.byResource.add(nodeKey(resource), hold);
  }

  /** What a reference named when it was loaded. Bundles that were opened since cannot change that. */
  resourceOf(ref: string): NodeId | undefined {
    return this.byRef.get(ref).find(({ resource }) => resource)?.resource;
  }

  count(resource?: NodeId): number {
    return this.on(resource).filter(isFinished).length;
  }

  /** Drops one hold: a finished load's before one that is under way, and one taken by this spelling before another. */
  drop(resource?: NodeId, ref?: string): boolean {
    const holds = [...this.on(resource), ...this.byRef.get(ref)];
    const finished = holds.filter(isFinished);
    const hold = finished.findLast((other) => other.ref === ref) ?? finished.pop() ?? holds.pop();
    hold?.root.close();
    // Calls of `instantiate` that are under way would share the one hold that has just been dropped.
    const left = holds.filter(({ root }) => root.state !== 'closed');
    if (left.every((other) => other.forCopies && !isFinished(other)))
      for (const { root } of left) root.close();
    return hold !== undefined;
  }

  /** Drops the hold that `instantiate` took, if it took one. */
  dropForCopies(resource?: NodeId): void {
    this.on(resource)
      .find((hold) => hold.forCopies && isFinished(hold))
      ?.root.close();
  }

  private on(resource?: NodeId): Hold[] {
    return this.byResource.get(resource && nodeKey(resource));
  }
}
