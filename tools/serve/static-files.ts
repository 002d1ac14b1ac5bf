import { createReadStream, realpathSync, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { extensionOf } from '../../lib/names/paths.js';
import { isWithin } from '../disk/listing.js';

const TYPES = new Map(
  Object.entries({
    html: 'text/html; charset=utf-8',
    htm: 'text/html; charset=utf-8',
    js: 'text/javascript; charset=utf-8',
    mjs: 'text/javascript; charset=utf-8',
    css: 'text/css; charset=utf-8',
    md: 'text/plain; charset=utf-8',
    txt: 'text/plain; charset=utf-8',
    json: 'application/json',
    wasm: 'application/wasm',
    svg: 'image/svg+xml',
    jpg: 'image/jpeg',
    mp3: 'audio/mpeg',
    ogg: 'audio/ogg',
    wav: 'audio/wav',
    ...Object.fromEntries(
      ['png', 'jpeg', 'gif', 'bmp', 'webp', 'avif'].map((name) => [name, `image/${name}`]),
    ),
  }),
);

/** Whether a file exists and, once links are followed, lies in `root`, which must be a real path, and is not hidden. */
export function isServed(root: string, file: string): boolean {
  try {
    const real = realpathSync.native(file);
    // pnpm and its like link each package to a hidden folder in node_modules.
    const isHidden = (name: string, at: number, names: string[]): boolean =>
      name.startsWith('.') && !(names[at - 1] === 'node_modules' && at < names.length - 1);
    return isWithin(root, real) && !relative(root, real).split(sep).some(isHidden);
  } catch {
    return false;
  }
}

/** The file or folder that a URL's path names. Nothing for one that is hidden, like `.git` and `.env`, or outside. */
export function fileUnder(root: string, path: string): string | undefined {
  const file = join(root, path);
  return !/(^|[/\\])\.|\0/.test(path) && isServed(root, file) ? file : undefined;
}

export function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}

export async function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  file?: string,
): Promise<void> {
  const stats = file === undefined ? undefined : statSync(file);
  if (!file || !stats?.isFile()) return sendText(response, 404, 'Not found');
  const tag = `"${stats.size}-${stats.mtimeMs}-${stats.ino}"`;
  if (request.headers['if-none-match'] === tag) return void response.writeHead(304).end();
  response.writeHead(200, {
    'Content-Type': TYPES.get(extensionOf(file)) ?? 'application/octet-stream',
    'Content-Length': stats.size,
    ETag: tag,
  });
  if (request.method === 'HEAD') response.end();
  else await pipeline(createReadStream(file), response);
}
