import type { Node } from './graph.js';

/** One load's claim on a resource. */
export interface Hold {
  readonly ref: string;
  readonly root: Node;
  /** The resource's key in the graph, once the reference has been followed. */
  key?: string;
}

/** The app's holds, found by how a reference was written or by what it names. */
export class Holds {
  private readonly byName = new Map<string, Set<Hold>>();

  /** The hold lasts until `root` closes. */
  take(ref: string, root: Node): Hold {
    const hold = { ref, root };
    this.file(hold, `ref ${ref}`);
    return hold;
  }

  name(hold: Hold, key: string): void {
    hold.key = key;
    this.file(hold, `key ${key}`);
  }

  /** What a reference named when it was loaded. Bundles that were opened since cannot change that. */
  keyOf(ref: string): string | undefined {
    return this.list(`ref ${ref}`).find(({ key }) => key !== undefined)?.key;
  }

  count(key?: string): number {
    return this.list(`key ${key}`).filter(({ root }) => root.state === 'built').length;
  }

  /** Drops one hold: a finished load's before one that is under way, and one taken by this spelling before another. */
  drop(key?: string, ref?: string): boolean {
    const holds = [...this.list(`key ${key}`), ...this.list(`ref ${ref}`)];
    const finished = holds.filter(({ root }) => root.state === 'built');
    const hold = finished.findLast((other) => other.ref === ref) ?? finished.pop() ?? holds.pop();
    hold?.root.close();
    return hold !== undefined;
  }

  private list(name: string): Hold[] {
    return [...(this.byName.get(name) ?? [])];
  }

  private file(hold: Hold, name: string): void {
    const holds = this.byName.get(name) ?? new Set();
    this.byName.set(name, holds.add(hold));
    hold.root.own(() => {
      holds.delete(hold);
      if (holds.size === 0) this.byName.delete(name);
    });
  }
}
