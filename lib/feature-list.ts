import * as features from './features.js';

/** The features of every library. In a Vite build, a virtual module with a shorter list stands in for this one. */
export const FEATURES = Object.values(features).filter((feature) => typeof feature === 'object');
