import type { BundleError } from '../../lib/base/error.js';
import type { Warning } from '../../lib/base/warning.js';
import { decodeText } from '../../lib/formats/text.js';
import { loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { fileName } from '../../lib/names/paths.js';
import type { CheckedFiles, Subject } from './checked-files.js';
import type { Finding } from './report.js';

/** A finding, and the folder or pack in whose report it belongs. */
export interface TargetFinding {
  target: string;
  finding: Finding;
}

/** Turns the loader's errors and warnings into findings, at the file and line where each can be mended. */
export class Findings {
  constructor(
    private readonly files: CheckedFiles,
    private readonly whyUnchecked: (error: BundleError) => string | undefined,
    private readonly loaded: ReadonlySet<string>,
    private readonly onFinding: (finding: TargetFinding) => void,
  ) {}

  /** `words` are what the file says at the fault, by which its line is found. */
  add(
    severity: Finding['severity'],
    code: string,
    subject: Subject,
    message: string,
    words?: string | number,
  ): void {
    const line = typeof words === 'string' ? lineOf(subject, words) : words;
    const finding = { severity, code, file: subject.label, line, message };
    this.onFinding({ target: subject.target, finding });
  }

  /** `from` is the file that was being loaded, or that wrote the reference. */
  addError(error: BundleError, from: Subject): void {
    const { code, ref, url, problem, details } = error;
    const [link] = details.links ?? [];
    const writer = (link && this.files.get(link.url)) ?? from;
    const reason = this.whyUnchecked(error);
    if (reason)
      return this.add('warning', 'NOT_CHECKED', writer, `${ref} is not checked: it ${reason}.`, ref);
    const atFault = code === 'CYCLE' || code === 'NOT_FOUND' ? undefined : this.files.get(url);
    // Such a file may be an artist's source that nothing loads, or be meant for a reader that the app registers.
    if (atFault && loadsByNameOnly(atFault.label) && !this.loaded.has(atFault.label))
      return this.add(
        'warning',
        'NOT_CHECKED',
        atFault,
        `It would not load, unless the app has a reader of its own: it ${problem}`,
      );
    if (atFault)
      return this.add('error', code, atFault, `It ${problem}`, details.line ?? lastKeyOf(details.field));
    const cycle = code === 'CYCLE' ? details.links?.map(({ label }) => label).reverse() : undefined;
    const message = cycle?.length ? `${ref} closes a cycle: ${cycle.join(' → ')}.` : `${ref} ${problem}`;
    this.add('error', code, writer, message, ref);
  }

  addWarning({ code, url, message, details = {} }: Warning): void {
    const { written, suggestion, found, problem } = details;
    const subject = this.files.get(url);
    if (!subject || code === 'REST_POSE' || code === 'STALE_INDEX') return;
    if (code === 'MISSING_FILE' && /\.gl(tf|b)$/i.test(subject.label) && /^(\/|https?:)/.test(written ?? ''))
      return this.add(
        'warning',
        'NOT_CHECKED',
        subject,
        `${written} is not checked: it is an address on the site.`,
        written,
      );
    // What a browser forgives is still an error here, where it is surely not what the author meant.
    const isSlip = code === 'UNKNOWN_KEY' && suggestion !== undefined;
    const isCase = code === 'GUESSED_PATH' && differsInCase(found, written);
    const text = problem ? `It ${problem}` : message;
    const isError = (isSlip || isCase || code === 'MISSING_FILE') && !loadsByNameOnly(subject.label);
    const severity = isError ? 'error' : 'warning';
    this.add(
      severity,
      isCase ? 'LETTER_CASE' : code,
      subject,
      isCase ? `${text} The names differ only in letter case.` : text,
      written,
    );
  }
}

/** Those of one folder or pack, each once, by file and line. */
export function findingsOf(target: string, all: readonly TargetFinding[]): Finding[] {
  const own = all.filter((one) => one.target === target).map(({ finding }) => finding);
  return [...new Map(own.map((finding) => [`${finding.file} ${finding.message}`, finding])).values()].sort(
    (a, b) => (a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : a.file < b.file ? -1 : 1),
  );
}

function differsInCase(found = '', written = ''): boolean {
  const [real, name] = [fileName(found), written.replace(/^.*[/\\!]/, '')];
  return real !== name && real.toLowerCase() === name.toLowerCase();
}

/** `position`, of `children[2].position`. */
const lastKeyOf = (field?: string): string | undefined => field?.split('.').at(-1)?.split('[')[0];

function lineOf({ bytes }: Subject, words: string): number | undefined {
  let lines: string[];
  try {
    lines = bytes ? decodeText(bytes).split('\n') : [];
  } catch {
    return undefined;
  }
  const name = words.replace(/^.*[/\\!]/, '');
  const isComment = (line: string): boolean => /^\s*(\/\/|\/?\*|#(?!\s*include))/.test(line);
  for (const spelling of [`"${words}"`, `'${words}'`, `${words}:`, words, name, encodeURIComponent(name)]) {
    const at = lines.findIndex((line) => line.includes(spelling) && !isComment(line));
    if (at >= 0) return at + 1;
  }
  return undefined;
}
