export * from '../../dist/esm/types/lib/scripts/index.js';
