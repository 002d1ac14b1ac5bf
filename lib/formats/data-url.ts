import { badFile } from '../base/error.js';
import { decodePath } from '../names/paths.js';
import { fromBase64, encodeText, type Bytes } from './text.js';

/** The content of a `data:` URL. Decoded here, because a strict Content-Security-Policy forbids fetching one. */
export function parseDataUrl(url: string): { bytes: Bytes; extension: string } | undefined {
  const header = /^data:(?:image\/(?:x-)?(\w+))?[^,]*?(;base64)?,/i.exec(url);
  if (!header) return undefined;
  const extension = header[1]?.toLowerCase() ?? 'bin';
  const data = decodePath(url.slice(header[0].length));
  if (!header[2]) return { bytes: encodeText(data), extension };
  try {
    return { bytes: fromBase64(data), extension };
  } catch (cause) {
    throw badFile('has a data: URL that is not valid base64. Export it again.', { cause });
  }
}
