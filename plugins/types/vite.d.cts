export { default, type PluginOptions } from './vite.js';
