import type { AddressOptions } from './addresses.js';

/** The block of JSON in which `build --site` tells a page where its packs are. */
export const PAGE_PACKS_ID = 'three-bundles-packs';

/** Gives a function that adds the page's packs, if it has any, to the app's options. */
export function withPagePacks<T extends AddressOptions>(): (options: T) => T {
  const block = globalThis.document?.getElementById?.(PAGE_PACKS_ID);
  if (!block) return (options) => options;
  const absolute = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? new URL(value, document.URL).href : value;
  const { bundles, variants } = JSON.parse(block.textContent ?? '', absolute) as AddressOptions;
  return (options) => ({
    ...options,
    bundles: { ...options.bundles, ...bundles },
    variants: variants ?? options.variants,
  });
}
