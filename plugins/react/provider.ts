import { createContext, createElement, useContext, type ReactElement, type ReactNode } from 'react';
import type { Library } from '../../lib/api.js';

const LibraryContext = createContext<Library | undefined>(undefined);

export interface LibraryProviderProps {
  library: Library;
  children?: ReactNode;
}

/** Gives the hooks under it a library to load from. */
export function LibraryProvider({ library, children }: LibraryProviderProps): ReactElement {
  return createElement(LibraryContext.Provider, { value: library }, children);
}

export function useLibrary(): Library {
  const library = useContext(LibraryContext);
  if (!library)
    throw new Error('useResource and useInstance need a <LibraryProvider library={…}> above them.');
  return library;
}
