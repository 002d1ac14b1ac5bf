export { useInstance, useResource } from './hooks.js';
export { LibraryProvider, type LibraryProviderProps } from './provider.js';
