import { badFile } from '../base/error.js';
import { decodePath } from '../names/paths.js';
import { encodeText, type Bytes } from './text.js';

/** The content of a `data:` URL. Decoded here, because a strict Content-Security-Policy forbids fetching one. */
export function parseDataUrl(url: string): { bytes: Bytes; extension: string } | undefined {
  const header = /^data:(?:image\/(?:x-)?(\w+))?[^,]*?(;base64)?,/i.exec(url);
  if (!header) return undefined;
  const extension = header[1]?.toLowerCase() ?? 'bin';
  const data = decodePath(url.slice(header[0].length));
  if (!header[2]) return { bytes: encodeText(data), extension };
  try {
    const text = atob(data);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return { bytes, extension };
  } catch (cause) {
    throw badFile('has a data: URL that is not valid base64. Export it again.', { cause });
  }
}
