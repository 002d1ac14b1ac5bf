import { BundleError, aborted, ignore, isolate } from '../base/error.js';
import type { DownloadOptions } from '../sources/network.js';
import { Transfer, type Meter } from '../sources/progress.js';

/** What tells one node from every other. */
export interface NodeId {
  /** What is made of the file: a plugin's name for a resource, and else several words, such as `decoded image`. */
  readonly role: string;
  readonly url: string;
  /** Where one role makes several values of a file. */
  readonly settings?: object;
}

export const nodeKey = ({ role, url, settings }: NodeId): string =>
  settings ? `${role} ${url} ${JSON.stringify(settings)}` : `${role} ${url}`;

export type Build<T> = (node: GraphNode<T>) => Promise<T>;

/**
 * Something that is loaded once and shared: a file's bytes, an open bundle, a parsed model, a resource.
 * It lives while another node holds it. A node without an id is a root, and lives until it is closed.
 */
export class GraphNode<T = unknown> {
  state: 'building' | 'built' | 'closed' = 'building';
  value?: T;
  promise?: Promise<T>;
  build?(node: GraphNode<T>): Promise<T>;
  readonly held = new Set<GraphNode>();
  holders = 0;
  /** How many references lie between this node and the load that first asked for it. */
  depth = 0;
  /** Only `prefetch` has asked for it. */
  background = false;
  /** Work that goes on after the value is there: the rest of a pack's download, or an image's sharpening. */
  backgroundWork?: () => Promise<void>;
  private transfer?: Transfer;
  private meters?: Set<Meter>;
  private cleanups?: (() => void)[];
  private controller?: AbortController;

  constructor(
    readonly graph: Graph,
    readonly id?: NodeId,
  ) {}

  /** Aborts when the node closes. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.state === 'closed') this.controller.abort();
    return this.controller.signal;
  }

  /** Holds the node of this id, building it if nobody has. Its failure ends the hold. */
  async need<Value>(id: NodeId, build: Build<Value>, depth = this.depth): Promise<Value> {
    const node = this.hold(id, build, depth);
    try {
      return (await node.promise) as Value;
    } catch (error) {
      this.release(node);
      throw error;
    }
  }

  /** Like `need`, but the hold outlasts a failure, so that nobody repeats it meanwhile. */
  hold<Value>(id: NodeId, build: Build<Value>, depth = this.depth): GraphNode<Value> {
    if (this.state === 'closed') throw aborted();
    const known = this.graph.find(id) as GraphNode<Value> | undefined;
    if (known?.waitsFor(this, new Set())) {
      throw new BundleError('CYCLE', 'needs itself. Remove one of the references below.');
    }
    const node = known ?? new GraphNode<Value>(this.graph, id);
    this.keep(node);
    if (!known) {
      node.background = this.background;
      this.graph.add(id, node);
      node.start(build, depth);
    } else if (known.background && !this.background) {
      known.background = false;
      this.graph.onWanted();
    }
    return node;
  }

  /** A node of this one's own, for holds that can be released together. */
  child(): GraphNode {
    const node = new GraphNode(this.graph);
    this.keep(node);
    if (this.state === 'closed') node.close();
    return node;
  }

  /** Holds a node that is there already. */
  keep(node: GraphNode): void {
    if (this.state === 'closed' || this.held.has(node)) return;
    this.held.add(node);
    node.holders++;
    if (this.meters) for (const meter of this.meters) node.watch(meter);
  }

  release(node: GraphNode): void {
    if (!this.held.delete(node) || --node.holders > 0) return;
    this.graph.remove(node);
    node.close();
  }

  /** Runs `cleanup` when the node closes, or at once if it has: a build can outlive its last holder. */
  own(cleanup: () => void): void {
    if (this.state === 'closed') cleanup();
    else (this.cleanups ??= []).push(cleanup);
  }

