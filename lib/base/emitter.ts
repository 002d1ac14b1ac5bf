/** Event names, each with the arguments that its listeners get. */
export type EventMap<Events> = { [Name in keyof Events]: unknown[] };

export interface EventHandle {
  off(): void;
}

export interface ListenOptions {
  /** Higher runs earlier. Listeners of equal priority run in the order in which they were added. */
  priority?: number;
}

/** A listener that returns this keeps the later listeners from hearing the event. */
export const STOP: unique symbol = Symbol.for('three-bundles.stop');

interface Subscription {
  listener: (...args: never) => unknown;
  priority: number;
  once: boolean;
  removed: boolean;
}

// Symbols, because an app's scripts extend this class and may have a `subscribe` or `subscriptions` of their own.
const SUBSCRIPTIONS = Symbol();
const SUBSCRIBE = Symbol();
const UNSUBSCRIBE = Symbol();

export class Emitter<Events extends EventMap<Events>> {
  /** Made on first use. A list is replaced and never changed, so listeners may come and go while it fires. */
  private [SUBSCRIPTIONS]?: Map<keyof Events, readonly Subscription[]>;

  on<Name extends keyof Events>(
    event: Name,
    listener: (...args: Events[Name]) => unknown,
    { priority = 0 }: ListenOptions = {},
  ): EventHandle {
    return this[SUBSCRIBE](event, { listener, priority, once: false, removed: false });
  }

  once<Name extends keyof Events>(
    event: Name,
    listener: (...args: Events[Name]) => unknown,
    { priority = 0 }: ListenOptions = {},
  ): EventHandle {
    return this[SUBSCRIBE](event, { listener, priority, once: true, removed: false });
  }

  /** Removes one listener, every listener of one event, or every listener. */
  off<Name extends keyof Events>(event?: Name, listener?: (...args: Events[Name]) => unknown): void {
    for (const name of event === undefined ? [...(this[SUBSCRIPTIONS]?.keys() ?? [])] : [event]) {
      this[UNSUBSCRIBE](name, (subscription) => !listener || subscription.listener === listener);
    }
  }

  fire<Name extends keyof Events>(event: Name, ...args: Events[Name]): void {
    const list = this[SUBSCRIPTIONS]?.get(event);
    if (!list) return;
    for (const subscription of list) {
      if (subscription.removed) continue;
      if (subscription.once) this[UNSUBSCRIBE](event, (other) => other === subscription);
      if (subscription.listener.apply(this, args as never) === STOP) return;
    }
  }

  hasEvent(event: keyof Events): boolean {
    return this[SUBSCRIPTIONS]?.has(event) ?? false;
  }

  private [SUBSCRIBE](event: keyof Events, subscription: Subscription): EventHandle {
    this[SUBSCRIPTIONS] ??= new Map();
    const list = [...(this[SUBSCRIPTIONS].get(event) ?? []), subscription];
    this[SUBSCRIPTIONS].set(
      event,
      list.sort((a, b) => b.priority - a.priority),
    );
    return { off: () => this[UNSUBSCRIBE](event, (other) => other === subscription) };
  }

  private [UNSUBSCRIBE](event: keyof Events, matches: (subscription: Subscription) => boolean): void {
    const kept: Subscription[] = [];
    for (const subscription of this[SUBSCRIPTIONS]?.get(event) ?? []) {
      if (matches(subscription)) subscription.removed = true;
      else kept.push(subscription);
    }
    if (kept.length > 0) this[SUBSCRIPTIONS]?.set(event, kept);
    else this[SUBSCRIPTIONS]?.delete(event);
  }
}
