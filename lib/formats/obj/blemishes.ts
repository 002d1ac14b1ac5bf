import type { BundleError } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';

/** What is wrong in parts of a file. Each kind of part gives one warning, which tells of its first fault. */
export class Blemishes {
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
