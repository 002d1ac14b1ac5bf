import { realpathSync, statSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { encodePath } from '../../lib/names/paths.js';
import { bundleName } from '../../lib/names/reference.js';
import type { BundleReport } from '../analysis/report.js';
import { findBundles, findPacks } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import { computeIndex } from '../bundle/indexer.js';
import { writeAtomically } from '../system/write-file.js';
import type { ListedBundle, OptimizedState } from './api.js';
import { OptimizedPacks } from './optimized-packs.js';
import { isInside } from './static-files.js';

/** The bundles under a server's root, with their indexes and reports kept up to date. */
export class Workspace {
  readonly root: string;
  readonly optimized: OptimizedPacks;
  private folders: string[] = [];
  private reports?: Promise<Map<string, BundleReport>>;
  /** Each folder's fresh index, for as long as none of its files changes. */
  private readonly indexes = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(
    root: string,
    private readonly warn: (message: string) => void,
  ) {
    this.root = realpathSync(new BundleFolder(root).root);
    this.optimized = new OptimizedPacks(this.root);
  }

  /** Takes note of files that have changed, given by absolute path. */
  async refresh(changed: readonly string[] = []): Promise<void> {
    this.folders = findBundles(this.root);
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

  urlOf(file: string): string {
    return `/${encodePath(relative(this.root, file).replaceAll(sep, '/'))}`;
  }

  /** The folders, and then the packs. Packs are not watched, so they are looked for each time. */
  bundles(): ListedBundle[] {
    const packs = findPacks(this.root).map((file) => ({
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
    const pack = findPacks(this.root).find((file) => this.bundleUrlOf(file) === url);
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
    return analyze(targets, { compress: true, mayRead: (file) => isInside(this.root, file) });
  }

  /** A folder that cannot be written to is still served with a fresh index. */
  private async reindex(path: string): Promise<Uint8Array | undefined> {
    let bytes;
    try {
      const folder = new BundleFolder(path);
      const index = await computeIndex(folder);
      bytes = index.bytes;
      if (index.state !== 'fresh') writeAtomically(folder.locate(INDEX_FILE), bytes);
    } catch (error) {
      this.warn(messageOf(error));
    }
    return bytes;
  }
}
