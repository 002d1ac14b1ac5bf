import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, join, relative, sep } from 'node:path';
import type { Plugin, ViteDevServer } from 'vite';
import { decodePath } from '../../lib/names/paths.js';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { VIEWER_PATH, answerFile, answerViewer, sendFailure } from '../serve/answers.js';
import { Changes, followSaves } from '../serve/changes.js';
import { fileUnder, sendFile } from '../serve/static-files.js';
import { Workspace } from '../serve/workspace.js';
import { literal } from '../system/text.js';
import { bundlesFolder } from './check-options.js';
import { NODE_FEATURES, NODE_MODULES, hasNodeModules } from './features.js';
import { ADDRESSES_ID, LIBRARY_FOLDER } from './module-ids.js';
import { FAILURE_EVENT } from './page-code.js';

/** Adds to Vite's server what `three-bundles serve` has: fresh indexes, hot reload and the viewer. */
export function developmentPlugin(options: PluginOptions): Plugin {
  // When Vite restarts, it starts the next server before it closes the last.
  const servers = new WeakMap<object, BundleServer>();
  return {
    name: 'three-bundles:development',
    apply: 'serve',
    // Vite would move the library away from its decoders, and would reload the page on finding that it needs three.
    config: ({ root = '.' }) => ({
      optimizeDeps: {
        exclude: ['three-bundles'],
        include: ['three', ...(hasNodeModules(root) ? NODE_MODULES : [])],
      },
    }),

    async configureServer(vite) {
      const server = new BundleServer(vite, bundlesFolder(vite.config.root, options));
      servers.set(vite.environments.client, server);
      await server.start();
    },

    transform(code, id) {
      const isList = id.split('?')[0] === `${LIBRARY_FOLDER}feature-list.js`;
      return isList && hasNodeModules(this.environment.config.root)
        ? `${code}\nFEATURES.push(${NODE_FEATURES});`
        : undefined;
    },

    load(id) {
      return id === ADDRESSES_ID ? servers.get(this.environment)?.addressesCode() : undefined;
    },

    async closeBundle() {
      await servers.get(this.environment)?.close();
    },
  };
}

class BundleServer {
  private readonly viewerPath: string;
  private readonly filesPath: string;
  private readonly workspace: Workspace;
  private readonly changes: Changes;
  private watcher?: { close(): Promise<void> };
  private addresses = '';
  private hasFailedImport = false;

  constructor(
    private readonly vite: ViteDevServer,
    folder: string,
  ) {
    const { base, logger } = vite.config;
    this.viewerPath = base + VIEWER_PATH.slice(1);
    this.filesPath = `${base}__bundles/`;
    this.workspace = new Workspace(folder, (text) => logger.warn(`three-bundles: ${text}`), this.filesPath);
    this.changes = new Changes(`${this.viewerPath}events`);
  }

  async start(): Promise<void> {
    const { vite, changes } = this;
    this.watcher = await followSaves(this.workspace, {
      announce: (files) => (changes.announce(files), this.reloadIfStale()),
    });
    vite.middlewares.use((request, response, next) => this.route(request, response, next));
    vite.environments.client.hot.on(FAILURE_EVENT, (message: unknown, client) => {
      this.hasFailedImport = true;
      client.send({ type: 'error', err: { message: String(message), stack: '', plugin: 'three-bundles' } });
    });
    const { printUrls } = vite;
    vite.printUrls = () => {
      printUrls.call(vite);
      const [origin] = vite.resolvedUrls?.local ?? [];
      if (origin) vite.config.logger.info(`  ➜  Bundles: ${new URL(this.viewerPath, origin).href}`);
    };
  }

  async close(): Promise<void> {
    this.changes.close();
    await this.watcher?.close();
  }

  addressesCode(): string {
    this.addresses = this.listAddresses();
    return `export const bundles = ${this.addresses}, variants = undefined;`;
  }

  /** As in a build, a bundle answers to its name alone, and to its path. */
  private listAddresses(): string {
    const { root, folders } = this.workspace;
    const pairs = folders.flatMap((folder) =>
      [basename(folder), relative(root, folder).replaceAll(sep, '/')].map((name) => [
        name,
        this.workspace.urlOf(folder),
      ]),
    );
    return literal(Object.fromEntries(pairs));
  }

  /** A page cannot take in a new bundle, nor run again a module whose import has failed. */
  private reloadIfStale(): void {
    const { moduleGraph, hot } = this.vite.environments.client;
    const module = moduleGraph.getModuleById(ADDRESSES_ID);
    if (!module || (!this.hasFailedImport && this.addresses === this.listAddresses())) return;
    this.hasFailedImport = false;
    moduleGraph.invalidateModule(module);
    hot.send({ type: 'full-reload' });
  }

  private route(request: IncomingMessage, response: ServerResponse, next: () => void): void {
    const url = new URL(`http://localhost/${request.url?.replace(/^[/\\]+/, '')}`);
    const path = decodePath(url.pathname);
    const under = (prefix: string): string | undefined =>
      path.startsWith(decodePath(prefix)) ? path.slice(decodePath(prefix).length) : undefined;
    const answer = (send: () => Promise<void>): void => {
      response.setHeader('Cache-Control', 'no-cache').setHeader('X-Content-Type-Options', 'nosniff');
      this.changes.middleware(request, response, () => void send().catch(sendFailure(response)));
    };
    const [file, viewerFile] = [under(this.filesPath), under(this.viewerPath)];
    // Vite would treat a decoder's script as a module, and refuses files of a package that is linked from elsewhere.
    const [, decoder] = /\/dist\/esm\/decoders\/((?:draco|basis)_[\w.]+)$/.exec(url.pathname) ?? [];
    if (file !== undefined)
      answer(() => answerFile(this.workspace, file, url.searchParams, request, response));
    else if (viewerFile !== undefined)
      answer(() => answerViewer(this.workspace, viewerFile, url.searchParams, request, response));
    else if (decoder)
      answer(() => sendFile(request, response, fileUnder(join(LIBRARY_FOLDER, 'decoders'), decoder)));
    else if (`${url.pathname}/` === this.viewerPath)
      response.writeHead(302, { Location: this.viewerPath }).end();
    else next();
  }
}
