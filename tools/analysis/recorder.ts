import { labelOf, type Place } from '../../lib/locate/place.js';
import { stampOf, type CheckedFiles } from './checked-files.js';
import type { TargetFinding } from './findings.js';
import type { Examination } from './memory.js';
import type { FileReport } from './report.js';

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
