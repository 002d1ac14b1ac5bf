// The AMD module `three-bundles`, which is the app's library. Map the name to this file in `paths`.
import type { Library } from './index.js';

export { BundleError, applyShadowMaterials } from './index.js';
export type * from './index.js';

export const acquire: Library['acquire'];
export const load: Library['load'];
export const unload: Library['unload'];
export const instantiate: Library['instantiate'];
export const prefetch: Library['prefetch'];
export const list: Library['list'];
export const url: Library['url'];
export const on: Library['on'];
export const register: Library['register'];
export const setRenderer: Library['setRenderer'];
export const selectVariant: Library['selectVariant'];
export const release: Library['release'];
export const settled: Library['settled'];
export const update: Library['update'];
export const levelOf: Library['levelOf'];
