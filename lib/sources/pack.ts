import { toBundleError } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { yieldToEventLoop } from '../base/pacing.js';
import {
  INDEX_FILE,
  parseIndexObject,
  readIndex,
  INDEX_FORMAT,
  type IndexedResource,
} from '../formats/bundle-index.js';
import type { JsonObject } from '../formats/json.js';
import { BLOCK_TYPES, readEntries } from '../formats/pack/entries.js';
import { SPLIT_FORMAT, readPieces } from '../formats/pack/pieces.js';
import { prepareDecoders } from '../formats/stored/decoders.js';
import { encodePath } from '../names/paths.js';
import type { DownloadOptions, Network } from './network.js';
import { PackDownload } from './pack-download.js';
import { Pieces } from './pieces.js';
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
  const root = new PackDownload(network, url, options);
  const pieces = new Pieces(network, url);
  prepareDecoders(BLOCK_TYPES);
  try {
    const json = await readIndexObject(root, network.limits);
    const index = json && readIndex(json, network.limits);
    const split = json?.format === SPLIT_FORMAT ? readPieces(json) : undefined;
    if (split) {
      prepareDecoders(split.listed.flatMap(({ type, levels }) => [type, levels?.[0].stored.type ?? type]));
      void pieces.keepOnly(split.pieces);
    }
    const { files: entries, parts } = readEntries(split?.listed ?? root.entries.values());
    entries.delete(INDEX_FILE);
    // The dictionary says which files there are, and the index what each refers to.
    const files = new Map(Array.from(entries.keys(), (path) => [path, index?.files.get(path) ?? {}]));
    return {
      index: {
        ...(index ?? { bundles: [], resources: listResources([...files.keys()]) }),
        files,
        complete: true,
      },
      entries,
      parts,
      root,
      pieces,
      allPieces: [...new Set(split?.listed.flatMap((listed) => listed.pieces ?? []))],
      // As if the pack were a folder.
      urlOf: (path) => `${url}/${encodePath(path)}`,
    };
  } catch (error) {
    throw toBundleError(error, { url });
  }
}

async function readIndexObject(download: PackDownload, limits: Limits): Promise<JsonObject | undefined> {
  await download.arrival('dictionary');
  const entries = [...download.entries.values()];
  prepareDecoders(entries.map(({ type }) => type));
  // With no checksums, only its end can show that a pack is sound.
  if (entries.some(({ check }) => check === undefined)) await download.whole;
  if (!download.entries.has(INDEX_FILE)) return undefined;
  const json = await parseIndexObject(await download.open(INDEX_FILE).read(), limits, [
    INDEX_FORMAT,
    SPLIT_FORMAT,
  ]);
  await yieldToEventLoop();
  return json;
}
