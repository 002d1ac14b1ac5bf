import type { FileReport, Finding } from './report.js';

/** One file's reference to another. */
export interface Link {
  from: { url: string; label: string };
  to: { url: string; label: string };
}

/** All that came of loading one file, with the files that it needs. */
export interface Examination {
  figures: Partial<FileReport>;
  findings: Finding[];
  links: Link[];
  /** By URL, the state of each file that was read or looked for. */
  stamps: Map<string, string>;
  /** The names that the bundles had, if a file that comes or goes elsewhere could change the outcome. */
  names?: string;
}

/** What one analysis leaves for the next, so that a file is loaded again only if it, or one that it needs, has changed. */
export class Memory {
  /** By the file's URL. */
  examinations = new Map<string, Examination>();
  /** Sizes under brotli, by the hash of the content. */
  readonly compressed = new Map<string, number>();

  /** A file's last examination, if that would still come out the same. */
  recall(url: string, names: string, stampOf: (url: string) => string): Examination | undefined {
    const known = this.examinations.get(url);
    if (!known || (known.names ?? names) !== names) return undefined;
    return [...known.stamps].every(([other, stamp]) => stampOf(other) === stamp) ? known : undefined;
  }
}
