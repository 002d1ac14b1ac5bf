import type { Camera, Object3D } from 'three';
import { ignore, overLimit, toBundleError, type BundleError } from '../base/error.js';
import { Features, type Feature } from '../base/lazy.js';
import type { Warning } from '../base/warning.js';
import type { JsonObject } from '../formats/json.js';
import { prepareDecoders } from '../formats/stored/decoders.js';
import { PART_TYPES } from '../formats/pack/entries.js';
import { isPieceName } from '../formats/pack/pieces.js';
import { Graph, type GraphNode, type NodeId } from '../graph/graph.js';
import { listResources } from '../kinds/file-kinds.js';
import { Registry } from '../kinds/registry.js';
import type { Platform, Renderer, Streaming, ViewRenderer } from '../kinds/scope/scope.js';
import { Addresses, type AddressOptions, type NameHost } from '../locate/addresses.js';
import { Bundles, bundleId } from '../locate/bundles.js';
import { Locator } from '../locate/locator.js';
import { entryAt, labelOf, type Place, type Referrer } from '../locate/place.js';
import { Router } from '../locate/router.js';
import { extensionOf, fileName, isUrl } from '../names/paths.js';
import { isPackAddress } from '../names/reference.js';
import { openFolder } from '../sources/folder.js';
import { Network } from '../sources/network.js';
import { openPack } from '../sources/pack.js';
import { Meter, type Progress } from '../sources/progress.js';
import { EVENTS_HEADER, Sender, type NetworkHost, type NetworkOptions } from '../sources/request.js';
import type { Source } from '../sources/source.js';
import { loadBundle } from './bundle-value.js';
import { LoadContext } from './context.js';
import { Files } from './files.js';

/** Both are read again at every `update`, so an app can change them as it runs. */
export interface StreamOptions {
  /** The most that the library's geometries and images may take on the GPU. 256 MB by default. */
  gpuBytes?: number;
  /** How many pixels a shape may be off, and how many a texel may cover. 1 by default. */
  pixelError?: number;
}

/** Where streaming stands. */
export interface Detail {
  /** Of all the library's geometries and images, at their present levels. */
  gpuBytes: number;
  /** How many of them still wait for another level. */
  pending: number;
}

/** What lib/stream gives a library that has the `stream` option. */
export interface Streamer extends Streaming {
  update(renderer: ViewRenderer, scene: Object3D, camera: Camera): void;
  settled(): Promise<void>;
  /** Resolves when a resource has full detail. It keeps that for as long as `holder` lives. */
  keepWhole(holder: GraphNode, resource: GraphNode): Promise<void>;
}

/** What the library needs of its surroundings: a RequireJS context, a page of ES modules, or the tools. */
export interface Host extends NameHost, NetworkHost {
  options(): AddressOptions &
    NetworkOptions & { nonce?: string; previews?: boolean; stream?: boolean | StreamOptions };
  readonly features: readonly Feature[];
  readonly platform?: Platform;
  /** A module from outside any bundle. `waitsForAsker` tells whether a resource is waiting for the module that asks. */
  require(id: string, waitsForAsker: (ref: string) => boolean): Promise<unknown>;
  /** What `module.config()` gives a bundle's module. */
  moduleConfig?(id: string): object | undefined;
  /** The app has registered a kind of its own. */
  addKind?(kind: string): void;
  /** Hears of each file that another one has led to. */
  onFollow?(from: Place, to: Place): void;
}

/** What the loader reports to, and asks of, whoever runs it. */
export interface Client {
  /** What a bundle's modules get for `three-bundles`. */
  api: object;
  onWarning(warning: Warning): void;
  /** Of work that nobody waits for. */
  onError(error: BundleError): void;
  onProgress(progress: Progress): void;
  onDetail(detail: Detail): void;
  /** The files come from a development server, which tells of saves at this address. Called once. */
  onLive(events: URL): void;
  renderer(): Renderer | undefined;
}

/** What is to be made of a file, and for whom. */
export interface Order {
  role: string;
  ref: string;
  settings?: JsonObject;
  /** How many references deep it lies. One more than its holder, by default. */
  depth?: number;
}

/** Takes a reference along its one path: from name to place, and through its kind's builder to a shared value. */
export class Loader {
  readonly graph: Graph = new Graph(() => this.network.queue.promote());
  readonly registry = new Registry();
  readonly features: Features;
  readonly addresses: Addresses;
  readonly sender: Sender;
  readonly network: Network;
  readonly files: Files;
  readonly bundles: Bundles;
  readonly router: Router;
  readonly locator: Locator;
  /** Files can change under the page, because a development server is hosting them. */
  isLive = false;
  /** There before the first resource is built, if the library streams. */
  streamer?: Streamer;
  /** Each takes up some background work that the link has failed, without waiting for its next try. */
  readonly interrupted = new Set<() => Promise<void>>();

