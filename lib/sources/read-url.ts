import { badFile } from '../base/error.js';
import { describeContent, isHtmlPage, type Bytes } from '../formats/text.js';
import type { DownloadOptions, Network } from './network.js';

/** To hash more than this would block the page while the browser copies it. */
const MOST_HASHED_BYTES = 2 ** 24;

async function isAsPromised(
  bytes: Bytes,
  { size = bytes.length, hash = '' }: DownloadOptions,
): Promise<boolean> {
  if (bytes.length !== size) return false;
  // Pages that are served over plain HTTP have no `crypto.subtle`.
  const digest =
    size <= MOST_HASHED_BYTES &&
    /^[\da-f]{10}$/.test(hash) &&
    (await crypto.subtle?.digest('SHA-256', bytes));
  return (
    !digest || new Uint8Array(digest, 0, 5).reduce((sum, byte) => 256 * sum + byte) === parseInt(hash, 16)
  );
}

/** A file that stands by itself at a URL. */
export async function readUrl(network: Network, url: string, options: DownloadOptions): Promise<Bytes> {
  let bytes = await network.download(url, options);
  // A cache may keep a URL with a hash for a year, with whatever the host had during an upload.
  if (options.hash && !(await isAsPromised(bytes, options)))
    bytes = await network.download(url, { ...options, cache: 'reload' });
  if (!/\.html?(\?|$)/i.test(url)) refuseHtml(bytes, url);
  return bytes;
}

/** Hosts of single-page apps answer every unknown path with the app's page, and status 200. */
export function refuseHtml(bytes: Uint8Array, url: string): void {
  if (!isHtmlPage(bytes)) return;
  const problem = `arrived as an HTML page, as some hosts answer for a missing file. ${describeContent(bytes)}`;
  throw badFile(problem, { url, missing: true });
}
