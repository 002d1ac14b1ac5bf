import type { Plugin } from 'vite';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { buildPlugin } from './build.js';
import { checkOptions } from './check-options.js';
import { developmentPlugin } from './development.js';
import { importsPlugin } from './imports.js';

/** `three-bundles/vite`. */
export default function threeBundles(options: PluginOptions = {}): Plugin[] {
  checkOptions(options);
  return [importsPlugin(options), developmentPlugin(options), buildPlugin(options)];
}
