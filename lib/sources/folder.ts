import { BundleError, isMissing, toBundleError } from '../base/error.js';
import { INDEX_FILE, parseIndexObject, readIndex, type BundleIndex } from '../formats/bundle-index.js';
import { encodePath } from '../names/paths.js';
import type { Network } from './network.js';
import { readUrl } from './read-url.js';
import type { FileRequest } from './request.js';
import type { Folder } from './source.js';

type ReadIndex = (signal: AbortSignal) => Promise<BundleIndex>;

/** A bundle whose files are each at a URL. */
export class FolderSource implements Folder {
  /** `address` ends in a slash. */
  constructor(
    private readonly address: string,
    readonly index: BundleIndex,
    private readonly readIndexAgain?: ReadIndex,
  ) {}

  urlOf(path: string): string {
    return this.address + encodePath(path);
  }

  requestFor(path: string): FileRequest {
    const { size, hash } = this.index.files.get(path) ?? {};
    // The hash in the query makes a changed file a new URL to every cache.
    return hash
      ? { url: `${this.urlOf(path)}?v=${encodeURIComponent(hash)}`, size, hash }
      : { url: this.urlOf(path), size, cache: 'no-cache' };
  }

  async refresh(signal: AbortSignal): Promise<void> {
    const fresh = await this.readIndexAgain?.(signal);
    for (const [path, record] of fresh?.files ?? []) this.index.files.set(path, record);
  }
}

export async function openFolder(network: Network, address: string, signal?: AbortSignal): Promise<Folder> {
  const fetchIndex = async (until?: AbortSignal): Promise<BundleIndex> => {
    const url = address + INDEX_FILE;
    try {
      const bytes = await readUrl(network, url, { signal: until, cache: 'no-cache' });
      return readIndex(await parseIndexObject(bytes, network.limits), network.limits);
    } catch (error) {
      if (!isMissing(error)) throw toBundleError(error, { url });
      const what = error.code === 'NOT_FOUND' ? 'was not found.' : error.problem;
      const problem = `needs a bundle whose index.js ${what} Check baseUrl, and run \`three-bundles index\` on the folder.`;
      throw new BundleError(error.code, problem, error.details);
    }
  };
  return new FolderSource(address, await fetchIndex(signal), fetchIndex);
}
