import { components } from './component.js';
import type { ScriptType } from './script.js';

/** Replaces every script of exactly `oldType`, running or not. One whose replacement cannot be made stays, and reports why. */
export function redefine(oldType: ScriptType, newType: ScriptType): void {
  if (oldType === newType) return;
  for (const reference of [...components]) {
    const component = reference.deref();
    const old = component?.lifecycles.find(({ type }) => type === oldType);
    if (!component || !old) continue;
    try {
      component.replace(old, newType);
    } catch (error) {
      old.report(error, 'swap');
    }
  }
}
