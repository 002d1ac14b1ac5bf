import {
  createContext,
  createElement,
  useCallback,
  useContext,
  useEffect,
  useLayoutEffect,
  useMemo,
  useReducer,
  useRef,
  useSyncExternalStore,
  type ReactElement,
  type ReactNode,
} from 'react';
import type { Camera, Object3D } from 'three';
import type { KnownRef, Library, ValuesOf } from '../../lib/api.js';
import { Lifetime, Requests, type Loaded } from './requests.js';

/** The references that have a copy to place. Text that is made at run time may be one. */
type Placeable<Refs> = Refs extends string
  ? string extends Refs
    ? Refs
    : Refs & `${'mesh' | 'object'}!${string}`
  : { [At in keyof Refs]: Placeable<Refs[At]> };

const LibraryContext = createContext<Library | undefined>(undefined);
const requestsOf = new WeakMap<Library, Requests>();

export interface LibraryProviderProps {
  library: Library;
  children?: ReactNode;
}

/**
 * Gives the hooks under it a library to load from.
 * @example
 * <LibraryProvider library={library}><Scene /></LibraryProvider>
 */
export function LibraryProvider({ library, children }: LibraryProviderProps): ReactElement {
  return createElement(LibraryContext.Provider, { value: library }, children);
}

/**
 * The resource itself, which all its users share, or a list of them, which load side by side. It suspends while they
 * load, and they are held until unmounting.
 * @example
 * const [hull, sky] = useResource(['material!ships.bundle/hull.json', 'texture!ships.bundle/sky.hdr']);
 */
export function useResource<const Refs extends KnownRef | readonly KnownRef[]>(refs: Refs): ValuesOf<Refs> {
  const loads = useLoads(useLibrary(), refs);
  const values = useMemo(() => loads.map(({ handle }) => handle.value), [loads]);
  return (typeof refs === 'string' ? values[0] : values) as ValuesOf<Refs>;
}

/**
 * This component's own copy of a mesh or object, or of each in a list. It suspends while they load, and the copies are
 * released on unmounting.
 * @example
 * return <primitive object={useInstance('object!town.bundle/guard.glb')} />;
 */
export function useInstance<const Refs extends KnownRef | readonly KnownRef[]>(
  refs: Refs & Placeable<Refs>,
): ValuesOf<Refs> {
  const library = useLibrary();
  const loads = useLoads(library, refs);
  const [renewals, renew] = useRenewals();
  const { copies, uses } = useMemo(() => {
    const made = loads.map(({ handle }) => handle.instantiate(handle.value as Object3D));
    return {
      copies: made,
      uses: [{ lifetime: new Lifetime(() => made.forEach((copy) => library.release(copy))) }],
    };
  }, [library, loads, renewals]);
  useWhileMounted(uses, renew);
  return (typeof refs === 'string' ? copies[0] : copies) as ValuesOf<Refs>;
}

/** The part of React Three Fiber's state that streaming needs. */
interface FrameState {
  gl: Parameters<Library['update']>[0];
  scene: Object3D;
  camera: Camera;
  invalidate?(): void;
}

/**
 * A callback for each frame, which asks for the detail that the view needs. When that arrives it asks for another
 * frame, so a canvas that draws on demand sharpens too.
 * @example
 * useFrame(useStreaming());
 */
export function useStreaming(): (state: FrameState) => void {
  const library = useLibrary();
  const last = useRef<FrameState | undefined>(undefined);
  useEffect(() => {
    const listener = library.on('detail', () => last.current?.invalidate?.());
    return () => listener.off();
  }, [library]);
  return useCallback(
    (state) => {
      last.current = state;
      library.update(state.gl, state.scene, state.camera);
    },
    [library],
  );
}

function useLibrary(): Library {
  const library = useContext(LibraryContext);
  if (!library)
    throw new Error('The hooks of three-bundles need a <LibraryProvider library={…}> above them.');
  return library;
}

/** The same list for as long as it has the same loads, though each render spells its references anew. */
function useLoads(library: Library, refs: string | readonly string[]): readonly Loaded[] {
  const isOnServer = useIsOnServer();
  const [, renew] = useRenewals();
  const last = useRef<readonly Loaded[]>([]);
  // On a server an error makes React send the fallback, where a promise would keep a stream waiting.
  if (isOnServer) throw new Error(`${refs} loads in the browser, so a server sends the Suspense fallback.`);
  const requests = requestsOf.get(library) ?? new Requests(library);
  requestsOf.set(library, requests);
  const loads = requests.read([refs].flat());
  if (loads.length !== last.current.length || loads.some((load, at) => load !== last.current[at]))
    last.current = loads;
  useWhileMounted(last.current, renew);
  return last.current;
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
function useWhileMounted(uses: readonly { lifetime: Lifetime }[], renew: () => void): void {
  const hasEnded = (): boolean => uses.some(({ lifetime }) => lifetime.hasEnded);
  useLayoutEffect(() => (hasEnded() ? renew() : undefined), [uses, renew]);
  // Not a layout effect, which also ends while a Suspense boundary hides the component.
  useEffect(() => {
    if (hasEnded()) return renew();
    const endings = uses.map(({ lifetime }) => lifetime.use());
    return () => endings.forEach((end) => end());
  }, [uses, renew]);
}
