import type { Options } from '../options.js';
import type { Place } from '../locate/place.js';

/** What the library needs of its surroundings: a RequireJS context, a page of ES modules, or the tools. */
export interface Host {
  /** Asked each time, because RequireJS can be configured again. */
  options(): Options;
  /** The absolute URL that relative options count from. Ends in a slash. */
  baseUrl(): string;
  /** The absolute URL of a module-like path, where the host has a rule for it. */
  relocate?(path: string): string | undefined;
  /** The path that the app has put in place of this one. */
  alias?(path: string): string;
  /** Last changes to a URL before it is requested. */
  decorate?(url: string): string;
  /** Addresses that the app has configured, besides the options'. */
  addresses?(): string[];
  /** A module from outside any bundle. `waitsForAsker` tells whether a resource is waiting for the module that asks. */
  require(id: string, waitsForAsker: (ref: string) => boolean): Promise<unknown>;
  /** The app has registered a kind of its own. */
  addKind?(kind: string): void;
  fetch?: typeof fetch;
  /** Hears of each file that another one has led to. */
  onFollow?(from: Place, to: Place): void;
}

/** The folder that holds the bundles. */
export function bundlesUrl(host: Host): string {
  return new URL((host.options().baseUrl || '.').replace(/\/?$/, '/'), host.baseUrl()).href;
}
