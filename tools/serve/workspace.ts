import { realpathSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { encodePath } from '../../lib/names/paths.js';
import type { BundleReport } from '../analysis/report.js';
import { findBundles } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import { computeIndex } from '../bundle/indexer.js';
import { writeAtomically } from '../system/write-file.js';
import { isInside } from './static-files.js';

/** The bundles under a server's root, with their indexes and reports kept up to date. */
export class Workspace {
  readonly root: string;
  private folders: string[] = [];
  private reports?: Promise<Map<string, BundleReport>>;
  /** Each folder's fresh index, for as long as none of its files changes. */
  private readonly indexes = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(
    root: string,
    private readonly warn: (message: string) => void,
  ) {
    this.root = realpathSync(new BundleFolder(root).root);
  }

  /** Takes note of files that have changed, given by absolute path. */
  async refresh(changed: readonly string[] = []): Promise<void> {
    this.folders = findBundles(this.root);
    this.reports = undefined;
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

  bundles(): { name: string; url: string }[] {
    return this.folders.map((folder) => ({
      name: basename(folder),
      url: this.urlOf(folder).replace(/\/?$/, '/'),
    }));
  }

  /** All bundles are read together, so that a file which only another bundle uses is not called unused. */
  async report(url: string): Promise<BundleReport | undefined> {
    const { folders } = this;
    const urls = this.bundles().map((bundle) => bundle.url);
    if (!urls.includes(url)) return undefined;
    this.reports ??= import('../analysis/analyze.js').then(async ({ analyze }) => {
      const reports = await analyze(folders, {
        compress: true,
        mayRead: (file) => isInside(this.root, file),
      });
      return new Map(reports.map((report, at) => [urls[at], report]));
    });
    return (await this.reports).get(url);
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
