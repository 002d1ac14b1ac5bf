import { statSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { decodePath } from '../../lib/names/paths.js';
import { EVENTS_HEADER } from '../../lib/sources/request.js';
import { UsageError } from '../system/terminal.js';
import { VIEWER_PATH, answerFile, answerViewer, sendFailure } from './answers.js';
import { Changes, followSaves } from './changes.js';
import { fileUnder, sendFile, sendText } from './static-files.js';
import { Workspace } from './workspace.js';

export interface ServeOptions {
  host: string;
  port: number;
  /** Other origins whose pages may read the files. */
  cors?: readonly string[];
}

/** Serves a folder until the process ends. Gives the server's origin. */
export async function serve(
  root: string,
  options: ServeOptions,
  warn: (message: string) => void,
): Promise<string> {
  const workspace = new Workspace(root, warn);
  const changes = new Changes(`${VIEWER_PATH}events`);
  const server = createServer((request, response) => {
    if (!admit(options, request, response)) return;
    changes.middleware(request, response, () => {
      answer(workspace, request, response).catch(sendFailure(response));
    });
  });
  const watcher = await followSaves(workspace, changes);
  try {
    await new Promise<void>((listening, failed) =>
      server.once('error', failed).listen(options.port, options.host, listening),
    );
  } catch (error) {
    await watcher.close();
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw inUse
      ? new UsageError(`Port ${options.port} is in use. Name another with --port, or in PORT.`)
      : error;
  }
  const host = isIP(options.host) === 6 ? `[${options.host}]` : options.host;
  return `http://${host}:${(server.address() as AddressInfo).port}`;
}

/** Refuses the request, or sets the headers that every answer has. */
function admit(options: ServeOptions, request: IncomingMessage, response: ServerResponse): boolean {
  const { host = '', origin = '' } = request.headers;
  const name = host.replace(/:\d+$|[[\]]/g, '');
  // Any site can point a name of its own at this machine, and would then count as this origin.
  if (!isIP(name) && !/(^|\.)localhost$/.test(name) && name !== options.host)
    return refuse(response, 403, 'Open this server by its address.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return refuse(response, 405, 'This server only gives files.');
  response.setHeader('Cache-Control', 'no-cache').setHeader('X-Content-Type-Options', 'nosniff');
  // A page can read this one of its own headers with no request. The starter reloads on a save only where it finds it.
  response.setHeader('Server-Timing', 'three-bundles');
  if (options.cors?.includes(origin)) {
    response
      .setHeader('Access-Control-Allow-Origin', origin)
      .setHeader('Access-Control-Expose-Headers', EVENTS_HEADER)
      .setHeader('Vary', 'Origin');
  }
  return true;
}

async function answer(
  workspace: Workspace,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { pathname, search, searchParams } = new URL(
    `http://localhost/${request.url?.replace(/^[/\\]+/, '')}`,
  );
  const path = decodePath(pathname);
  if (path.startsWith(VIEWER_PATH))
    return answerViewer(workspace, path.slice(VIEWER_PATH.length), searchParams, request, response);

  const { root } = workspace;
  const file = fileUnder(root, path);
  const isFolder = `${path}/` === VIEWER_PATH || (file !== undefined && statSync(file).isDirectory());
  if (!isFolder) return answerFile(workspace, path, searchParams, request, response);
  if (!path.endsWith('/')) return redirect(response, `${pathname}/${search}`);
  const page = fileUnder(root, `${path}index.html`);
  if (page || path !== '/') return sendFile(request, response, page);
  redirect(response, fileUnder(root, '/examples/index.html') ? '/examples/' : VIEWER_PATH);
}

function refuse(response: ServerResponse, status: number, reason: string): false {
  sendText(response, status, reason);
  return false;
}

function redirect(response: ServerResponse, location: string): void {
  response.writeHead(302, { Location: location }).end();
}
