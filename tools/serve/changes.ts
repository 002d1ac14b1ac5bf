import type { ServerResponse } from 'node:http';

const REMEMBERED = 200;

/** Tells pages of saved files, as server-sent events. */
export class Changes {
  /** How many changes there have been. A page says which it has seen, and so misses none while it connects. */
  count = 0;
  private readonly recent: string[] = [];
  private readonly pages = new Set<ServerResponse>();

  subscribe(response: ServerResponse, seen = this.count): void {
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('retry: 500\n\n');
    if (seen < this.count) response.write(this.recent.slice(seen - this.count).join(''));
    this.pages.add(response.on('close', () => this.pages.delete(response)));
  }

  /** `files` are URL paths. */
  announce(files: readonly string[]): void {
    const event = `id: ${++this.count}\ndata: ${JSON.stringify({ files })}\n\n`;
    if (this.recent.push(event) > REMEMBERED) this.recent.shift();
    for (const page of this.pages) page.write(event);
  }
}
