import type { AnalysisOptions } from '../analysis/analysis.js';
import { Memory } from '../analysis/memory.js';
import type { BundleReport } from '../analysis/report.js';

/** What `check` and `inspect` would say of a server's bundles. After a save, only what that affects is analysed. */
export class Reports {
  private readonly memory = new Memory();
  private current?: Promise<Map<string, BundleReport>>;
  /** One analysis at a time, so that each starts from all that the last one found. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: AnalysisOptions) {}

  expire(): void {
    this.current = undefined;
  }

  /** `target` is one of the folders or a pack. The folders are read together, as one may use another's files. */
  async on(target: string, folders: readonly string[]): Promise<BundleReport | undefined> {
    if (!folders.includes(target)) return (await this.analyze([target]))[0];
    if (!this.current) {
      this.current = this.queue
        .then(() => this.analyze(folders, this.memory))
        .then((reports) => new Map(reports.map((report, at) => [folders[at], report])));
      this.queue = Promise.allSettled([this.current]);
    }
    return (await this.current).get(target);
  }

  private async analyze(targets: readonly string[], memory?: Memory): Promise<BundleReport[]> {
    const { analyze } = await import('../analysis/analyze.js');
    return analyze(targets, { ...this.options, compress: true, memory });
  }
}
