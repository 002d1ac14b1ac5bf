// For an app whose imports `three-bundles types` declares, so that no other name compiles.
/* eslint-disable @typescript-eslint/triple-slash-reference */
/// <reference path="./relative-ids.d.cts" />

declare module 'virtual:three-bundles' {
  /** The app's library, which knows where the bundles are. */
  export const library: import('three-bundles').Library;
  /** What `library` was made with. Give them to `createLibrary`, with any that are known only on the page. */
  export const options: import('three-bundles').LibraryOptions;
}
