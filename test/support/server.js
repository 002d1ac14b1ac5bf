import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join, resolve, sep } from 'node:path';

const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/**
 * A plain static host on loopback. `mounts` maps URL prefixes to folders.
 * Set `intercept` to a function of ({ path, request, response, count, body }) to answer a request in its place:
 * it returns true when it has. `count` is 1 for a path's first request, and `body()` reads the real file.
 */
export async function startServer(mounts) {
  const host = { requests: [], headers: {}, intercept: undefined };
  const counts = new Map();
  const read = (path) => {
    const [prefix, folder] = Object.entries(mounts).find(([start]) => path.startsWith(start)) ?? [];
    const file = folder && join(resolve(folder), path.slice(prefix.length));
    return file?.startsWith(resolve(folder) + sep) ? readFile(file).catch(() => undefined) : undefined;
  };
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const path = decodeURIComponent(url.pathname);
    if (path === '/favicon.ico') return response.writeHead(204).end();
    host.requests.push({ path, query: url.search, headers: request.headers, method: request.method });
    counts.set(path, (counts.get(path) ?? 0) + 1);
    for (const [name, value] of Object.entries(host.headers)) response.setHeader(name, value);
    if (await host.intercept?.({ path, request, response, count: counts.get(path), body: () => read(path) }))
      return;
    const body = await read(path);
    if (!body) return response.writeHead(404).end('Not found');
    response
      .writeHead(200, {
        'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
        'Content-Length': body.length,
      })
      .end(body);
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  host.origin = `http://127.0.0.1:${server.address().port}`;
  /** The paths that were requested under a prefix, without it. */
  host.requested = (prefix = '/bundles/') =>
    host.requests.filter(({ path }) => path.startsWith(prefix)).map(({ path }) => path.slice(prefix.length));
  host.close = () => {
    server.closeAllConnections();
    return new Promise((closed) => server.close(closed));
  };
  return host;
}
