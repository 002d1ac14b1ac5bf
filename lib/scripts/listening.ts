import type { EventHandle, ListenOptions } from '../base/emitter.js';
import { BundleError } from '../base/error.js';

export type Listenable =
  | { on(event: never, listener: never): unknown }
  | { addEventListener(event: never, listener: never): unknown };

export interface ScriptListenOptions extends ListenOptions {
  once?: boolean;
  capture?: boolean;
  passive?: boolean;
}

type Listener = (...args: unknown[]) => unknown;
type Method = (event: string, listener: Listener, options?: ScriptListenOptions) => unknown;
type Target = Partial<Record<'on' | 'off' | 'addEventListener' | 'removeEventListener', Method>>;

interface Entry {
  subscribe(): EventHandle;
  handle?: EventHandle;
}

/** What one script listens to. A paused listener is taken off its target, which so cannot keep the script alive. */
export class Listening {
  private readonly entries = new Set<Entry>();

  constructor(private connected: boolean) {}

  add(target: Listenable, event: string, listener: Listener, options: ScriptListenOptions = {}): EventHandle {
    const { on, addEventListener } = Object(target) as Target;
    if (!on && !addEventListener) {
      const problem = `cannot listen to "${event}" on a target that has neither on() nor addEventListener().`;
      throw new BundleError('UNSUPPORTED', problem, { ref: 'listen()' });
    }
    const entry: Entry = { subscribe: () => subscribe(target as Target, event, listener, options) };
    this.entries.add(entry);
    if (this.connected) entry.handle = entry.subscribe();
    return {
      off: () => {
        if (this.entries.delete(entry)) entry.handle?.off();
      },
    };
  }

  connect(connected: boolean): void {
    if (connected === this.connected) return;
    this.connected = connected;
    for (const entry of this.entries) {
      entry.handle?.off();
      entry.handle = connected ? entry.subscribe() : undefined;
    }
  }
}

function subscribe(
  target: Target,
  event: string,
  listener: Listener,
  options: ScriptListenOptions,
): EventHandle {
  if (target.addEventListener) {
    target.addEventListener(event, listener, options);
    return { off: () => target.removeEventListener?.(event, listener, options) };
  }
  const handle = target.on?.(event, listener, options);
  // Node's emitters, and those modelled on them, return themselves or nothing.
  return handle && handle !== target ? (handle as EventHandle) : { off: () => target.off?.(event, listener) };
}
