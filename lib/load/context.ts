import type { BufferGeometry, Texture } from 'three';
import { addChainLink, badFile, toBundleError, ignore } from '../base/error.js';
import type { Features } from '../base/lazy.js';
import type { Limits } from '../base/limits.js';
import type { Warn } from '../base/warning.js';
import { checksum } from '../formats/checksum.js';
import { parseDataUrl } from '../formats/data-url.js';
import { wrongValue, type JsonObject } from '../formats/json.js';
import type { OnMaterials } from '../formats/model-data.js';
import { partId, type Entry, type Listed } from '../formats/pack/entries.js';
import { lacks } from '../formats/pack/prwb.js';
import { decodeEntry, type Content, type Decoded } from '../formats/stored/decoders.js';
import type { Bytes } from '../formats/text.js';
import type { GraphNode } from '../graph/graph.js';
import { EXTENSIONS } from '../kinds/file-kinds.js';
import type {
  Builder,
  Embedded,
  Platform,
  Renderer,
  Scope,
  Streaming,
  Values,
} from '../kinds/scope/scope.js';
import { materialReference } from '../locate/matching.js';
import { entryAt, labelOf, type Place } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { laterTryMs } from '../sources/faults.js';
import { readUrl } from '../sources/read-url.js';
import type { Pack } from '../sources/source.js';
import type { Loader } from './loader.js';

/** An app may read the pixels or the vertices of these, or use them where `update` cannot see. */
export const comesWhole = (kind: string): boolean => kind === 'geometry' || kind === 'texture';

/** The feature that runs AMD modules. */
interface Modules {
  runModule(context: LoadContext, place: Place, ref: string): Promise<unknown>;
  resolve(context: LoadContext, id: string): Promise<unknown>;
}

const MAY_BE_EMPTY = ['js', 'mtl', ...EXTENSIONS.shader];

/** One file on its way to becoming one value. Builders know it as their `Scope`, which says what each member does. */
export class LoadContext implements Scope {
  private warned?: Set<string>;

  /** `node` holds all that the value needs, and lives as long as the value does. `ref` first asked for it. */
  constructor(
    readonly loader: Loader,
    readonly node: GraphNode,
    readonly place: Place,
    readonly ref: string,
  ) {}

  get label(): string {
    return labelOf(this.place);
  }

  get url(): string {
    return this.place.url;
  }

  get path(): string {
    return this.place.path;
  }

  get entry(): Entry | undefined {
    return entryAt(this.place);
  }

  get features(): Features {
    return this.loader.features;
  }

  get limits(): Limits {
    return this.loader.network.limits;
  }

  get signal(): AbortSignal {
    return this.node.signal;
  }

  get renderer(): Renderer | undefined {
    return this.loader.client.renderer();
  }

  get platform(): Platform | undefined {
    return this.loader.host.platform;
  }

  get streaming(): Streaming | undefined {
    return this.loader.streamer;
  }

  readonly warn: Warn = (code, problem, details) => {
    if (this.warned?.has(problem)) return;
    (this.warned ??= new Set()).add(problem);
    const { ref, url, label } = this;
    this.loader.client.onWarning({
      code,
      ref,
      url,
      message: `${label} ${problem}`,
      details: { ...details, problem },
    });
  };

  own<T extends { dispose(): void }>(resource: T): T {
    this.node.own(() => resource.dispose());
    if ('isBufferGeometry' in resource)
      this.streaming?.countGeometry(this, resource as unknown as BufferGeometry);
    return resource;
  }

  async bytes(): Promise<Bytes> {
    const bytes = await this.loader.files.read(this.node, this.place);
    if (bytes.length === 0 && !MAY_BE_EMPTY.includes(extensionOf(this.path)))
      throw badFile('is an empty file. Export or upload it again.');
    return bytes;
  }

  preview(): { small: Promise<Bytes>; full: Promise<Bytes> } | undefined {
    const { entry, pack, node } = this;
    const { files, host, network } = this.loader;
    if (!host.options().previews || !entry?.preview || files.hasArrived(pack, entry.stored)) return undefined;
    const small = files.open(node, pack, entry.preview).then(({ read }) => read());
    // One pack has its images last. Pieces would all share the link with what the first picture waits for.
    const turn = entry.stored.pieces && small.catch(ignore).then(() => network.queue.quiet());
    return { small, full: Promise.resolve(turn).then(() => this.bytes()) };
  }

  async decode<Sort extends keyof Decoded>(
    sort: Sort,
    stored: Listed,
    onMaterials?: OnMaterials,
  ): Promise<Decoded[Sort]> {
    const { pack, limits, node, loader } = this;
    const streamedPart = (name: string): Listed | undefined => this.streaming && pack.parts.get(name);
    const part = async (name: string): Promise<Content> => {
      const listed = streamedPart(name)?.levels?.[0].stored ?? pack.parts.get(name);
      if (!listed) throw lacks(partId(name));
      return loader.files.open(node, pack, listed);
    };
    return decodeEntry(sort, await loader.files.open(node, pack, stored), {
      limits,
      part,
      streamedPart,
      onMaterials,
    });
  }

  discard(): void {
    this.loader.files.discard(this.url);
  }

