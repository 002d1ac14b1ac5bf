import type { Limits } from '../base/limits.js';
import type { Warning, WarningCode, WarningDetails } from '../base/warning.js';
import type { InputFile, Parts, References, Scope, Services } from '../kinds/scope/scope.js';
import { labelOf } from '../locate/place.js';
import type { Router } from '../locate/router.js';
import type { Files } from './files.js';
import { TaskFile } from './input-file.js';
import { TaskParts } from './parts.js';
import type { Pipeline } from './pipeline.js';
import { TaskReferences } from './references.js';
import type { Resolver } from './resolver.js';
import type { Task } from './task.js';

/** What every scope of a library is made from. */
export interface ScopeSupplies {
  pipeline: Pipeline;
  resolver: Resolver;
  router: Router;
  files: Files;
  limits(): Limits;
  wantsPreviews(): boolean;
  warn(warning: Warning): void;
  servicesFor(task: Task, scope: Scope): Services;
}

/** Connects a builder, as it works on one file, to the graph. */
export class FileScope implements Scope {
  private warned?: Set<string>;

  constructor(
    private readonly task: Task,
    private readonly supplies: ScopeSupplies,
  ) {}

  // A model keeps its scope for as long as it lives, so these are made when they are asked for, and not kept.

  get file(): InputFile {
    return new TaskFile(this.task, this.supplies.files, this.supplies.wantsPreviews);
  }

  get references(): References {
    return new TaskReferences(this.task, this.supplies.pipeline, this.supplies.router);
  }

  get parts(): Parts {
    const { pipeline, resolver, files } = this.supplies;
    return new TaskParts(this.task, pipeline, resolver, files, (...args) => this.warn(...args));
  }

  get services(): Services {
    return this.supplies.servicesFor(this.task, this);
  }

  get limits(): Limits {
    return this.supplies.limits();
  }

  get signal(): AbortSignal {
    return this.task.node.signal;
  }

  readonly warn = (code: WarningCode, problem: string, details?: WarningDetails): void => {
    if (this.warned?.has(problem)) return;
    (this.warned ??= new Set()).add(problem);
    const { place, ref } = this.task;
    const message = `${labelOf(place)} ${problem}`;
    this.supplies.warn({ code, ref, url: place.url, message, details: { ...details, problem } });
  };

  own<T extends { dispose(): void }>(resource: T): T {
    this.task.node.own(() => resource.dispose());
    return resource;
  }
}
