import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Texture } from 'three';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { badFile } from '../../lib/base/error.js';
import { ignore } from '../../lib/base/isolate.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { checkImageSize } from '../../lib/formats/image-header.js';
import { mentionsInJson } from '../../lib/formats/mentions.js';
import { ascii, describeContent, type Bytes } from '../../lib/formats/text.js';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { readSvg } from '../../lib/kinds/texture/svg.js';
import type { Host } from '../../lib/load/host.js';
import { joinStages, type Client, type Stages } from '../../lib/load/stages.js';
import { BundleFolder, readBytes } from '../bundle/folder.js';
import { computeIndex, type FreshIndex } from '../bundle/indexer.js';
import { listFolder, type Access } from '../bundle/listing.js';
import { PACKAGE_ROOT, readDecoder } from '../system/package.js';
import { installStandIns } from '../system/stand-ins.js';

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
  /** The folders beside the given bundles that have an index. */
  readonly siblings: Record<string, string>;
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
    this.siblings = Object.fromEntries(
      folders.map((folder) => [basename(folder), pathToFileURL(folder + sep).href]),
    );
    const host: Host = {
      options: () => ({ bundles: this.siblings, retries: 0, stallSeconds: 0 }),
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
    const { registry } = this.stages;
    registry.add({ kind: 'script', extensions: EXTENSIONS.script, parse: () => ({}) });
    registry.add({
      kind: 'texture',
      extensions: ['svg'],
      parse(buffer) {
        const { width, height } = readSvg(new Uint8Array(buffer));
        checkImageSize({ width, height }, DEFAULT_LIMITS);
        return new Texture({ width, height });
      },
    });
    registry.add({
      kind: 'sound',
      extensions: EXTENSIONS.sound,
      parse: (buffer) => checkSound(new Uint8Array(buffer)),
    });
  }

  index(folder: string): Promise<FreshIndex> {
    const index = this.indexes.get(folder) ?? this.findIndex(folder);
    this.indexes.set(folder, index);
    return index;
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

function checkSound(bytes: Uint8Array): object {
  const isSound = /^(RIFF|OggS|ID3|fLaC|\0*\xff[\xe0-\xff]|....ftyp)/s.test(ascii(bytes, 0, 2048));
  if (!isSound) throw badFile(`is not an MP3, Ogg or WAV file. ${describeContent(bytes)}`);
  return {};
}