  constructor(
    readonly host: Host,
    readonly client: Client,
  ) {
    const { graph } = this;
    const meter = new Meter(client.onProgress);
    this.features = new Features(host.features);
    this.addresses = new Addresses(host, (address) => graph.find(bundleId(address)) !== undefined);
    this.sender = new Sender(host, this.addresses);
    this.network = new Network(host, this.sender, (response) => this.noticeServer(response));
    this.files = new Files(graph, this.network, meter, client.onWarning);
    this.bundles = new Bundles(graph, this.addresses, (address, node) =>
      this.openSource(address, node, meter),
    );
    this.router = new Router(host, this.addresses, (address) => this.bundles.peek([address]) !== undefined);
    this.locator = new Locator(this.router, this.bundles, this.files);
    // Only an optimised pack has previews. The code for it would otherwise queue on the link behind its geometry.
    if (host.options().previews) prepareDecoders(PART_TYPES.mesh);
    this.startStreaming().catch(ignore);
  }

  async settled(): Promise<void> {
    await Promise.all([...this.interrupted].map((resume) => resume()));
    await this.graph.settled();
    await this.streamer?.settled();
  }

  async startStreaming(): Promise<void> {
    if (!this.host.options().stream) return;
    const code = await this.features.load<{ createStreamer(loader: Loader): Streamer }>('streaming');
    this.streamer ??= code.createStreamer(this);
  }

  /** Where a reference leads. `holder` keeps open the bundle that it lies in. */
  async locate(holder: GraphNode, ref: string, referrer: Referrer): Promise<Place> {
    const reference = this.registry.parse(ref);
    const { kind, path } = reference;
    if (kind === 'bundle') return this.locator.locate(holder, reference, referrer);
    // A `bundle!` in the same list of dependencies gives its name first, wherever it stands in the list.
    if (typeof referrer === 'string') await undefined;
    // A format that we do not read is the cause to report, whether or not the file is there.
    if (!isUrl(path) && extensionOf(path)) this.registry.builder(kind, extensionOf(path));
    const { guessed, ...place } = await this.locator.locate(holder, reference, referrer);
    if (typeof referrer === 'object') this.host.onFollow?.(referrer, place);
    if (guessed) {
      this.client.onWarning({
        code: 'GUESSED_PATH',
        ref,
        url: (typeof referrer === 'object' ? referrer : place).url,
        message: `${ref} is not there by that name. ${labelOf(place)} is used instead.`,
        details: { written: ref, found: place.path },
      });
    }
    return place;
  }

  /** The resource that a reference names, as far as the bundles that are open can tell. */
  peek(ref: string, referrer: Referrer): NodeId | undefined {
    const reference = this.registry.parse(ref);
    const place = this.locator.peek(reference, referrer);
    return place && { role: reference.kind, url: place.url };
  }

  /** What the plugin that the order's role names makes of a file. */
  resource(holder: GraphNode, place: Place, order: Order): Promise<unknown> {
    const { role } = order;
    if (role === 'bundle') return this.build(holder, place, order, loadBundle);
    const extension = entryAt(place)?.reencodedAs ?? extensionOf(place.path);
    const { registry } = this;
    // Chosen inside the build, so that a format which is not read fails as any fault of the file does.
    return this.build(holder, place, order, (...args) =>
      (place.bundle && extension
        ? registry.builder(role, extension)
        : registry.builderByContent(role, extension))(...args),
    );
  }

  /** Calls `builder` once for all who give the same order. */
  async build<T>(
    holder: GraphNode,
    place: Place,
    { role, ref, settings, depth = holder.depth + 1 }: Order,
    builder: (context: LoadContext, settings?: JsonObject) => Promise<T>,
  ): Promise<T> {
    const { referenceDepth } = this.network.limits;
    const start = (node: GraphNode): Promise<T> => {
      if (place.bundle) node.keep(place.bundle.node);
      return builder(new LoadContext(this, node, place, ref), settings);
    };
    try {
      if (depth > referenceDepth)
        throw overLimit('is too many references deep', 'referenceDepth', referenceDepth);
      return await holder.need({ role, url: place.url, settings }, start, depth);
    } catch (error) {
      throw toBundleError(error, { url: place.url });
    }
  }

  private openSource(address: string, node: GraphNode, meter: Meter): Promise<Source> {
    if (address.endsWith('/')) return openFolder(this.network, address, node.signal);
    return openPack(this.network, address, node.download(meter), listResources);
  }

  private noticeServer({ headers, url }: Pick<Response, 'headers' | 'url'>): void {
    const events = headers.get(EVENTS_HEADER);
    if (!events) return;
    if (isPackAddress(url) && !isPieceName(fileName(url))) {
      const message = `${url} is a pack, so your edits will not show. Load the bundle's folder while you work.`;
      this.client.onWarning({ code: 'NO_EFFECT', ref: url, url, message });
    }
    if (!this.isLive) this.client.onLive(new URL(events, url));
    this.isLive = true;
  }
}
