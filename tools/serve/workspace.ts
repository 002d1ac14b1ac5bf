import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, relative, sep } from 'node:path';
import { ignore } from '../../lib/base/error.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { encodePath } from '../../lib/names/paths.js';
import { bundleName } from '../../lib/names/reference.js';
import type { BundleReport, ListedFile } from '../analysis/report.js';
import { sizesOf } from '../analysis/sizes.js';
import { findBundles, findPacks } from '../disk/find-bundles.js';
import { BundleFolder } from '../disk/folder.js';
import { computeIndex, type FreshIndex } from '../disk/indexer.js';
import { isWithin, realPathOf, type Access } from '../disk/listing.js';
import { readPackFile } from '../disk/pack-file.js';
import { writeAtomically } from '../system/safe-files.js';
import { describeError } from '../system/terminal.js';
import type { ListedBundle, OptimizedState } from './api.js';
import { OptimizedPacks } from './optimized-packs.js';
import { Reports } from './reports.js';
import { isServed } from './static-files.js';

/** The bundles under a server's root, with their indexes and reports kept up to date. */
export class Workspace {
  readonly root: string;
  readonly access: Required<Access>;
  readonly optimized: OptimizedPacks;
  folders: readonly string[] = [];
  private readonly reports: Reports;
  /** Each folder's fresh index, for as long as none of its files changes. */
  private readonly indexes = new Map<string, Promise<FreshIndex | undefined>>();

  /** `mount` is the URL path at which the server has the root. */
  constructor(
    root: string,
    warn: (message: string) => void,
    private readonly mount = '/',
  ) {
    this.root = realPathOf(new BundleFolder(root).root);
    const warned = new Set<string>();
    this.access = {
      mayRead: (file) => isServed(this.root, file),
      warn: (message) => {
        if (!warned.has(message)) warn(message);
        warned.add(message);
      },
    };
    this.optimized = new OptimizedPacks(this.access);
    this.reports = new Reports({ ...this.access, indexOf: (folder) => this.freshIndex(folder) });
  }

  /** Takes note of files that have changed, given by absolute path. */
  async refresh(changed: readonly string[] = []): Promise<void> {
    this.folders = findBundles(this.root, this.access);
    this.reports.expire();
    this.optimized.forget(changed);
    for (const folder of this.indexes.keys())
      if (changed.some((file) => isWithin(folder, file))) this.indexes.delete(folder);
    for (const folder of this.folders) await this.freshIndex(folder);
  }

  /** Whether a file is an index that holds no news, as one that `refresh` has just written does. */
  async isKnownIndex(file: string): Promise<boolean> {
    const known = basename(file) === INDEX_FILE ? await this.indexes.get(dirname(file)) : undefined;
    if (!known) return false;
    const stored = await readFile(file).catch(ignore);
    return stored?.equals(known.bytes) ?? false;
  }

  /** The fresh index that stands in for a file, if that is a bundle's index or a link to one. */
  async indexAt(file: string): Promise<Uint8Array | undefined> {
    const path = [file, realPathOf(file)].find(
      (one) => basename(one) === INDEX_FILE && this.folders.includes(dirname(one)),
    );
    return path === undefined ? undefined : (await this.freshIndex(dirname(path)))?.bytes;
  }

  urlOf(file: string): string {
    return this.mount + encodePath(relative(this.root, file).replaceAll(sep, '/'));
  }

  /** The folders, and then the packs. Packs are not watched, so they are looked for each time. */
  bundles(): ListedBundle[] {
    const packs = findPacks(this.root, this.access).map((file) => ({
      name: bundleName(basename(file)),
      url: this.bundleUrlOf(file),
      pack: `${this.urlOf(file)}?saved=${statSync(file).mtimeMs}`,
    }));
    return [
      ...this.folders.map((folder) => ({ name: basename(folder), url: this.bundleUrlOf(folder) })),
      ...packs,
    ];
  }

  /** A bundle that cannot be listed has none. Its report says why. */
  async files(url: string): Promise<ListedFile[] | undefined> {
    const target = this.targetAt(url);
    return target === undefined ? undefined : listFiles(target, this.access).catch(() => []);
  }

  async report(url: string): Promise<BundleReport | undefined> {
    const target = this.targetAt(url);
    return target === undefined ? undefined : this.reports.on(target, this.folders);
  }

  optimizedState(url: string): OptimizedState | undefined {
    const folder = this.folders.find((candidate) => this.bundleUrlOf(candidate) === url);
    return folder === undefined ? undefined : this.optimized.stateOf(folder);
  }

  private bundleUrlOf(target: string): string {
    return this.urlOf(target).replace(/\/?$/, '/');
  }

  private targetAt(url: string): string | undefined {
    const isAtUrl = (target: string): boolean => this.bundleUrlOf(target) === url;
    return this.folders.find(isAtUrl) ?? findPacks(this.root, this.access).find(isAtUrl);
  }

  /** Nothing for a folder that is no bundle, or whose index cannot be read. */
  private freshIndex(folder: string): Promise<FreshIndex | undefined> | undefined {
    if (this.folders.includes(folder) && !this.indexes.has(folder))
      this.indexes.set(folder, this.reindex(folder));
    return this.indexes.get(folder);
  }

  /** A folder that cannot be written to is still served with a fresh index. */
  private async reindex(path: string): Promise<FreshIndex | undefined> {
    let index;
    try {
      const folder = new BundleFolder(path, this.access);
      index = await computeIndex(folder);
      if (index.state !== 'fresh' && !index.isPartial) {
        writeAtomically(folder.locate(INDEX_FILE), index.bytes);
        index.state = 'fresh';
      }
    } catch (error) {
      this.access.warn(describeError(error));
    }
    return index;
  }
}

/** What can be said of the files in a folder or a pack without loading any. */
async function listFiles(target: string, access: Access): Promise<ListedFile[]> {
  if (statSync(target).isDirectory()) {
    const folder = new BundleFolder(target, access);
    return folder.paths().map((path) => ({ path, kind: kindOf(path), size: folder.sizeOf(path) }));
  }
  const stored = readPackFile(target).filter(({ id }) => id !== INDEX_FILE);
  const sizes = await sizesOf(stored);
  return stored.map(({ id }, at) => ({ path: id, kind: kindOf(id), size: sizes[at].size }));
}
