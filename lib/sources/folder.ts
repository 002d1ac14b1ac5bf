import { badFile, isMissing, toBundleError, BundleError } from '../base/error.js';
import { INDEX_FILE, parseIndexObject, readIndex, type FileRecord } from '../formats/bundle-index.js';
import { describeContent, isHtmlPage, type Bytes } from '../formats/text.js';
import { encodePath } from '../names/paths.js';
import type { DownloadOptions, Network } from './network.js';
import type { Source } from './source.js';

/** A file that stands by itself at a URL. */
export async function readUrl(network: Network, url: string, options: DownloadOptions): Promise<Bytes> {
  const bytes = await network.download(url, options);
  if (!/\.html?(\?|$)/i.test(url)) refuseHtml(bytes, url);
  return bytes;
}

/** Hosts of single-page apps answer every unknown path with the app's page, and status 200. */
export function refuseHtml(bytes: Uint8Array, url: string): void {
  if (!isHtmlPage(bytes)) return;
  const problem = `arrived as an HTML page, as some hosts answer for a missing file. ${describeContent(bytes)}`;
  throw badFile(problem, { url, missing: true });
}

/** The hash in the query makes a changed file a new URL to every cache. */
export const versionedUrl = (url: string, record?: FileRecord): string =>
  record?.hash ? `${url}?v=${encodeURIComponent(record.hash)}` : url;

/** `folderUrl` ends in a slash. */
export async function openFolder(network: Network, folderUrl: string, signal: AbortSignal): Promise<Source> {
  const url = folderUrl + INDEX_FILE;
  try {
    const bytes = await readUrl(network, url, { signal, cache: 'no-cache' });
    const index = readIndex(await parseIndexObject(bytes, network.limits), network.limits);
    return {
      index,
      read(path, options) {
        const record = index.files.get(path);
        const fileUrl = versionedUrl(folderUrl + encodePath(path), record);
        return readUrl(network, fileUrl, {
          size: record?.size,
          cache: record?.hash ? undefined : 'no-cache',
          ...options,
        });
      },
    };
  } catch (error) {
    if (!isMissing(error) || error.code !== 'NOT_FOUND') throw toBundleError(error, { url });
    const problem =
      'needs a bundle whose index.js was not found. Check baseUrl, and run `three-bundles index` on the folder.';
    throw new BundleError('NOT_FOUND', problem, error.details);
  }
}
