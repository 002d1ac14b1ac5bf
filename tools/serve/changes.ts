import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../../lib/base/error.js';
import { EVENTS_HEADER } from '../../lib/sources/request.js';
import { watchFolders } from '../disk/watch.js';
import type { Workspace } from './workspace.js';

const REMEMBERED = 200;

/** Over HTTP/1.1, all the tabs of a browser share six connections to a host, and an open stream takes one. */
const OPEN_STREAMS = 2;

/** As Connect, Express and Vite take it. */
export type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/**
 * Tells pages of saved files, as server-sent events. The first few pages keep their stream. Each other page is told
 * what it has missed, and its browser asks again a moment later.
 */
export class Changes {
  /** The id of the last change. It starts from the clock, so that no id of an earlier run is taken for one of this. */
  private last = Date.now();
  private readonly recent: string[] = [];
  private readonly pages = new Set<ServerResponse>();

  /** `path` is where on the server the events are. */
  constructor(private readonly path = '/__three-bundles/events') {}

  /** Answers requests for the events, and names them in a header of every other response. Put it before the files. */
  readonly middleware: Middleware = (request, response, next) => {
    const [path, query] = (request.url ?? '').split('?');
    if (path === this.path) {
      const seen = request.headers['last-event-id'] ?? new URLSearchParams(query).get('seen');
      return this.subscribe(response, seen ? Number(seen) : this.last);
    }
    // A page says which change it has seen, and so misses none while it connects.
    response.setHeader(EVENTS_HEADER, `${this.path}?seen=${this.last}`);
    next();
  };

  /** `files` are URL paths. */
  announce(files: readonly string[]): void {
    const event = `id: ${++this.last}\ndata: ${JSON.stringify({ files })}\n\n`;
    if (this.recent.push(event) > REMEMBERED) this.recent.shift();
    for (const page of this.pages) page.write(event);
  }

  /** Ends the open streams, which would keep a server from closing. */
  close(): void {
    for (const page of this.pages) page.end();
    this.pages.clear();
  }

  private subscribe(response: ServerResponse, seen: number): void {
    const missed = seen < this.last ? this.recent.slice(seen - this.last).join('') : '';
    response.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' });
    response.write(`retry: 400\n\n${missed}id: ${this.last}\n\n`);
    if (this.pages.size >= OPEN_STREAMS) response.end('event: pause\ndata:\n\n');
    else this.pages.add(response.on('close', () => this.pages.delete(response)));
  }
}

/** Keeps a workspace's indexes fresh until it is closed, and announces each save once they are. */
export async function followSaves(
  workspace: Workspace,
  changes: Pick<Changes, 'announce'>,
): Promise<{ close(): Promise<void> }> {
  const { root, access } = workspace;
  const onChange = async (changed: string[]): Promise<void> => {
    const files: string[] = [];
    for (const file of changed) if (!(await workspace.isKnownIndex(file))) files.push(file);
    if (files.length === 0) return;
    await workspace.refresh(files);
    changes.announce(files.map((file) => workspace.urlOf(file)));
  };
  const watcher = watchFolders([root], onChange, (error) => access.warn(messageOf(error)), access);
  await workspace.refresh();
  return watcher;
}
