import type { AttachScripts } from '../kinds/registry.js';
import type { AddressOptions, NameHost } from '../locate/addresses.js';
import type { Place } from '../locate/place.js';
import type { NetworkHost, NetworkOptions } from '../sources/request.js';

/** What the library needs of its surroundings: a RequireJS context, a page of ES modules, or the tools. */
export interface Host extends NameHost, NetworkHost {
  options(): AddressOptions & NetworkOptions & { nonce?: string; previews?: boolean };
  /** A module from outside any bundle. `waitsForAsker` tells whether a resource is waiting for the module that asks. */
  require(id: string, waitsForAsker: (ref: string) => boolean): Promise<unknown>;
  /** What `module.config()` gives a bundle's module. */
  moduleConfig?(id: string): object | undefined;
  /** The app has registered a kind of its own. */
  addKind?(kind: string): void;
  /** Hears of each file that another one has led to. */
  onFollow?(from: Place, to: Place): void;
  /** For the tools, which run none of a bundle's code. */
  attachScripts?: AttachScripts;
}
