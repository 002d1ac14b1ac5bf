export {
  LibraryProvider,
  useInstance,
  useResource,
  useStreaming,
  type LibraryProviderProps,
} from './hooks.js';
