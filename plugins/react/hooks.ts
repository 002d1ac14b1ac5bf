import { useEffect, useLayoutEffect, useMemo, useReducer, useSyncExternalStore } from 'react';
import type { KnownRef, Library, ValueOf } from '../../lib/api.js';
import type { Lender, Loan } from '../../lib/loan.js';
import { Lifetime } from './lifetime.js';
import { useLibrary } from './provider.js';
import { Requests } from './requests.js';

/** The references that have a copy to place. Text that is made at run time may be one. */
type Placeable<Ref extends string> = string extends Ref ? Ref : Ref & `${'mesh' | 'object'}!${string}`;

const requestsOf = new WeakMap<Library, Requests>();

/** The resource itself, which all its users share. It suspends while it loads, and is held until unmounting. */
export function useResource<Ref extends KnownRef>(ref: Ref): ValueOf<Ref> {
  return useLoan(useLibrary(), ref).value as ValueOf<Ref>;
}

/** This component's own copy of a mesh or object. It suspends while that loads, and is released on unmounting. */
export function useInstance<Ref extends KnownRef>(ref: Placeable<Ref>): ValueOf<Ref> {
  const library = useLibrary();
  const loan = useLoan(library, ref);
  const [renewals, renew] = useRenewals();
  const { copy, lifetime } = useMemo(() => {
    const made = loan.copy();
    return { copy: made, lifetime: new Lifetime(() => library.release(made)) };
  }, [library, loan, renewals]);
  useWhileMounted(lifetime, renew);
  return copy as ValueOf<Ref>;
}

function useLoan(library: Library, ref: string): Loan {
  const isOnServer = useIsOnServer();
  const [, renew] = useRenewals();
  // On a server an error makes React send the fallback, where a promise would keep a stream waiting.
  if (isOnServer) throw new Error(`${ref} loads in the browser, so a server sends the Suspense fallback.`);
  const requests = requestsOf.get(library) ?? new Requests(library as Library & Lender);
  requestsOf.set(library, requests);
  const { loan, lifetime } = requests.read(ref);
  useWhileMounted(lifetime, renew);
  return loan;
}

const useRenewals = (): [number, () => void] => useReducer((count: number) => count + 1, 0);

const subscribeToNothing = () => (): void => undefined;

const useIsOnServer = (): boolean =>
  useSyncExternalStore(
    subscribeToNothing,
    () => false,
    () => true,
  );

/** What a render got can have ended before its effects run, as when a hidden Activity is shown again. */
function useWhileMounted(lifetime: Lifetime, renew: () => void): void {
  useLayoutEffect(() => (lifetime.hasEnded ? renew() : undefined), [lifetime, renew]);
  // Not a layout effect, which also ends while a Suspense boundary hides the component.
  useEffect(() => (lifetime.hasEnded ? renew() : lifetime.use()), [lifetime, renew]);
}
