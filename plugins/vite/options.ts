import type { Options } from '../../lib/api.js';

export interface PluginOptions {
  /** The folder that holds the bundles, from Vite's root. `bundles` by default. */
  folder?: string;
  /** Whether a build's packs are optimised, as they are by default, or lossless. */
  optimize?: boolean;
  /** Whether a build writes each bundle as a root and pieces, as it does by default, or as one file. */
  split?: boolean;
  /** Stores large images and dense geometry at several levels, and has the library stream them. */
  stream?: boolean;
  /** How much of the picture an optimised pack trades for bytes. `medium` by default. */
  quality?: 'low' | 'medium' | 'high';
  /** The format of an optimised pack's images. `avif` by default. */
  textures?: 'avif' | 'webp' | 'ktx2' | 'keep';
  /** An optimised pack's images are scaled down to this many pixels a side. */
  maxTexture?: number;
  /** What an optimised pack's WAV files become. `mp3` by default. */
  sounds?: 'mp3' | 'keep';
  /** `all` keeps every reader in a build, and not only those that its packs need. */
  readers?: 'needed' | 'all';
  /** The options of the library that `virtual:three-bundles` exports. They reach the page as JSON. */
  library?: Options;
}
