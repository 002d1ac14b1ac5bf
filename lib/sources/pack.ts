import { toBundleError } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { yieldToEventLoop } from '../base/pacing.js';
import {
  INDEX_FILE,
  parseIndexObject,
  readIndex,
  type BundleIndex,
  type IndexedResource,
} from '../formats/bundle-index.js';
import { prepareDecoders } from '../formats/stored/decoders.js';
import { BLOCK_TYPES, readEntries } from '../formats/pack/entries.js';
import { encodePath } from '../names/paths.js';
import type { DownloadOptions, Network } from './network.js';
import { PackDownload } from './pack-download.js';
import type { Pack } from './source.js';

/** Tells which of these files are resources, for a pack with no index, such as another tool's BNDL. */
export type ListResources = (paths: readonly string[]) => IndexedResource[];

/** Resolves as soon as the index is there. The files follow, while the first ones are already being built. */
export async function openPack(
  network: Network,
  url: string,
  options: DownloadOptions,
  listResources: ListResources,
): Promise<Pack> {
  const download = new PackDownload(network, url, options);
  prepareDecoders(BLOCK_TYPES);
  const listed = await readPackIndex(download, network.limits).catch((error: unknown) => {
    throw toBundleError(error, { url });
  });
  const { files: entries, parts } = readEntries(download.entries.values());
  entries.delete(INDEX_FILE);
  // The dictionary says which files there are, and the index what each refers to.
  const files = new Map(Array.from(entries.keys(), (path) => [path, listed?.files.get(path) ?? {}]));
  return {
    index: {
      ...(listed ?? { bundles: [], resources: listResources([...files.keys()]) }),
      files,
      complete: true,
    },
    entries,
    parts,
    get whole() {
      return download.whole;
    },
    // As if the pack were a folder.
    urlOf: (path) => `${url}/${encodePath(path)}`,
    hasArrived: ({ id }) => download.has(id),
    open: ({ id }) => download.open(id),
  };
}

async function readPackIndex(download: PackDownload, limits: Limits): Promise<BundleIndex | undefined> {
  await download.arrival('dictionary');
  const entries = [...download.entries.values()];
  prepareDecoders(entries.map(({ type }) => type));
  // With no checksums, only its end can show that a pack is sound.
  if (entries.some(({ check }) => check === undefined)) await download.whole;
  if (!download.entries.has(INDEX_FILE)) return undefined;
  const json = await parseIndexObject(await download.open(INDEX_FILE).read(), limits);
  await yieldToEventLoop();
  return readIndex(json, limits);
}
