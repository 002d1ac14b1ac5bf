import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Texture } from 'three';
import { badFile, ignore } from '../../lib/base/error.js';
import type { Feature } from '../../lib/base/lazy.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { FEATURES } from '../../lib/feature-list.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { checkImageSize } from '../../lib/formats/image-header.js';
import { mentionsInJson } from '../../lib/formats/mentions.js';
import { ascii, describeContent, type Bytes } from '../../lib/formats/text.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import type { Scope } from '../../lib/kinds/scope/scope.js';
import { attachAnimator } from '../../lib/kinds/script/script.js';
import { readSvg } from '../../lib/kinds/texture/svg.js';
import { Loader, type Host, type Client } from '../../lib/load/loader.js';
import { placeAt, type Bundle } from '../../lib/locate/place.js';
import { byCloseness } from '../../lib/names/nearest.js';
import { BundleFolder, readBytes } from '../disk/folder.js';
import { computeIndex, type FreshIndex } from '../disk/indexer.js';
import { listFolder, type Access } from '../disk/listing.js';
import { NODE_PLATFORM } from '../system/node-platform.js';

interface Listener extends Pick<Host, 'onFollow'>, Pick<Client, 'onWarning'> {
  /** Hears of each file that is asked for, whether or not it is there. */
  onFetch?(url: string): void;
}

export interface DiskOptions extends Access {
  /** A folder's fresh index, if the caller already has it. */
  indexOf?(folder: string): Promise<FreshIndex | undefined> | undefined;
}

/** Follows the references in a list of scripts, and runs none of them. */
const SCRIPTS_UNRUN: Feature = {
  name: 'scripts',
  load: async () => ({
    attachAnimator,
    buildScript: async () => ({}),
    attachScripts: (scope: Scope, _object: unknown, json: unknown, field: string) =>
      Promise.all(mentionsInJson(json).references.map((ref) => scope.loadAny(ref, field))),
  }),
};

/** Gives node materials three's own modules. Any other stands for one that leaves its slot empty, and is not run. */
const MODULES_UNRUN: Feature = {
  name: 'modules',
  load: async () => ({
    resolve: async (scope: Scope, id: string) =>
      id === 'three/webgpu' ? scope.features.load('webgpu') : () => null,
  }),
};

/**
 * The loader itself, over the disk in place of HTTP, so that the tools resolve and parse exactly as a browser does.
 * It sees each folder as if it had just been indexed, makes no network request, and runs none of a bundle's code.
 */
export class DiskLibrary {
  readonly loader: Loader;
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
      features: [...FEATURES, SCRIPTS_UNRUN, MODULES_UNRUN],
      platform: NODE_PLATFORM,
    };
    const { onWarning } = listener;
    this.loader = new Loader(host, {
      api: {},
      onWarning,
      onError: ignore,
      onDetail: ignore,
      onProgress: ignore,
      onLive: ignore,
      renderer: () => undefined,
    });
    this.loader.registry.add({ kind: 'texture', extensions: ['svg'], parse: sizedTexture });
    this.loader.registry.add({ kind: 'sound', extensions: EXTENSIONS.sound, parse: checkSound });
  }

  /** Opens one of the targets, and looks from it. */
  async open(holder: GraphNode, target: string): Promise<Bundle> {
    const url = addressOf(target);
    this.targetUrls.set(target, url);
    this.lookFrom(target);
    this.loader.addresses.claim(url);
    const bundle = await this.loader.bundles.open(holder, [url]);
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
    const isBundle = this.targets.includes(folder) || folder.endsWith('.bundle') || existsSync(file);
    if (basename(file) === INDEX_FILE && isBundle && existsSync(folder) && this.mayRead(folder))
      return (await this.index(folder)).bytes;
    return existsSync(file) && statSync(file).isFile() && this.mayRead(file) ? readBytes(file) : undefined;
  }
}

const addressOf = (target: string): string =>
  placeAt(pathToFileURL(target + (statSync(target).isDirectory() ? sep : '')).href).url;

function sizedTexture(svg: ArrayBuffer): Texture {
  const { width, height } = readSvg(new Uint8Array(svg), { platform: NODE_PLATFORM });
  checkImageSize({ width, height }, DEFAULT_LIMITS);
  return new Texture({ width, height });
}

function checkSound(buffer: ArrayBuffer): object {
  const bytes = new Uint8Array(buffer);
  const isSound = /^(RIFF|OggS|ID3|fLaC|\0*\xff[\xe0-\xff]|....ftyp)/s.test(ascii(bytes, 0, 2048));
  if (!isSound) throw badFile(`is not an MP3, Ogg or WAV file. ${describeContent(bytes)}`);
  return {};
}
