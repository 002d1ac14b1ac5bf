declare const threeBundles: typeof import('./vite.js', { with: { 'resolution-mode': 'import' } }).default;
export = threeBundles;
