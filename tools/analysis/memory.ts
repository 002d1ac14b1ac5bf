import type { TargetFinding } from './findings.js';
import type { FileReport } from './report.js';

/** One file's reference to another. */
export interface Link {
  from: { url: string; label: string };
  to: { url: string; label: string };
}

/** All that came of loading one file, with the files that it needs. */
export interface Examination {
  figures: Partial<FileReport>;
  findings: TargetFinding[];
  links: Link[];
  /** By URL, the state of each file that was read or looked for. */
  stamps: Map<string, string>;
  /** A hash of the bundles' and files' names, if one that comes or goes elsewhere could change the outcome. */
  layout?: string;
}

/** What one analysis leaves for the next, so that a file is loaded again only if it, or one that it needs, has changed. */
export class Memory {
  /** By the file's URL. */
  examinations = new Map<string, Examination>();
  /** Sizes under brotli, by the hash of the content. */
  readonly compressed = new Map<string, number>();

  /** A file's last examination, if that would still come out the same. */
  recall(url: string, layout: string, stampOf: (url: string) => string): Examination | undefined {
    const known = this.examinations.get(url);
    if (!known || (known.layout ?? layout) !== layout) return undefined;
    return [...known.stamps].every(([other, stamp]) => stampOf(other) === stamp) ? known : undefined;
  }
}
