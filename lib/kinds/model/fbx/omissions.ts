import type { Warn } from '../../../base/warning.js';

/** Notes something that would show, and that the model will not have. */
export type LeaveOut = (what: string, where: string) => void;

/** Gathers what is left out, so that each kind of thing gives one warning however many objects have it. */
export class Omissions {
  private readonly places = new Map<string, Set<string>>();

  readonly leaveOut: LeaveOut = (what, where) => {
    this.places.set(what, (this.places.get(what) ?? new Set<string>()).add(where));
  };

  report(warn: Warn): void {
    for (const [what, places] of this.places) {
      const names = [...places].filter(Boolean).map((name) => `"${name}"`);
      const list = names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
      warn('LEFT_OUT', `is read without ${what}${list && `, in ${list}`}.`);
    }
  }
}
