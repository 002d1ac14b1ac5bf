import { BundleError, messageOf } from '../../lib/base/error.js';

/** Where a command writes. Tests pass their own. */
export interface StandardStreams {
  stdout: { write(text: string): unknown };
  stderr: { write(text: string): unknown; isTTY?: boolean; columns?: number };
}

export type OnStep = (done: number, total: number) => void;

/** Work that is over sooner than this needs no bar. */
const PATIENCE_MS = 250;
const LOG_MS = 5000;
const BAR_CELLS = 24;

/** Control characters, line breaks, and the marks that turn the direction of text round. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (char: string): string =>
  char < ' ' ? JSON.stringify(char).slice(1, -1) : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A file's name can hold any of them, and would then forge a line or command the terminal. */
const printable = (text: string): string => text.replace(UNPRINTABLE, escaped);

/** An error as one line. */
export function describeError(error: unknown): string {
  if (!(error instanceof BundleError)) return messageOf(error);
  const message = error.message.replace(/\n {2}(at|needed by) /g, ' | $1 ');
  return error.code === 'LIMIT' ? `LIMIT: ${message}` : message;
}

/** Each call writes one line, whatever is in its text. */
export class Terminal {
  exitCode = 0;
  private barShown = false;
  private readonly noted = new Set<string>();
  /** Those of the progress bars that have not reached their end. */
  private readonly timers = new Set<NodeJS.Timeout>();

  constructor(private readonly streams: StandardStreams) {}

  print(line = ''): void {
    this.clearBar();
    this.streams.stdout.write(`${printable(line)}\n`);
  }

  json(value: unknown): void {
    this.clearBar();
    const lines = JSON.stringify(value, null, 2).split('\n');
    this.streams.stdout.write(`${lines.map(printable).join('\n')}\n`);
  }

  warn(line: string): void {
    this.clearBar();
    this.streams.stderr.write(`${printable(line)}\n`);
  }

  /** A warning that is shown once, however often a folder is read. */
  readonly note = (message: string): void => {
    if (!this.noted.has(message)) this.warn(`warning: ${message}`);
    this.noted.add(message);
  };

  /** Also ends the progress of the work that has failed, since a command that watches goes on. */
  fail(line: string): void {
    for (const timer of this.timers) clearInterval(timer);
    this.timers.clear();
    this.warn(line);
    this.exitCode = 1;
  }

  /** A progress bar on a terminal. In a pipe or a log, a line now and then while a step goes on. */
  readonly progress = (label: string): OnStep => {
    const { stderr } = this.streams;
    const started = performance.now();
    let counts = [0, 0];
    let next = started + (stderr.isTTY ? PATIENCE_MS : LOG_MS);
    let timer: NodeJS.Timeout | undefined;
    const show = (): void => {
      const now = performance.now();
      if (now < next) return;
      next = now + (stderr.isTTY ? 50 : LOG_MS);
      const [done, total] = counts;
      const text = `${done}/${total} ${printable(label)}, ${Math.round((now - started) / 1000)} s`;
      if (!stderr.isTTY) return void stderr.write(`${text}\n`);
      const bar = '█'.repeat(Math.round((BAR_CELLS * done) / total)).padEnd(BAR_CELLS, '░');
      stderr.write(`\r${`${bar} ${text}`.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
      this.barShown = true;
    };
    return (done, total) => {
      counts = [done, total];
      // One long step on another thread still shows that time is passing.
      timer ??= setInterval(show, PATIENCE_MS).unref();
      this.timers.add(timer);
      if (done < total) return show();
      clearInterval(timer);
      this.timers.delete(timer);
      this.clearBar();
    };
  };

  private clearBar(): void {
    if (this.barShown) this.streams.stderr.write('\r\x1b[K');
    this.barShown = false;
  }
}

/** Something that the user can put right. It is shown as its message alone. */
export class UsageError extends Error {}
