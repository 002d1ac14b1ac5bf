import { BundleError, ignore } from '../../lib/base/error.js';
import { Graph } from '../../lib/graph/graph.js';
import { Addresses, type NameHost } from '../../lib/locate/addresses.js';
import { bundleOf } from '../../lib/locate/bundles.js';
import { matchCompanion, matchModule, matchResource, materialReference } from '../../lib/locate/matching.js';
import { placeIn, type Bundle } from '../../lib/locate/place.js';
import { Router } from '../../lib/locate/router.js';
import { encodePath, isUrl } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import { FolderSource } from '../../lib/sources/folder.js';

/** No request is ever made to this. It only gives the bundle an address, to which others are relative. */
const HOST: NameHost = { options: () => ({}), baseUrl: () => 'file:///bundles/' };

/** One bundle with no others around it, in which names are followed by the loader's own rules. */
export class BundleNames {
  private readonly bundle: Bundle;
  private readonly router: Router;

  /** `listed` is the index's `bundle` list. */
  constructor(
    readonly name: string,
    paths: Iterable<string>,
    listed: readonly string[] = [],
  ) {
    const address = `${HOST.baseUrl()}${encodePath(name)}/`;
    const files = new Map(Array.from(paths, (path) => [path, {}]));
    const source = new FolderSource(address, { bundles: listed, resources: [], files, complete: true });
    const isOpen = (other: string): boolean => other === address;
    this.bundle = bundleOf(address, source, new Graph(ignore).root());
    this.router = new Router(HOST, new Addresses(HOST, isOpen), isOpen);
  }

  /** The path that a reference leads to here; the reference itself if it leads into another bundle; or nothing. */
  resource(ref: string, from: string): string | undefined {
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    if (kind === 'bundle' || isUrl(path)) return undefined;
    const place = placeIn(this.bundle, from);
    const route = this.router.route(path, place);
    if ('url' in route) return undefined;
    if (route.folder === undefined) return ref;
    const found = unlessFaulty(() => matchResource(this.bundle, kind, route, place));
    return found?.path ?? (route.otherwise && this.router.namesBundle(path, this.bundle) ? ref : undefined);
  }

  companion(written: string, from: string): string | undefined {
    return unlessFaulty(() => matchCompanion(written, placeIn(this.bundle, from)))?.path;
  }

  module(id: string, from: string): string | undefined {
    return matchModule(id, placeIn(this.bundle, from))?.path;
  }

  /** Like `resource`, for the material file that a `usemtl` name stands for. */
  materialFile(name: string, from: string): string | undefined {
    const ref = unlessFaulty(() => materialReference(this.router, name, placeIn(this.bundle, from)));
    return ref && this.resource(ref, from);
  }
}

/** Nothing, where a file or a name is at fault. `check` is the command that reports that. */
export function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BundleError) return undefined;
    throw error;
  }
}

/** These files, and then all that they need in their bundle, nearest first. `needsOf` usually reads an index's `refs`. */
export function withNeeds(
  paths: Iterable<string>,
  needsOf: (path: string) => Iterable<string> | undefined,
): Set<string> {
  const reached = new Set(paths);
  for (const path of reached) for (const need of needsOf(path) ?? []) reached.add(need);
  return reached;
}
