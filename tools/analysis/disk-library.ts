import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ignore } from '../../lib/base/isolate.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { mentionsInJson } from '../../lib/formats/mentions.js';
import type { Bytes } from '../../lib/formats/text.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import type { Host } from '../../lib/load/host.js';
import { joinStages, type Client, type Stages } from '../../lib/load/loader.js';
import { placeAt, type Bundle } from '../../lib/locate/place.js';
import { BundleFolder, readBytes } from '../bundle/folder.js';
import { computeIndex, type FreshIndex } from '../bundle/indexer.js';
import { listFolder, type Access } from '../bundle/listing.js';
import { PACKAGE_ROOT, readDecoder } from '../system/package.js';
import { installStandIns } from '../system/stand-ins.js';
import { byCloseness } from './closeness.js';
import { addStandInKinds } from './stand-in-kinds.js';

interface Listener extends Pick<Host, 'onFollow'>, Pick<Client, 'onWarning'> {
  /** Hears of each file that is asked for, whether or not it is there. */
  onFetch?(url: string): void;
}

export interface DiskOptions extends Access {
  /** A folder's fresh index, if the caller already has it. */
  indexOf?(folder: string): Promise<FreshIndex | undefined> | undefined;
}

/**
 * The loader itself, over the disk in place of HTTP, so that the tools resolve and parse exactly as a browser does.
 * It sees each folder as if it had just been indexed, makes no network request, and runs none of a bundle's code.
 */
export class DiskLibrary {
  readonly stages: Stages;
  /** The given bundles, and the folders beside them that have an index. Several may have one name. */
  readonly knownBundles: { name: string; url: string }[];
  /** The address that each name stands for, as seen from `viewpoint`. */
  private addresses: Record<string, string> = {};
  private viewpoint?: string;
  private readonly targetUrls = new Map<string, string>();
  private readonly indexes = new Map<string, Promise<FreshIndex>>();

  /** `targets` are the absolute paths of folders and packs. `access` keeps a server's reports inside its root. */
  constructor(
    private readonly targets: readonly string[],
    private readonly listener: Listener,
    private readonly access: DiskOptions = {},
  ) {
    installStandIns();
    const beside = [...new Set(targets.map(dirname))].flatMap((parent) =>
      listFolder(parent).map(({ path }) => path),
    );
    const folders = [
      ...beside.filter((folder) => existsSync(join(folder, INDEX_FILE)) && this.mayRead(folder)),
      ...targets.filter((target) => statSync(target).isDirectory()),
    ];
    this.knownBundles = folders.map((folder) => ({ name: basename(folder), url: addressOf(folder) }));
    const host: Host = {
      options: () => ({ bundles: this.addresses, retries: 0, stallSeconds: 0 }),
      baseUrl: () => pathToFileURL(dirname(targets[0]) + sep).href,
      require: async () => undefined,
      fetch: (url) => this.fetch(String(url)),
      onFollow: listener.onFollow,
      async attachScripts(scope, _object, json, field) {
        await Promise.all(mentionsInJson(json).references.map((ref) => scope.references.loadAny(ref, field)));
      },
    };
    const { onWarning } = listener;
    this.stages = joinStages(host, {
      api: {},
      onWarning,
      onError: ignore,
      onProgress: ignore,
      onLive: ignore,
      renderer: () => undefined,
    });
    addStandInKinds(this.stages.registry);
  }

  /** Opens one of the targets, and looks from it. */
  async open(holder: GraphNode, target: string): Promise<Bundle> {
    const url = addressOf(target);
    this.targetUrls.set(target, url);
    this.lookFrom(target);
    this.stages.addresses.claim(url);
    const bundle = await this.stages.bundles.open(holder, [url]);
    if (url.endsWith('/')) return bundle;
    // A pack also answers to the name of the folder that it was made from.
    for (const name of [bundle.name, bundle.index.name ?? bundle.name]) this.knownBundles.push({ name, url });
    this.chooseAddresses(url);
    return bundle;
  }

  /** From now on, a name that several bundles have means the one that is closest to this target. */
  lookFrom(target: string): void {
    if (target !== this.viewpoint) this.chooseAddresses(this.targetUrls.get(target) ?? '');
    this.viewpoint = target;
  }

  knowsBundle(name: string): boolean {
    return Object.hasOwn(this.addresses, name);
  }

  index(folder: string): Promise<FreshIndex> {
    const index = this.indexes.get(folder) ?? this.findIndex(folder);
    this.indexes.set(folder, index);
    return index;
  }

  private chooseAddresses(from: string): void {
    const pairs = byCloseness(from, this.knownBundles).map(({ name, url }) => [name, url] as const);
    this.addresses = Object.fromEntries(pairs);
  }

  private async findIndex(folder: string): Promise<FreshIndex> {
    return (await this.access.indexOf?.(folder)) ?? computeIndex(new BundleFolder(folder, this.access));
  }

  private mayRead(file: string): boolean {
    return this.access.mayRead?.(file) ?? true;
  }

  private async fetch(url: string): Promise<Response> {
    this.listener.onFetch?.(url.split('?')[0]);
    const bytes = url.startsWith('file:') ? await this.read(fileURLToPath(url.split('?')[0])) : undefined;
    return bytes
      ? new Response(bytes, { headers: { 'Content-Length': String(bytes.length) } })
      : new Response(null, { status: 404 });
  }

  private async read(file: string): Promise<Bytes | undefined> {
    const folder = dirname(file);
    if (folder === join(PACKAGE_ROOT, 'dist/cli/decoders')) return readDecoder(file);
    const isBundle = this.targets.includes(folder) || folder.endsWith('.bundle') || existsSync(file);
    if (basename(file) === INDEX_FILE && isBundle && existsSync(folder) && this.mayRead(folder))
      return (await this.index(folder)).bytes;
    return existsSync(file) && statSync(file).isFile() && this.mayRead(file) ? readBytes(file) : undefined;
  }
}

const addressOf = (target: string): string =>
  placeAt(pathToFileURL(target + (statSync(target).isDirectory() ? sep : '')).href).url;
