/** Where a command writes. Tests pass their own. */
export interface Streams {
  stdout: { write(text: string): unknown };
  stderr: { write(text: string): unknown; isTTY?: boolean; columns?: number };
}

export type OnStep = (done: number, total: number) => void;

/** Work that is over sooner than this needs no bar. */
const PATIENCE_MS = 250;
const BAR_CELLS = 24;

/** A file's name can hold control characters, which a terminal would obey. */
const printable = (text: string): string =>
  text.replace(/[^\P{Cc}\n\t]/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );

export class Terminal {
  exitCode = 0;
  private barShown = false;

  constructor(private readonly streams: Streams) {}

  print(line = ''): void {
    this.clearBar();
    this.streams.stdout.write(`${printable(line)}\n`);
  }

  json(value: unknown): void {
    this.clearBar();
    this.streams.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
  }

  warn(line: string): void {
    this.clearBar();
    this.streams.stderr.write(`${printable(line)}\n`);
  }

  fail(line: string): void {
    this.warn(line);
    this.exitCode = 1;
  }

  /** A progress bar on a terminal, and nothing in a pipe. */
  progress(label: string): OnStep {
    const { stderr } = this.streams;
    let next = performance.now() + PATIENCE_MS;
    return (done, total) => {
      if (done >= total) return this.clearBar();
      if (!stderr.isTTY || performance.now() < next) return;
      next = performance.now() + 50;
      const bar = '█'.repeat(Math.round((BAR_CELLS * done) / total)).padEnd(BAR_CELLS, '░');
      stderr.write(
        `\r${`${bar} ${done}/${total} ${printable(label)}`.slice(0, (stderr.columns || 80) - 1)}\x1b[K`,
      );
      this.barShown = true;
    };
  }

  private clearBar(): void {
    if (this.barShown) this.streams.stderr.write('\r\x1b[K');
    this.barShown = false;
  }
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
