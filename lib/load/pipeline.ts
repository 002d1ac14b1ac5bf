import { loadBundle } from './bundle-value.js';
import { Bundles } from '../locate/bundles.js';
import { BundleError, overLimit, toBundleError } from '../base/error.js';
import { FileScope } from './file-scope.js';
import { Files } from './files.js';
import type { JsonObject } from '../formats/json.js';
import { Graph, type Node } from '../graph/graph.js';
import type { Host } from './host.js';
import { Registry } from '../kinds/registry.js';
import type { Renderer } from '../kinds/scope/renderer.js';
import type { Builder } from '../kinds/scope/scope.js';
import { lazy } from '../base/lazy.js';
import { Locator, type Writer } from '../locate/locator.js';
import { extensionOf, isUrl } from '../names/paths.js';
import { parseReference, type Reference } from '../names/reference.js';
import { labelOf, placeIn, type Place } from '../locate/place.js';
import type { Meter } from '../sources/progress.js';
import { Network } from '../sources/network.js';
import type { Warning } from '../base/warning.js';

const moduleGraph = lazy(() => import('./module-graph.js'));

export const keyOf = (name: string, { url }: Place, variant?: JsonObject): string =>
  variant ? `${name} ${url} ${JSON.stringify(variant)}` : `${name} ${url}`;

/** Takes a reference along its one path: name, place, bytes, and the kind that builds the value. */
export class Loader {
  readonly graph = new Graph(() => this.network.queue.promote());
  readonly registry = new Registry();
  readonly network: Network;
  readonly files: Files;
  readonly bundles: Bundles;
  readonly locator: Locator;
  renderer?: Renderer;
  /** Files can change under the page, because a development server is hosting them. */
  live = false;

  constructor(
    readonly host: Host,
    meter: Meter,
    readonly warn: (warning: Warning) => void,
    /** What a bundle's modules get for `three-bundles`. */
    readonly library: object,
  ) {
    this.network = new Network(host);
    this.files = new Files(this.network, meter, warn);
    this.bundles = new Bundles(host, this.network, this.graph, meter);
    this.locator = new Locator(host, this.bundles, this.files);
  }

  async load(holder: Node, ref: string, writer: Writer, variant?: JsonObject): Promise<unknown> {
    return this.loadAt(holder, await this.locate(holder, ref, writer), ref, variant);
  }

  loadAt(holder: Node, place: Place, ref: string, variant?: JsonObject): Promise<unknown> {
    const { kind } = this.parse(ref);
    const build =
      kind === 'bundle'
        ? (loadBundle as Builder<unknown>)
        : this.registry.builder(kind, extensionOf(place.path));
    return this.build(holder, place, kind, build, { ref, variant });
  }

  /** The place of a bundle is its folder. */
  async locate(holder: Node, ref: string, writer: Writer): Promise<Place> {
    const reference = this.parse(ref);
    const { kind, path } = reference;
    if (kind === 'bundle') return this.locateBundle(holder, path, writer);
    // A `bundle!` in the same list of dependencies gives its name first, wherever it stands in the list.
    if (typeof writer === 'string') await undefined;
    // A format that we do not read is the cause to report, whether or not the file is there.
    if (!isUrl(path) && extensionOf(path)) this.registry.builder(kind, extensionOf(path));
    const { guessed, ...place } = await this.locator.locate(holder, reference, writer);
    if (typeof writer === 'object') this.host.onFollow?.(writer, place);
    if (guessed) {
      const message = `${ref} is not there by that name. ${labelOf(place)} is used instead.`;
      this.warn({
        code: 'GUESSED_PATH',
        ref,
        message,
        written: ref,
        url: (typeof writer === 'object' ? writer : place).url,
      });
    }
    return place;
  }

  /** The key of what a reference names, as far as the bundles that are open can tell. */
  peek(ref: string, writer: Writer = 'app'): string | undefined {
    const reference = this.parse(ref);
    const bundle =
      reference.kind === 'bundle' && this.bundles.peek(this.locator.bundleAddresses(reference.path, writer));
    const place = bundle === false ? this.locator.peek(reference, writer) : bundle && placeIn(bundle, '');
    return place && keyOf(reference.kind, place);
  }

  /** What `build` makes of the file at a place, made once for all who ask by this name. */
  async build<T>(
    holder: Node,
    place: Place,
    name: string,
    build: Builder<T>,
    { ref, variant, depth = holder.depth + 1 }: { ref: string; variant?: JsonObject; depth?: number },
  ): Promise<T> {
    const { referenceDepth } = this.network.limits;
    try {
      if (depth > referenceDepth)
        throw overLimit('is too many references deep', 'referenceDepth', referenceDepth);
      const start = (node: Node): Promise<T> => {
        if (place.bundle) node.keep(place.bundle.node);
        return build(new FileScope(this, node, place, ref), variant);
      };
      return await holder.need(keyOf(name, place, variant), start, depth);
    } catch (error) {
      throw toBundleError(error, { url: place.url });
    }
  }

  async runModule(scope: FileScope, place: Place): Promise<unknown> {
    return (await moduleGraph()).loadModule(scope, place);
  }

  parse(ref: string): Reference {
    const reference = parseReference(ref);
    if (!reference) {
      throw new BundleError(
        'UNSUPPORTED',
        'is not a reference. Write the kind first, as in "mesh!./ship.json".',
      );
    }
    if (reference.kind !== 'bundle' && !this.registry.has(reference.kind)) {
      const kinds = [...this.registry.kinds(), 'bundle'].join(', ');
      throw new BundleError(
        'UNSUPPORTED',
        `is of no known kind. There are ${kinds}, and register() adds more.`,
      );
    }
    return reference;
  }

  private async locateBundle(holder: Node, path: string, writer: Writer): Promise<Place> {
    const addresses = this.locator.bundleAddresses(path, writer);
    const { bundles } = this;
    if (typeof writer === 'string') bundles.claim(addresses[0]);
    let bundle;
    try {
      bundle = await bundles.open(holder, addresses);
    } finally {
      if (bundle?.address !== addresses[0] && !bundles.peek([addresses[0]])) bundles.disclaim(addresses[0]);
    }
    bundles.claim(bundle.address);
    // A pack may have been renamed, while references to it still use the name of its folder.
    if (bundle.source.pack && bundle.index.name) bundles.claim(bundle.address, bundle.index.name);
    return placeIn(bundle, '');
  }
}
