import type { JsonObject } from '../../formats/json.js';

/** Sets those of these properties that `target` has. A list of numbers fills a colour or a vector. */
export function setValues<T extends object>(target: T, values: JsonObject): T {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || !(key in target) || key in Object.prototype) continue;
    const current = Reflect.get(target, key) as { fromArray?(values: unknown): void } | null;
    if (current?.fromArray) current.fromArray(value);
    else Reflect.set(target, key, value);
  }
  return target;
}
