import type { ScriptComponent } from './component.js';
import type { ScriptType } from './script.js';

/** Every component that has had a script. They do not keep a dropped object alive. */
const components = new Set<WeakRef<ScriptComponent>>();
const collected = new FinalizationRegistry<WeakRef<ScriptComponent>>((reference) =>
  components.delete(reference),
);

export function remember(component: ScriptComponent): void {
  const reference = new WeakRef(component);
  components.add(reference);
  collected.register(component, reference);
}

/** Replaces every script of exactly `oldType`, running or not. One whose replacement cannot be made stays, and reports why. */
export function redefine(oldType: ScriptType, newType: ScriptType): void {
  if (oldType === newType) return;
  for (const reference of [...components]) {
    const old = reference.deref()?.lifecycles.find(({ type }) => type === oldType);
    try {
      old?.component.replace(old, newType);
    } catch (error) {
      old?.report(error, 'swap');
    }
  }
}
