import { BundleError, toBundleError } from '../base/error.js';
import { decodeBlock } from '../formats/baked/decode.js';
import { INDEX_FILE, parseIndexObject, readIndex, type BundleIndex } from '../formats/bundle-index.js';
import type { MaterialLibrary, ModelData } from '../formats/model-data.js';
import { BAKED_TYPE, damaged, materialsId, wasBaked, type PackEntry } from '../formats/pack/prwb.js';
import { utf8, type Bytes } from '../formats/text.js';
import { lazy } from '../base/lazy.js';
import type { Limits } from '../base/limits.js';
import { hasContentHash } from '../names/reference.js';
import { paced } from '../base/pacing.js';
import { PassingFault, type Network } from './network.js';
import { PackStream } from './pack-stream.js';
import type { ReadOptions, Source } from './source.js';

/** For a pack with no index, such as another tool's BNDL. */
const resourceLists = lazy(() => import('../formats/resource-list.js'));

/** The models that share a range of bytes. They are decoded together, and each is handed out once. */
interface Block {
  ids: string[];
  models: (ModelData | undefined)[];
}

/** Resolves as soon as the index is there. The files follow, while the first ones are already being built. */
export async function openPack(network: Network, url: string, options: ReadOptions): Promise<Source> {
  const pack = new Pack(network, url, options);
  const index = await pack
    .readIndex()
    .catch((error: unknown) => Promise.reject(toBundleError(error, { url })));
  return { index, pack, read: (path) => pack.read(path) };
}

class Pack {
  readonly whole: Promise<void>;
  private readonly limits: Limits;
  private readonly stream: PackStream;
  private readonly entries = new Map<string, PackEntry>();
  private readonly blocks = new Map<number, Block>();
  private readonly libraries = new Map<string, Promise<MaterialLibrary>>();
  private readonly arrived = new Set<PackEntry | 'dictionary'>();
  private readonly awaited = new Map<PackEntry | 'dictionary', Promise<void>>();
  private readonly resolvers = new Map<PackEntry | 'dictionary', () => void>();

  constructor(network: Network, url: string, options: ReadOptions) {
    this.limits = network.limits;
    this.stream = new PackStream(
      url,
      this.limits,
      { dictionary: (entries) => this.list(entries), entry: (entry) => this.arrive(entry) },
      options.transfer,
    );
    // A name with a hash of the content in it, as `build` writes, can be served from a cache unasked.
    const cache = hasContentHash(url) ? undefined : 'no-cache';
    let tries = 0;
    this.whole = network.stream(url, { ...options, cache }, (next, headers) =>
      this.stream.consume(next).catch((error: BundleError) => {
        // With no declared length, only a second try can tell a body that was cut short from a file that was.
        const mayPass = !headers.has('Content-Length') && error.problem?.includes('cut off') && tries++ === 0;
        throw mayPass && network.retries > 0 ? new PassingFault(error.problem) : error;
      }),
    );
  }

  async readIndex(): Promise<BundleIndex> {
    await this.arrival('dictionary');
    const files = new Map([...this.entries.keys()].map((id) => [id, {}]));
    if (!files.delete(INDEX_FILE)) {
      return {
        bundles: [],
        resources: (await resourceLists()).listResources([...files.keys()]),
        files,
        complete: true,
      };
    }
    const index = readIndex(await parseIndexObject(await this.read(INDEX_FILE), this.limits), this.limits);
    // The dictionary says which files there are, and the index what each refers to.
    for (const [path, record] of index.files) if (files.has(path)) files.set(path, record);
    return { ...index, files, complete: true };
  }

  async read(path: string): Promise<Bytes> {
    const entry = this.entries.get(path);
    if (!entry) throw damaged(`its index names ${path}, which it does not hold`);
    if (wasBaked(entry.type)) {
      throw new BundleError(
        'UNSUPPORTED',
        'was baked, so its pack no longer has its bytes. Pack the bundle with --raw.',
      );
    }
    await this.arrival(entry);
    return this.stream.content(entry);
  }

  baked(path: string): Promise<ModelData> | undefined {
    const entry = this.entries.get(path);
    const block = entry?.type === BAKED_TYPE && this.blocks.get(entry.start);
    if (!block) return undefined;
    const take = (): ModelData => {
      // Equal blocks share their bytes, and then the ids go round the block's models more than once.
      const slot = (): number => block.ids.indexOf(path) % block.models.length;
      if (!block.models[slot()]) block.models = decodeBlock(this.stream.content(entry), this.limits);
      const model = block.models[slot()];
      if (!model || block.ids.length % block.models.length)
        throw damaged(`the block of ${path} has other models`);
      block.models[slot()] = undefined;
      return model;
    };
    return this.arrival(entry).then(() => paced(take));
  }

  materials(path: string): Promise<MaterialLibrary> | undefined {
    const id = materialsId(this.entries.get(path)?.check);
    if (this.entries.has(id) && !this.libraries.has(id)) {
      this.libraries.set(
        id,
        this.read(id).then((bytes) => new Map(JSON.parse(utf8.decode(bytes)))),
      );
    }
    return this.libraries.get(id);
  }

  private list(entries: readonly PackEntry[]): void {
    for (const entry of entries) {
      this.entries.set(entry.id, entry);
      if (entry.type !== BAKED_TYPE) continue;
      if (!this.blocks.has(entry.start)) this.blocks.set(entry.start, { ids: [], models: [] });
      this.blocks.get(entry.start)?.ids.push(entry.id);
    }
    this.arrive('dictionary');
  }

  private arrive(part: PackEntry | 'dictionary'): void {
    this.arrived.add(part);
    this.resolvers.get(part)?.();
    this.resolvers.delete(part);
    this.awaited.delete(part);
  }

  private arrival(part: PackEntry | 'dictionary'): Promise<void> {
    if (this.arrived.has(part)) return Promise.resolve();
    const promise =
      this.awaited.get(part) ??
      new Promise<void>((resolve, reject) => {
        this.resolvers.set(part, resolve);
        this.whole.catch(reject);
      });
    this.awaited.set(part, promise);
    return promise;
  }
}
