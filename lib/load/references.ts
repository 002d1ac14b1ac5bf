import { wrongValue, type JsonObject } from '../formats/json.js';
import type { References, Values } from '../kinds/scope/scope.js';
import { materialReference } from '../locate/matching.js';
import type { Router } from '../locate/router.js';
import { parseReference } from '../names/reference.js';
import type { Pipeline } from './pipeline.js';
import { following, type Task } from './task.js';

/** Loads the resources that the file of a task names. */
export class TaskReferences implements References {
  constructor(
    private readonly task: Task,
    private readonly pipeline: Pipeline,
    private readonly router: Router,
  ) {}

  async load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    variant?: JsonObject,
  ): Promise<Values[Kind]> {
    const reference = parseReference(ref);
    if (reference?.kind !== kind) {
      const example =
        typeof ref === 'string' && !reference ? ref.replace(/^(?![./]|.*\.bundle\/|\w+:)/, './') : './name';
      throw wrongValue(field, ref, `a ${kind}! reference, such as "${kind}!${example.slice(0, 80)}".`);
    }
    return this.loadAny(ref as string, field, variant) as Promise<Values[Kind]>;
  }

  loadAny(ref: string, field?: string, variant?: JsonObject): Promise<unknown> {
    const { node, place } = this.task;
    return following(place, ref, field, () => this.pipeline.load(node, ref, place, variant));
  }

  materialFile(name: string): string | undefined {
    return materialReference(this.router, name, this.task.place);
  }
}
