import { badFile, type BundleError } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';
import { parseDecimal } from '../text-pieces.js';

/** One line of an OBJ or MTL file. */
export class Statement {
  constructor(
    /** In lower case. */
    readonly keyword: string,
    /** The keyword and its arguments. */
    readonly words: readonly string[],
    private readonly text: string,
    readonly line: number,
  ) {}

  /** All after the keyword. A `#` starts a comment only before a space, because names like `Material #25` are common. */
  get rest(): string {
    // A copy, because a slice would keep the whole file in memory for as long as the name is used.
    return [
      ...this.text
        .slice(this.keyword.length)
        .replace(/\s#(\s.*)?$/, '')
        .trim(),
    ].join('');
  }

  /** How many arguments there are before any comment. */
  get count(): number {
    const comment = this.text.includes('#') ? this.words.findIndex((word) => word[0] === '#') : -1;
    return (comment < 0 ? this.words.length : comment) - 1;
  }

  /** The argument at `place`, from 1, or NaN. */
  number(place: number): number {
    return parseDecimal(this.words[place] ?? '');
  }

  notANumber(place: number): BundleError {
    return this.fault(place > this.count ? 'a number is missing' : `"${this.words[place]}" is not a number`);
  }

  fault(problem: string): BundleError {
    return badFile(`has a fault at line ${this.line}: ${problem}, in "${this.text.slice(0, 80)}".`, {
      line: this.line,
    });
  }
}

/**
 * `shortcut` is offered each line first, by its place in the text, and returns whether it has dealt with it.
 * Gives the number of the line on which the text ends.
 */
export function forEachStatement(
  text: string,
  visit: (statement: Statement) => void,
  shortcut?: (start: number, end: number, line: number) => boolean,
  firstLine = 1,
): number {
  let [start, end, number] = [0, -1, firstLine - 1];
  const advance = (): boolean => {
    start = end + 1;
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    number++;
    return start <= text.length;
  };
  while (advance()) {
    const first = number;
    if (shortcut?.(start, end, first)) continue;
    const parts = [text.slice(start, end).trim()];
    if (parts[0] === '' || parts[0][0] === '#') continue;
    for (let last = 0; parts[last].endsWith('\\') && end < text.length && advance(); last++) {
      parts[last] = parts[last].slice(0, -1);
      parts.push(text.slice(start, end).trim());
    }
    const line = parts.join(' ').trim();
    const words = line.split(/\s+/);
    visit(new Statement(words[0].toLowerCase(), words, line, first));
  }
  return number - 1;
}

/** What is wrong in parts of a file. Each kind of part gives one warning, which tells of its first fault. */
export class Faults {
  private readonly kinds = new Map<string, { first: BundleError; count: number }>();

  /** `part` is a plural. `fault` is called for the first of them only, since a scan may have a million. */
  add(part: string, fault: () => BundleError): void {
    const kind = this.kinds.get(part);
    if (kind) kind.count++;
    else this.kinds.set(part, { first: fault(), count: 1 });
  }

  has(part: string): boolean {
    return this.kinds.has(part);
  }

  get first(): BundleError | undefined {
    return [...this.kinds.values()][0]?.first;
  }

  report(warn: Warn): void {
    for (const [part, { first, count }] of this.kinds)
      warn('LEFT_OUT', `${first.problem} Such ${part} are left out: ${count} in all.`);
  }
}
