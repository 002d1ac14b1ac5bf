import { realpathSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import { PACKAGE_ROOT, requireJsPath } from '../system/package.js';
import { fileUnder, sendFile, sendText } from './static-files.js';
import type { Workspace } from './workspace.js';

// What `serve` and Vite's server both answer.

export const VIEWER_PATH = '/__three-bundles/';

/** `path` is from the workspace's root. An index is always fresh, and the viewer can ask for an optimised pack. */
export async function answerFile(
  workspace: Workspace,
  path: string,
  query: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const hash = path.endsWith('.prwb') && query.get('optimized');
  if (hash) return sendPack(response, workspace.optimized.bytesOf(hash));
  const index = await workspace.indexAt(join(workspace.root, path));
  if (!index) return sendFile(request, response, fileUnder(workspace.root, path));
  response.writeHead(200, { 'Content-Type': 'text/javascript; charset=utf-8' }).end(index);
}

/** `path` is from the viewer's own. */
export async function answerViewer(
  workspace: Workspace,
  path: string,
  query: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const own = (folder: string, file: string): string | undefined =>
    fileUnder(realpathSync(join(PACKAGE_ROOT, 'dist', folder)), file);
  const bundle = query.get('bundle') ?? '';
  if (path === 'api/bundles') return sendJson(response, workspace.bundles());
  if (path === 'api/files') return sendJson(response, await workspace.files(bundle));
  if (path === 'api/report') return sendJson(response, await workspace.report(bundle));
  if (path === 'api/optimized') return sendJson(response, workspace.optimizedState(bundle));
  if (path === 'require.js') return sendFile(request, response, requireJsPath());
  const file = path.startsWith('amd/')
    ? own('amd', path.slice('amd/'.length))
    : own('viewer', path || 'index.html');
  return sendFile(request, response, file);
}

export const sendFailure =
  (response: ServerResponse) =>
  (error: unknown): void =>
    void (response.headersSent ? response.destroy() : sendText(response, 500, messageOf(error)));

function sendPack(response: ServerResponse, pack?: Uint8Array): void {
  if (!pack) return sendText(response, 404, 'The bundle has changed since this pack was made.');
  response
    .writeHead(200, { 'Content-Type': 'application/octet-stream', 'Content-Length': pack.length })
    .end(pack);
}

function sendJson(response: ServerResponse, value: unknown): void {
  if (value === undefined) sendText(response, 404, 'There is no such bundle.');
  else response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(value));
}
