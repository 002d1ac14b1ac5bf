import type { Plugin } from 'vite';
import type { PluginOptions } from '../../dist/esm/types/plugins/vite/options.js';

export type { PluginOptions };

export default function threeBundles(options?: PluginOptions): Plugin[];
