import type { Object3D } from 'three';
import type { Emitter, EventHandle } from '../base/emitter.js';
import { BundleError } from '../base/error.js';
import { labelOf } from './attributes.js';
import { Listening, type Listenable, type ScriptListenOptions } from './listening.js';
import type { Script, ScriptType } from './script.js';

export const LIFECYCLE = Symbol('lifecycle');

export interface RunnerEvents {
  /** `source` is the method, or the event whose listener threw. */
  error: [error: unknown, source: string, script: Script];
}

/** To a script, a runner is only something to belong to, and to report errors to. */
type Runner = Emitter<RunnerEvents>;

/** What a script needs of the component that holds it. */
interface Holder {
  readonly object: Object3D;
  readonly enabled: boolean;
  readonly runner: Runner | undefined;
  changed(): void;
}

/** Handed to `Script`'s constructor out of band, so that a subclass's constructor need pass nothing on. */
let constructing: Lifecycle | undefined;

/** Where one script is in its life. Every call into the script's code goes through here, or through a tick. */
export class Lifecycle {
  script!: Script;
  stage: 'constructing' | 'new' | 'initialized' | 'started' | 'ended' = 'constructing';
  enabled = true;
  /** It is disabled because it threw, and not because somebody chose so. */
  failed = false;
  /** What the last `state` event said, or would have said. */
  private announced = false;
  private listening?: Listening;

  constructor(
    readonly component: Holder,
    readonly type: ScriptType,
    /** The attributes' values, each at its attribute's index. */
    readonly values: unknown[],
  ) {}

  static claim(script: Script, type: ScriptType): Lifecycle {
    const lifecycle = constructing;
    if (lifecycle?.type !== type) {
      const problem = 'cannot be made with new. Use scriptsOf(object).create(Type).';
      throw new BundleError('UNSUPPORTED', problem, { ref: labelOf(type) });
    }
    constructing = undefined;
    lifecycle.script = script;
    return lifecycle;
  }

  construct(): Script {
    const outer = constructing;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    constructing = this;
    try {
      return new this.type();
    } finally {
      constructing = outer;
    }
  }

  /** The runner that may call this script now. */
  get runner(): Runner | undefined {
    return this.switchedOn ? this.component.runner : undefined;
  }

  private get switchedOn(): boolean {
    return this.enabled && this.component.enabled && this.stage !== 'ended';
  }

  private get begun(): boolean {
    return this.stage !== 'constructing' && this.stage !== 'new';
  }

  /** Until a script has begun, being outside a scene is its normal state and no news. */
  private get state(): boolean {
    return this.begun ? this.runner !== undefined : this.switchedOn;
  }

  /** Moves on to a stage without an event. */
  enter(stage: Lifecycle['stage']): void {
    this.stage = stage;
    this.announced = this.state;
    this.listening?.connect(this.begun && this.announced);
  }

  initialize(runner: Runner): void {
    if (this.stage !== 'new' || this.runner !== runner) return;
    this.enter('initialized');
    this.guard('initialize', () => this.script.initialize?.());
  }

  postInitialize(runner: Runner): void {
    if (this.stage !== 'initialized' || this.runner !== runner) return;
    this.stage = 'started';
    this.guard('postInitialize', () => this.script.postInitialize?.());
  }

  /** The old script fires no `destroy`: its clean-up would dispose of what the new one has just taken over. */
  takeOver(old: Lifecycle): void {
    old.enter('ended');
    old.script.off();
    this.enter('started');
    this.guard('swap', () => this.script.swap?.(old.script));
  }

  destroy(): void {
    if (this.begun) this.stage = 'ended';
    else this.enter('ended');
    this.announce();
    this.fire('destroy');
    this.script.off();
  }

  setEnabled(enabled: boolean): void {
    this.failed = false;
    if (this.enabled === Boolean(enabled)) return;
    this.enabled = !this.enabled;
    if (this.stage === 'constructing') return;
    this.component.changed();
    this.announce();
  }

  /** Tells the script, if its state has changed. */
  announce(): void {
    const { state } = this;
    if (state === this.announced) return;
    this.enter(this.stage);
    this.fire(state ? 'enable' : 'disable');
    // A listener may have switched it back, and then the last word has been said.
    if (state === this.announced) this.fire('state', state);
  }

  listen(
    target: Listenable,
    event: string,
    call: (args: unknown[]) => unknown,
    options?: ScriptListenOptions,
  ): EventHandle {
    const listener = (...args: unknown[]): unknown => {
      // An object that has left the root is still connected until its runner next looks.
      if (!this.runner) return undefined;
      if (options?.once) handle.off();
      return this.guard(event, () => call(args));
    };
    this.listening ??= new Listening(this.begun && this.announced);
    const handle = this.listening.add(target, event, listener, { ...options, once: false });
    return handle;
  }

  fire(event: string, ...args: unknown[]): void {
    if (this.script.hasEvent(event)) this.guard(event, () => this.script.fire(event, ...args));
  }

  fail(error: unknown, source: string): void {
    const wanted = this.enabled || this.failed;
    this.setEnabled(false);
    this.failed = wanted;
    this.report(error, source);
  }

  report(error: unknown, source: string): void {
    const { script, component } = this;
    const { runner, object } = component;
    const where = `${labelOf(this.type)} on ${object.name || `an unnamed ${object.type}`}`;
    if (!script.hasEvent('error') && !runner?.hasEvent('error'))
      console.error(`${where} threw in ${source}:`, error);
    for (const tell of [
      () => script.fire('error', error, source),
      () => runner?.fire('error', error, source, script),
    ]) {
      try {
        tell();
      } catch (thrown) {
        console.error(`${where} has an error listener that threw:`, thrown);
      }
    }
  }

  private guard(source: string, call: () => unknown): unknown {
    try {
      const result = call();
      if (result instanceof Promise) result.catch((error: unknown) => this.fail(error, source));
      return result;
    } catch (error) {
      this.fail(error, source);
      return undefined;
    }
  }
}
