import { overLimit, toBundleError } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import type { JsonObject } from '../formats/json.js';
import type { GraphNode } from '../graph/graph.js';
import type { Registry } from '../kinds/registry.js';
import type { Builder, Scope } from '../kinds/scope/scope.js';
import type { Place, Referrer } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import type { Resolver } from './resolver.js';
import type { Task } from './task.js';

/** What is to be made of a file, and for whom. */
export interface Order {
  role: string;
  ref: string;
  variant?: JsonObject;
  /** How many references deep it lies. One more than its holder, by default. */
  depth?: number;
}

/** The steps that lead back into the pipeline, and so are joined to it from outside. */
export interface Steps {
  scopeOf(task: Task): Scope;
  loadBundle(task: Task): Promise<unknown>;
}

/** Takes a reference along its one path: from name to place, and through its kind's builder to a shared value. */
export class Pipeline {
  constructor(
    private readonly resolver: Resolver,
    private readonly registry: Registry,
    private readonly limits: () => Limits,
    private readonly steps: Steps,
  ) {}

  async load(holder: GraphNode, ref: string, referrer: Referrer, variant?: JsonObject): Promise<unknown> {
    return this.loadAt(holder, await this.resolver.locate(holder, ref, referrer), ref, variant);
  }

  /** For a reference whose place is known. */
  loadAt(holder: GraphNode, place: Place, ref: string, variant?: JsonObject): Promise<unknown> {
    return this.resource(holder, place, { role: this.resolver.parse(ref).kind, ref, variant });
  }

  /** What the plugin that the order's role names makes of a file. */
  resource(holder: GraphNode, place: Place, order: Order): Promise<unknown> {
    if (order.role === 'bundle') return this.share(holder, place, order, this.steps.loadBundle);
    const extension = place.bundle?.source.reencodedAs(place.path) ?? extensionOf(place.path);
    const { registry } = this;
    const builder = (): Builder<unknown> =>
      place.bundle && extension
        ? registry.builder(order.role, extension)
        : registry.builderByContent(order.role, extension);
    // Chosen inside the build, so that a format which is not read fails as any fault of the file does.
    return this.build(holder, place, order, (...args) => builder()(...args));
  }

  build<T>(holder: GraphNode, place: Place, order: Order, builder: Builder<T>): Promise<T> {
    return this.share(holder, place, order, (task) => builder(this.steps.scopeOf(task), order.variant));
  }

  /** Does `work` once for all who give the same order. */
  async share<T>(
    holder: GraphNode,
    place: Place,
    order: Order,
    work: (task: Task) => Promise<T>,
  ): Promise<T> {
    const { role, ref, variant, depth = holder.depth + 1 } = order;
    const { referenceDepth } = this.limits();
    const start = (node: GraphNode): Promise<T> => {
      if (place.bundle) node.keep(place.bundle.node);
      return work({ node, place, ref });
    };
    try {
      if (depth > referenceDepth)
        throw overLimit('is too many references deep', 'referenceDepth', referenceDepth);
      return await holder.need({ role, url: place.url, variant }, start, depth);
    } catch (error) {
      throw toBundleError(error, { url: place.url });
    }
  }
}