  close(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.value = undefined;
    this.controller?.abort();
    for (const cleanup of this.cleanups?.splice(0) ?? []) isolate(cleanup);
    for (const node of this.held) this.release(node);
  }

  /** The options of the download that this node stands for. `overall` counts it, as does whoever watches the node. */
  download(overall: Meter): DownloadOptions {
    const transfer = (this.transfer = new Transfer());
    for (const meter of [overall, ...(this.meters ?? [])]) transfer.attach(meter);
    return { signal: this.signal, transfer, background: () => this.background };
  }

  /** Adds every download under this node, now and later, to a meter. */
  watch(meter: Meter): void {
    if (this.meters?.has(meter)) return;
    (this.meters ??= new Set()).add(meter);
    this.transfer?.attach(meter);
    for (const node of this.held) node.watch(meter);
  }

  unwatch(meter: Meter): void {
    if (!this.meters?.delete(meter)) return;
    this.transfer?.detach(meter);
    for (const node of this.held) node.unwatch(meter);
  }

  /** This node and all that it holds, directly or not. */
  reach(): Set<GraphNode> {
    const found = new Set<GraphNode>([this]);
    for (const node of found) for (const next of node.held) found.add(next);
    return found;
  }

  private start(build: Build<T>, depth: number): void {
    this.depth = depth;
    this.build = build;
    this.promise = this.settle(build);
    // Whoever waits for the node hears of its failure. When all have left, nobody needs to.
    this.promise.catch(ignore);
  }

  private async settle(build: Build<T>): Promise<T> {
    try {
      const value = await build(this);
      if (this.state === 'closed') throw aborted();
      this.state = 'built';
      return (this.value = value);
    } catch (error) {
      this.close();
      if (this.holders > 0) this.graph.failed.add(this);
      throw error;
    }
  }

  private waitsFor(target: GraphNode, seen: Set<GraphNode>): boolean {
    if (this === target) return true;
    if (this.state !== 'building' || seen.has(this)) return false;
    seen.add(this);
    for (const node of this.held) if (node.waitsFor(target, seen)) return true;
    return false;
  }
}

export class Graph {
  /** Nodes that have failed, and are still found for as long as something holds them. */
  readonly failed = new Set<GraphNode>();
  private readonly roots = new Set<GraphNode>();
  private readonly nodes = new Map<string, GraphNode>();

  /** `onWanted` hears that a load now waits for something that was in the background. */
  constructor(readonly onWanted: () => void) {}

  /** For a new load, which tries again whatever has failed so far. */
  root(): GraphNode {
    for (const node of this.failed) this.remove(node);
    const root = new GraphNode(this);
    this.roots.add(root);
    root.own(() => this.roots.delete(root));
    return root;
  }

  find(id: NodeId): GraphNode | undefined {
    return this.nodes.get(nodeKey(id));
  }

  all(): GraphNode[] {
    return [...this.nodes.values()];
  }

  /** Resolves when no node is being built or has work going on. Rejects if such work has failed for a live node. */
  async settled(): Promise<void> {
    const awaited = new Set<Promise<unknown> | undefined>([undefined]);
    for (let known = 0; known < awaited.size;) {
      known = awaited.size;
      const pending = [...this.roots, ...this.nodes.values()].flatMap((node) => {
        const isBuilding = node.state === 'building';
        const work = isBuilding ? node.promise : node.backgroundWork?.();
        if (awaited.has(work)) return [];
        awaited.add(work);
        // Whoever started a build hears of its failure.
        return work?.catch((error: unknown) =>
          isBuilding || node.state === 'closed' ? undefined : Promise.reject(error),
        );
      });
      await Promise.all(pending);
    }
  }

  add(id: NodeId, node: GraphNode): void {
    this.nodes.set(nodeKey(id), node);
  }

  remove(node: GraphNode): void {
    this.failed.delete(node);
    if (node.id && this.find(node.id) === node) this.nodes.delete(nodeKey(node.id));
  }
}