  async load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    settings?: JsonObject,
  ): Promise<Values[Kind]> {
    const reference = parseReference(ref);
    if (reference?.kind !== kind) {
      const example =
        typeof ref === 'string' && !reference ? ref.replace(/^(?![./]|.*\.bundle\/|\w+:)/, './') : './name';
      throw wrongValue(field, ref, `a ${kind}! reference, such as "${kind}!${example.slice(0, 80)}".`);
    }
    return this.loadAny(ref as string, field, settings) as Promise<Values[Kind]>;
  }

  loadAny(ref: string, field?: string, settings?: JsonObject): Promise<unknown> {
    const { loader, node } = this;
    return this.following(ref, field, async () => {
      const place = await loader.locate(node, ref, this.place);
      const role = loader.registry.parse(ref).kind;
      const value = await loader.resource(node, place, { role, ref, settings });
      // What no field names is for code, which gets what the app's own load would.
      if (field === undefined && comesWhole(role))
        await loader.streamer?.keepWhole(
          node,
          loader.graph.find({ role, url: place.url, settings }) as GraphNode,
        );
      return value;
    });
  }

  materialFile(name: string): string | undefined {
    return materialReference(this.loader.router, name, this.place);
  }

  texture(file: string | Embedded, settings?: JsonObject): Promise<Texture> {
    return this.withCompanion(file, (place, ref) =>
      this.loader.resource(this.node, place, { role: 'texture', ref, settings }),
    ) as Promise<Texture>;
  }

  async read(path: string): Promise<Bytes> {
    return (
      parseDataUrl(path)?.bytes ??
      this.withCompanion(path, (place) => this.loader.files.read(this.node, place))
    );
  }

  share<T>(role: string, build: Builder<T>, settings?: JsonObject): Promise<T> {
    const { loader, node, place, ref } = this;
    return loader.build(node, place, { role, ref, settings, depth: node.depth }, build);
  }

  shareOfCompanion<T>(path: string, role: string, build: Builder<T>, settings?: JsonObject): Promise<T> {
    return this.withCompanion(path, (place, ref) =>
      this.loader.build(this.node, place, { role, ref, settings }, build),
    );
  }

  shareOfReference<T>(ref: string, field: string, role: string, build: Builder<T>): Promise<T> {
    const { loader, node } = this;
    return this.following(ref, field, async () =>
      loader.build(node, await loader.locate(node, ref, this.place), { role, ref }, build),
    );
  }

  asset(url: string): Promise<Bytes> {
    return readUrl(this.loader.network, url, {}).catch((error: unknown) => {
      throw addChainLink(toBundleError(error), 'a decoder of three-bundles');
    });
  }

  inBackground(work: Promise<void>, again: () => Promise<void>): () => Promise<void> {
    const { node, loader } = this;
    let done: Promise<void>;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let tries = 0;
    const stopWaiting = (): boolean => (clearTimeout(timer), loader.interrupted.delete(resume));
    const resume = (): Promise<void> => (stopWaiting() ? watch(again()) : done);
    const watch = (attempt: Promise<void>): Promise<void> => {
      done = attempt.catch((thrown: unknown) => {
        if (node.state === 'closed') return;
        const error = toBundleError(thrown, { ref: this.label, url: this.url });
        if (++tries === 1) loader.client.onError(error);
        if (error.code === 'NETWORK' || error.code === 'STALLED') {
          loader.interrupted.add(resume);
          timer = setTimeout(resume, laterTryMs(tries));
        }
        throw error;
      });
      done.catch(ignore);
      return done;
    };
    void watch(work);
    node.own(stopWaiting);
    node.backgroundWork = () => done;
    return resume;
  }

  async run(place = this.place, ref = this.ref): Promise<unknown> {
    return (await this.features.load<Modules>('modules')).runModule(this, place, ref);
  }

  async require(id: string): Promise<unknown> {
    return (await this.features.load<Modules>('modules')).resolve(this, id);
  }

  /** Notes this file in the chain of whatever fails behind one of its references. */
  async following<T>(written: string, field: string | undefined, load: () => Promise<T>): Promise<T> {
    try {
      return await load();
    } catch (error) {
      throw addChainLink(error, written, { label: this.label, url: this.url, written, field });
    }
  }

  /** For a file that has an `entry`. */
  get pack(): Pack {
    return this.place.bundle?.source as Pack;
  }

  private async withCompanion<T>(
    file: string | Embedded,
    use: (place: Place, ref: string) => Promise<T>,
  ): Promise<T> {
    const content = typeof file === 'string' ? (parseDataUrl(file) ?? file) : file;
    if (typeof content === 'string')
      return this.following(content, undefined, async () => use(await this.companionAt(content), content));
    const ref = `an embedded .${content.extension} file`;
    // Named by its content, an image that many models embed is decoded and uploaded once.
    const path = `${checksum(content.bytes)}.${content.extension}`;
    return this.following(ref, undefined, () =>
      use({ url: `embedded:${path}`, path, bytes: content.bytes }, ref),
    );
  }

  private async companionAt(written: string): Promise<Place> {
    const { guessed, ...place } = await this.loader.locator.locateCompanion(this.node, written, this.place);
    this.loader.host.onFollow?.(this.place, place);
    if (guessed) {
      const problem = `names ${written}, which is not there. ${labelOf(place)} is used instead.`;
      this.warn('GUESSED_PATH', problem, { written, found: place.path });
    }
    return place;
  }
}
