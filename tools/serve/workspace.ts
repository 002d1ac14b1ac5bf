import { statSync } from 'node:fs';
import { basename, dirname, relative, sep } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { encodePath } from '../../lib/names/paths.js';
import { bundleName } from '../../lib/names/reference.js';
import type { BundleReport } from '../analysis/report.js';
import { findBundles, findPacks } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import { computeIndex } from '../bundle/indexer.js';
import { realPathOf, type Access } from '../bundle/listing.js';
import { describeError } from '../system/terminal.js';
import { writeAtomically } from '../system/write-file.js';
import type { ListedBundle, OptimizedState } from './api.js';
import { OptimizedPacks } from './optimized-packs.js';
import { isServed } from './static-files.js';

/** The bundles under a server's root, with their indexes and reports kept up to date. */
export class Workspace {
  readonly root: string;
  readonly access: Required<Access>;
  readonly optimized: OptimizedPacks;
  private folders: string[] = [];
  private reports?: Promise<Map<string, BundleReport>>;
  /** Each folder's fresh index, for as long as none of its files changes. */
  private readonly indexes = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(root: string, warn: (message: string) => void) {
    this.root = realPathOf(new BundleFolder(root).root);
    const warned = new Set<string>();
    this.access = {
      mayRead: (file) => isServed(this.root, file),
      warn: (message) => void (warned.has(message) || (warned.add(message), warn(message))),
    };
    this.optimized = new OptimizedPacks(this.access);
  }

  /** Takes note of files that have changed, given by absolute path. */
  async refresh(changed: readonly string[] = []): Promise<void> {
    this.folders = findBundles(this.root, this.access);
    this.reports = undefined;
    this.optimized.forget(changed);
    for (const folder of this.indexes.keys())
      if (changed.some((file) => file.startsWith(folder))) this.indexes.delete(folder);
    for (const folder of this.folders) await this.index(folder);
  }

  /** Nothing for a folder that is no bundle, or whose index cannot be read. */
  index(folder: string): Promise<Uint8Array | undefined> | undefined {
    if (this.folders.includes(folder) && !this.indexes.has(folder))
      this.indexes.set(folder, this.reindex(folder));
    return this.indexes.get(folder);
  }

  /** The fresh index that stands in for a file, if that is a bundle's index or a link to one. */
  async indexAt(file: string): Promise<Uint8Array | undefined> {
    const path = [file, realPathOf(file)].find(
      (one) => basename(one) === INDEX_FILE && this.folders.includes(dirname(one)),
    );
    return path === undefined ? undefined : this.index(dirname(path));
  }

  urlOf(file: string): string {
    return `/${encodePath(relative(this.root, file).replaceAll(sep, '/'))}`;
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

  /** All folders are read together, so that a file which only another bundle uses is not called unused. */
  async report(url: string): Promise<BundleReport | undefined> {
    const { folders } = this;
    const urls = folders.map((folder) => this.bundleUrlOf(folder));
    if (urls.includes(url)) {
      this.reports ??= this.analyze(folders).then(
        (reports) => new Map(reports.map((report, at) => [urls[at], report])),
      );
      return (await this.reports).get(url);
    }
    const pack = findPacks(this.root, this.access).find((file) => this.bundleUrlOf(file) === url);
    return pack === undefined ? undefined : (await this.analyze([pack]))[0];
  }

  optimizedState(url: string): OptimizedState | undefined {
    const folder = this.folders.find((candidate) => this.bundleUrlOf(candidate) === url);
    return folder === undefined ? undefined : this.optimized.stateOf(folder);
  }

  private bundleUrlOf(target: string): string {
    return this.urlOf(target).replace(/\/?$/, '/');
  }

  private async analyze(targets: readonly string[]): Promise<BundleReport[]> {
    const { analyze } = await import('../analysis/analyze.js');
    return analyze(targets, { compress: true, ...this.access });
  }

  /** A folder that cannot be written to is still served with a fresh index. */
  private async reindex(path: string): Promise<Uint8Array | undefined> {
    let bytes;
    try {
      const folder = new BundleFolder(path, this.access);
      const index = await computeIndex(folder);
      bytes = index.bytes;
      if (index.state !== 'fresh' && !index.isPartial) writeAtomically(folder.locate(INDEX_FILE), bytes);
    } catch (error) {
      this.access.warn(describeError(error));
    }
    return bytes;
  }
}
