/** Bundle names, each with the address of its folder or pack. */
export type AddressTable = Record<string, string>;

export interface AddressTables {
  bundles?: AddressTable;
  variants?: Record<string, AddressTable>;
}

/** The block of JSON in which `build --site` tells a page where its packs are. */
export const PAGE_PACKS_ID = 'three-bundles-packs';

/** Empty on any other page, and where there is none. */
export function readPagePacks(): AddressTables {
  const json = globalThis.document?.getElementById?.(PAGE_PACKS_ID)?.textContent ?? '{}';
  return JSON.parse(json, (_, value: unknown) =>
    typeof value === 'string' ? new URL(value, document.baseURI).href : value,
  ) as AddressTables;
}
