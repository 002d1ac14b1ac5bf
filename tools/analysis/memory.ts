import { labelOf, type Place } from '../../lib/locate/place.js';
import { stampOf, type CheckedFiles } from './checked-files.js';
import type { TargetFinding } from './findings.js';
import type { FileReport } from './report.js';

/** One file's reference to another. */
export interface FileLink {
  from: { url: string; label: string };
  to: { url: string; label: string };
}

/** All that came of loading one file, with the files that it needs. */
export interface Examination {
  figures: Partial<FileReport>;
  findings: TargetFinding[];
  links: FileLink[];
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

/** Notes what the loader finds, follows and reads, as part of the examination that is under way. */
export class Recorder {
  /** The findings that were made while no file was being examined. */
  readonly otherFindings: TargetFinding[] = [];
  private examination?: Examination;

  constructor(private readonly files: CheckedFiles) {}

  /** All that is noted while `load` runs for the file at this URL. One call at a time. */
  async record(url: string, load: () => Promise<Partial<FileReport>>): Promise<Examination> {
    const examination: Examination = { figures: {}, findings: [], links: [], stamps: new Map() };
    this.examination = examination;
    this.noteRead(url);
    examination.figures = await load();
    this.examination = undefined;
    return examination;
  }

  noteFinding(finding: TargetFinding): void {
    (this.examination?.findings ?? this.otherFindings).push(finding);
  }

  noteLink(from: Place, to: Place): void {
    this.examination?.links.push({
      from: { url: from.url, label: labelOf(from) },
      to: { url: to.url, label: labelOf(to) },
    });
    this.noteRead(to.url);
  }

  noteRead(url: string): void {
    const stamps = this.examination?.stamps;
    if (stamps?.has(url) === false) stamps.set(url, stampOf(this.files, url));
  }
}
