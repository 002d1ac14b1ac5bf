import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf } from '../../lib/base/error.js';
import type { BundleReport } from '../analysis/report.js';
import { BundleFolder } from '../disk/folder.js';
import { contentHash } from '../disk/indexer.js';
import { isWithin, type Access } from '../disk/listing.js';
import { SETTINGS_FILE, readSettings } from '../settings/settings.js';
import { withTemporaryFolder } from '../system/safe-files.js';
import type { OptimizedState } from './api.js';

interface Build {
  state: OptimizedState;
  bytes?: Uint8Array;
}

/** What `pack --optimize` gives for each bundle. It is made when first asked for, and kept in memory until a save. */
export class OptimizedPacks {
  private readonly builds = new Map<string, Build>();
  /** One build at a time, since each uses every core. */
  private queue = Promise.resolve();

  constructor(private readonly access: Access) {}

  /** Starts the build if there is none. */
  stateOf(folder: string): OptimizedState {
    const known = this.builds.get(folder);
    if (known) return known.state;
    const build: Build = { state: { step: 'waiting', done: 0, total: 1 } };
    this.builds.set(folder, build);
    this.queue = this.queue
      .then(() => (this.builds.get(folder) === build ? this.make(folder, build) : undefined))
      .catch((error: unknown) => void (build.state = { failure: messageOf(error) }));
    return build.state;
  }

  bytesOf(hash: string): Uint8Array | undefined {
    return [...this.builds.values()].find(({ state }) => 'hash' in state && state.hash === hash)?.bytes;
  }

  /** Drops the packs that these files, given by absolute path, have a part in. */
  forget(changed: readonly string[]): void {
    for (const folder of this.builds.keys()) {
      if (changed.some((file) => isWithin(folder, file) || basename(file) === SETTINGS_FILE))
        this.builds.delete(folder);
    }
  }

  private async make(path: string, build: Build): Promise<void> {
    const [{ packFolder }, { withRunner }] = await Promise.all([
      import('../pack/packer.js'),
      import('../jobs/runner.js'),
    ]);
    const folder = new BundleFolder(path, this.access);
    const settings = await readSettings(path);
    const progress = (step: string) => (done: number, total: number) => {
      if (!('failure' in build.state)) build.state = { step, done, total };
    };
    const { bytes, report } = await withRunner({}, (runner) =>
      packFolder(folder, { optimize: true }, { runner, settings, progress }),
    );
    const contents = await reportOn(folder.name, bytes);
    build.bytes = bytes;
    build.state = { hash: contentHash(bytes, 12), report: contents, raw: report?.raw ?? [] };
  }
}

/** The analysis reads from disk, so the pack lies there for as long as that takes. */
async function reportOn(name: string, pack: Uint8Array): Promise<BundleReport> {
  const { analyze } = await import('../analysis/analyze.js');
  return withTemporaryFolder(async (folder) => {
    const file = join(folder, `${name}.prwb`);
    writeFileSync(file, pack);
    const [report] = await analyze([file], { compress: true, mayRead: (read) => read === file });
    // They would be of the other bundles, which are not beside it here.
    return { ...report, findings: [] };
  });
}
