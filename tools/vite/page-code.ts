import type { Options } from '../../lib/api.js';
import type { AddressTables } from '../../lib/locate/page-packs.js';
import { literal } from '../system/text.js';
import { ADDRESSES_ID, IMPORTER_ID, LIBRARY_ID } from './module-ids.js';

// The text of the modules that the plugin adds to an app.

/** Stands for the references that a chunk imports, until the bundler has made its chunks. */
export const CHUNK_REFS = '__THREE_BUNDLES_CHUNK_REFS__';

/** A page sends this to the development server, with the message of an import that has failed. */
export const FAILURE_EVENT = 'three-bundles:import-failed';

/** The block of JSON in which a built page has its `PackList`. */
export const PAGE_BLOCK_ID = 'three-bundles-vite';

/** A build's packs, by addresses that count from its `bundles.json`, and the types of their entries. */
export type PackList = AddressTables & { types: string[] };

/** `listUrl` is the code for the address of `bundles.json`. With no `list`, the page has it. */
export const addressesCode = (listUrl: string, list?: PackList): string => `
const json = ${list ? literal(JSON.stringify(list)) : `globalThis.document?.getElementById(${literal(PAGE_BLOCK_ID)})?.textContent`};
${list ? '' : `if (!json) throw new Error(${literal(NO_BLOCK)});`}
export const { bundles, variants, types } = JSON.parse(json, (_, value) =>
  typeof value === 'string' && value.startsWith('./') ? new URL(value, ${listUrl}).href : value,
);`;

const NO_BLOCK = `three-bundles: this page lacks #${PAGE_BLOCK_ID}. For pages that Vite does not write, set build.manifest.`;

const addressed = (options: Options): string => `
import { bundles, variants } from ${literal(ADDRESSES_ID)};
const given = ${literal(options)};
export const options = { variants, ...given, bundles: { ...bundles, ...given.bundles } };`;

/** A server loads nothing, and its build has no packs. */
const unaddressed = (options: Options): string => `
export const options = ${literal(options)};`;

export const libraryCode = (options: Options, isServer: boolean): string => `
import { createLibrary } from 'three-bundles';
${isServer ? unaddressed(options) : addressed(options)}
export const library = /* @__PURE__ */ createLibrary(options);
`;

export const IMPORTER_CODE = `
import { library } from ${literal(LIBRARY_ID)};
const loads = new Map();
export function importResource(ref, others = []) {
  for (const one of [ref, ...others]) {
    if (loads.has(one)) continue;
    loads.set(one, library.load(one));
    loads.get(one).catch((error) => {
      if (import.meta.hot) import.meta.hot.send(${literal(FAILURE_EVENT)}, error.message);
    });
  }
  return loads.get(ref);
}
`;

export const resourceCode = (ref: string, isBundled: boolean): string => `
import { importResource } from ${literal(IMPORTER_ID)};
export default await importResource(${literal(ref)}, ${isBundled ? CHUNK_REFS : '[]'});
`;
