import './relative-ids.cjs';

export * from '../../dist/esm/types/lib/index.js';
