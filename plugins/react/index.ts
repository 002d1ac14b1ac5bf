export { LibraryProvider, useInstance, useResource, type LibraryProviderProps } from './hooks.js';
