import { statSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { decodePath } from '../../lib/names/paths.js';
import { EVENTS_HEADER } from '../../lib/sources/request.js';
import { UsageError } from '../system/usage-error.js';
import { VIEWER_PATH, answerFile, answerViewer, sendFailure } from './answers.js';
import { Changes } from './changes.js';
import { followSaves } from './live-folder.js';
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
  const site = new Site(workspace, options);
  const changes = new Changes(`${VIEWER_PATH}events`);
  const server = createServer((request, response) => {
    if (!site.admit(request, response)) return;
    changes.middleware(request, response, () => {
      site.answer(request, response).catch(sendFailure(response));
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
  return `http://${isIP(options.host) === 6 ? `[${options.host}]` : options.host}:${(server.address() as AddressInfo).port}`;
}

class Site {
  constructor(
    private readonly workspace: Workspace,
    private readonly options: ServeOptions,
  ) {}

  /** Refuses the request, or sets the headers that every answer has. */
  admit(request: IncomingMessage, response: ServerResponse): boolean {
    const { host = '', origin = '' } = request.headers;
    const name = host.replace(/:\d+$|[[\]]/g, '');
    // Any site can point a name of its own at this machine, and would then count as this origin.
    if (!isIP(name) && !/(^|\.)localhost$/.test(name) && name !== this.options.host)
      return refuse(response, 403, 'Open this server by its address.');
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return refuse(response, 405, 'This server only gives files.');
    response.setHeader('Cache-Control', 'no-cache').setHeader('X-Content-Type-Options', 'nosniff');
    if (this.options.cors?.includes(origin)) {
      response
        .setHeader('Access-Control-Allow-Origin', origin)
        .setHeader('Access-Control-Expose-Headers', EVENTS_HEADER)
        .setHeader('Vary', 'Origin');
    }
    return true;
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(`http://localhost/${request.url?.replace(/^[/\\]+/, '')}`);
    const path = decodePath(url.pathname);
    if (path.startsWith(VIEWER_PATH))
      return answerViewer(
        this.workspace,
        path.slice(VIEWER_PATH.length),
        url.searchParams,
        request,
        response,
      );

    const { root } = this.workspace;
    const file = fileUnder(root, path);
    const isFolder = `${path}/` === VIEWER_PATH || (file !== undefined && statSync(file).isDirectory());
    if (!isFolder) return answerFile(this.workspace, path, url.searchParams, request, response);
    if (!path.endsWith('/')) return redirect(response, `${url.pathname}/${url.search}`);
    const page = fileUnder(root, `${path}index.html`);
    if (page || path !== '/') return sendFile(request, response, page);
    redirect(response, fileUnder(root, '/examples/index.html') ? '/examples/' : VIEWER_PATH);
  }
}

function refuse(response: ServerResponse, status: number, reason: string): false {
  sendText(response, status, reason);
  return false;
}

function redirect(response: ServerResponse, location: string): void {
  response.writeHead(302, { Location: location }).end();
}
