import { badFile } from '../base/error.js';
import { describeContent, isHtmlPage, type Bytes } from '../formats/text.js';
import type { DownloadOptions, Network } from './network.js';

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
