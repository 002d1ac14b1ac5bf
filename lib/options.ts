import type { Limits } from './base/limits.js';

/** The `threeBundles` part of a RequireJS configuration, and the options of `createLibrary`. */
export interface Options {
  /** Where bundles are. */
  baseUrl?: string;
  /** Bundle names, each with the address of its folder or pack, on any origin. */
  bundles?: Record<string, string>;
  /** Other sets of packs for those names, as `build` writes them for the variants in three-bundles.json. */
  variants?: Record<string, Record<string, string>>;
  /** Which of those sets to use. It does nothing where there are none, as with folders. */
  variant?: string;
  /** Fetch `name.prwb` in place of the folder `name`: for every bundle, or for those listed. */
  packed?: boolean | readonly string[];
  /** Resolve loads from an optimised pack with small previews of its images, which then sharpen in place. */
  previews?: boolean;
  /** How often a download is tried again after a passing fault. 3 by default. */
  retries?: number;
  /** How long a download may bring nothing before it counts as stalled. 20 by default. */
  stallSeconds?: number;
  limits?: Partial<Limits>;
  /** Sent only to the origins that the app has configured. */
  fetch?: { credentials?: RequestCredentials; headers?: HeadersInit };
  /** The page's Content-Security-Policy nonce, which lets a pack's modules run. */
  nonce?: string;
}
