export * from '../../dist/esm/types/plugins/react/index.js';
