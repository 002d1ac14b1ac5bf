import type { BundleError } from '../../lib/base/error.js';
import { decodeText, type Bytes } from '../../lib/formats/text.js';
import type { Warning } from '../../lib/base/warning.js';
import type { Finding } from './report.js';

/** What the findings need to know of a file. */
export interface Subject {
  label: string;
  bytes?: Bytes;
}

/** Turns the loader's errors and warnings into findings: each once, at the file and line where it can be mended. */
export class Findings {
  private readonly found = new Map<string, Finding>();

  constructor(
    private readonly subjectAt: (url: string) => Subject | undefined,
    private readonly whyUnchecked: (error: BundleError) => string | undefined,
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
    this.found.set(`${subject.label} ${message}`, { severity, code, file: subject.label, line, message });
  }

  /** `from` is the file that was being loaded, or that wrote the reference. */
  addError(error: BundleError, from: Subject): void {
    const { code, ref, url, problem, details } = error;
    const [referrer] = details.referrers ?? [];
    const writer = (referrer && this.subjectAt(referrer.url)) ?? from;
    const reason = this.whyUnchecked(error);
    if (reason)
      return this.add('warning', 'NOT_CHECKED', writer, `${ref} is not checked: it ${reason}.`, ref);
    const atFault = code === 'CYCLE' || code === 'NOT_FOUND' ? undefined : this.subjectAt(url);
    if (atFault) return this.add('error', code, atFault, `It ${problem}`, details.line ?? quotedIn(problem));
    const cycle =
      code === 'CYCLE'
        ? details.referrers
            ?.map(({ label }) => label)
            .reverse()
            .join(' → ')
        : undefined;
    this.add('error', code, writer, cycle ? `${ref} closes a cycle: ${cycle}.` : `${ref} ${problem}`, ref);
  }

  addWarning({ code, url, message, written }: Warning): void {
    const subject = this.subjectAt(url);
    if (!subject || code === 'REST_POSE' || code === 'STALE_INDEX') return;
    // What a browser forgives is still an error here, where it is surely not what the author meant.
    const isSlip = code === 'UNKNOWN_KEY' && message.includes('Did you mean');
    const isCase = code === 'GUESSED_PATH' && differsInCase(message, written);
    const text = message.startsWith(`${subject.label} `)
      ? `It${message.slice(subject.label.length)}`
      : message;
    const severity = isSlip || isCase || code === 'MISSING_FILE' ? 'error' : 'warning';
    this.add(
      severity,
      isCase ? 'LETTER_CASE' : code,
      subject,
      isCase ? `${text} The names differ only in letter case.` : text,
      written,
    );
  }

  /** Those of one bundle, by file and line. */
  of(bundle: string): Finding[] {
    return [...this.found.values()]
      .filter(({ file }) => file === bundle || file.startsWith(`${bundle}/`))
      .sort((a, b) => (a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : a.file < b.file ? -1 : 1));
  }
}

function differsInCase(message: string, written = ''): boolean {
  const name = `/${written.replace(/^.*[/\\!]/, '')} is used instead`;
  return !message.includes(name) && message.toLowerCase().includes(name.toLowerCase());
}

/** The field that a message is about is the last step of its last quoted path: `for "children[2].position"`. */
const quotedIn = (problem: string): string | undefined =>
  /(?:for|chunk|uniform) "(?:[^"]*\.)?([^".[]+)/.exec(problem)?.[1];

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
