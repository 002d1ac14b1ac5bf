import { BundleError, toBundleError } from '../base/error.js';
import { ignore } from '../base/isolate.js';
import type { Limits } from '../base/limits.js';
import { yieldToEventLoop } from '../base/pacing.js';
import { remembered } from '../base/remembered.js';
import { bakedKernel, decodeBlock } from '../formats/baked/decode.js';
import {
  INDEX_FILE,
  parseIndexObject,
  readIndex,
  type BundleIndex,
  type IndexedResource,
} from '../formats/bundle-index.js';
import type { MaterialLibrary, ModelData, OnMaterials } from '../formats/model-data.js';
import {
  BLOCK_TYPES,
  ORIGINALS_FOLDER,
  PARTS_FOLDER,
  SCENE_TYPE,
  damaged,
  materialsId,
  previewId,
  reencodedAs,
  wasBaked,
  type PackEntry,
} from '../formats/pack/prwb.js';
import { decodeScene, prepareDecoders, type ScenePart } from '../formats/pack/decoders.js';
import { utf8, type Bytes } from '../formats/text.js';
import { encodePath } from '../names/paths.js';
import { isPackAddress } from '../names/reference.js';
import type { DownloadOptions, Network } from './network.js';
import { PackDownload } from './pack-download.js';
import type { Source } from './source.js';

/** Tells which of these files are resources, for a pack with no index, such as another tool's BNDL. */
export type ListResources = (paths: readonly string[]) => IndexedResource[];

/** The models that share a range of bytes. They are decoded together, and each is handed out once. */
interface Block {
  ids: string[];
  models?: Promise<(ModelData | undefined)[]>;
}

/** Resolves as soon as the index is there. The files follow, while the first ones are already being built. */
export async function openPack(
  network: Network,
  url: string,
  options: DownloadOptions,
  listResources: ListResources,
): Promise<Source> {
  const download = new PackDownload(network, url, options);
  bakedKernel(ignore).catch(ignore);
  try {
    return new PackSource(
      url,
      await readPackIndex(download, network.limits, listResources),
      download,
      network.limits,
    );
  } catch (error) {
    throw toBundleError(error, { url });
  }
}

async function readPackIndex(
  download: PackDownload,
  limits: Limits,
  listResources: ListResources,
): Promise<BundleIndex> {
  await download.arrival('dictionary');
  const entries = [...download.entries.values()];
  prepareDecoders(new Set(entries.map(({ type }) => type)));
  // With no checksums, only its end can show that a pack is sound.
  if (entries.some(({ check }) => check === undefined)) await download.whole;
  const files = new Map([...download.entries.keys()].map((id) => [id, {}]));
  const entry = download.entries.get(INDEX_FILE);
  if (!entry) return { bundles: [], resources: listResources([...files.keys()]), files, complete: true };
  files.delete(INDEX_FILE);
  const json = await parseIndexObject(await download.read(entry), limits);
  await yieldToEventLoop();
  const index = readIndex(json, limits);
  // The dictionary says which files there are, and the index what each refers to.
  for (const [path, record] of index.files) if (files.has(path)) files.set(path, record);
  return { ...index, files, complete: true };
}

/** A bundle whose files all come in one download, and stay in memory. */
class PackSource implements Source {
  readonly aliases: readonly string[];
  private readonly blocks = new Map<number, Block>();
  private readonly libraries = new Map<string, MaterialLibrary>();

  constructor(
    private readonly address: string,
    readonly index: BundleIndex,
    private readonly download: PackDownload,
    private readonly limits: Limits,
  ) {
    // A pack may have been renamed, while references to it still use the name of its folder.
    this.aliases = index.name ? [index.name] : [];
    for (const { id, type, start } of download.entries.values()) {
      if (BLOCK_TYPES.includes(type)) remembered(this.blocks, start, (): Block => ({ ids: [] })).ids.push(id);
    }
  }

  get whole(): Promise<void> {
    return this.download.whole;
  }

  /** As if the pack were a folder. */
  urlOf(path: string): string {
    return `${this.address}/${encodePath(path)}`;
  }

  formsOfSibling(url: string): string[] {
    return isPackAddress(url) ? [url] : [url, `${url}.prwb`];
  }

  requestFor(): undefined {}

  async read(path: string): Promise<Bytes> {
    const entry = this.download.entries.get(ORIGINALS_FOLDER + path) ?? this.entry(path);
    if (wasBaked(entry.type)) {
      throw new BundleError(
        'UNSUPPORTED',
        'was baked, so its pack no longer has its bytes. Pack the bundle with --raw.',
      );
    }
    return this.download.read(entry);
  }

  model(path: string, onMaterials?: OnMaterials): Promise<ModelData> | undefined {
    const entry = this.download.entries.get(path);
    if (entry?.type === SCENE_TYPE)
      return this.download
        .read(entry)
        .then((bytes) => decodeScene(bytes, (name) => this.part(name), this.limits, onMaterials));
    const block = entry && BLOCK_TYPES.includes(entry.type) && this.blocks.get(entry.start);
    if (!block) return undefined;
    return this.take(block, entry);
  }

  reencodedAs(path: string): string | undefined {
    return reencodedAs(this.download.entries.get(path)?.type);
  }

  preview(path: string): Promise<Bytes> | undefined {
    const { download } = this;
    const [image, preview] = [path, previewId(path)].map((id) => download.entries.get(id));
    return image && preview && !download.has(image) ? download.read(preview) : undefined;
  }

  materials(path: string): Promise<MaterialLibrary> | undefined {
    const { entries } = this.download;
    const id = materialsId(entries.get(path)?.check);
    return entries.has(id) ? this.read(id).then((bytes) => this.libraryOf(id, bytes)) : undefined;
  }

  async refresh(): Promise<void> {}

  private entry(id: string): PackEntry {
    const entry = this.download.entries.get(id);
    if (!entry) throw damaged(`it names ${id}, which it does not hold`);
    return entry;
  }

  private libraryOf(id: string, bytes: Bytes): MaterialLibrary {
    return remembered(this.libraries, id, (): MaterialLibrary => new Map(JSON.parse(utf8.decode(bytes))));
  }

  private part(name: string): ScenePart {
    const entry = this.entry(PARTS_FOLDER + name);
    const { download } = this;
    return {
      type: entry.type,
      read: () => download.read(entry),
      decode: (decode) => download.decode(entry, decode),
    };
  }

  private async take(block: Block, entry: PackEntry): Promise<ModelData> {
    const decoding = (block.models ??= this.download.decode(entry, (bytes) =>
      decodeBlock(bytes, this.limits),
    ));
    const models = await decoding.catch((error: unknown) => {
      if (block.models === decoding) block.models = undefined;
      throw error;
    });
    if (block.ids.length % models.length !== 0) throw damaged(`the block of ${entry.id} has other models`);
    // Equal blocks share their bytes, and then the ids go round the block's models more than once.
    const slot = block.ids.indexOf(entry.id) % models.length;
    const model = models[slot];
    models[slot] = undefined;
    if (model) return model;
    if (block.models === decoding) block.models = undefined;
    return this.take(block, entry);
  }
}
