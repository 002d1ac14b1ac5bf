import { BundleError } from '../base/error.js';
import type { Warn, Warning } from '../base/warning.js';
import type { GraphNode, NodeId } from '../graph/graph.js';
import type { Registry } from '../kinds/registry.js';
import type { Locator } from '../locate/locator.js';
import { labelOf, type Place, type Referrer } from '../locate/place.js';
import { extensionOf, isUrl } from '../names/paths.js';
import { parseReference, type Reference } from '../names/reference.js';

/** From a reference to its place, for the kinds that this library knows. */
export class Resolver {
  constructor(
    private readonly registry: Registry,
    private readonly locator: Locator,
    private readonly warn: (warning: Warning) => void,
    private readonly onFollow?: (from: Place, to: Place) => void,
  ) {}

  /** Whether one of this library's plugins answers to the reference. */
  knows(ref: string): boolean {
    const kind = parseReference(ref)?.kind ?? '';
    return kind === 'bundle' || this.registry.has(kind);
  }

  parse(ref: string): Reference {
    const reference = parseReference(ref);
    if (!reference)
      throw new BundleError(
        'UNSUPPORTED',
        'is not a reference. Write the kind first, as in "mesh!./ship.json".',
      );
    if (reference.kind !== 'bundle' && !this.registry.has(reference.kind)) {
      const kinds = [...this.registry.kinds(), 'bundle'].join(', ');
      throw new BundleError(
        'UNSUPPORTED',
        `is of no known kind. There are ${kinds}, and register() adds more.`,
      );
    }
    return reference;
  }

  async locate(holder: GraphNode, ref: string, referrer: Referrer): Promise<Place> {
    const reference = this.parse(ref);
    const { kind, path } = reference;
    if (kind === 'bundle') return this.locator.locate(holder, reference, referrer);
    // A `bundle!` in the same list of dependencies gives its name first, wherever it stands in the list.
    if (typeof referrer === 'string') await undefined;
    // A format that we do not read is the cause to report, whether or not the file is there.
    if (!isUrl(path) && extensionOf(path)) this.registry.builder(kind, extensionOf(path));
    const { guessed, ...place } = await this.locator.locate(holder, reference, referrer);
    if (typeof referrer === 'object') this.onFollow?.(referrer, place);
    if (guessed) {
      this.warn({
        code: 'GUESSED_PATH',
        ref,
        url: (typeof referrer === 'object' ? referrer : place).url,
        message: `${ref} is not there by that name. ${labelOf(place)} is used instead.`,
        details: { written: ref, found: place.path },
      });
    }
    return place;
  }

  /** A file that a model names by a path of its own format. `warn` speaks for that model. */
  async locateCompanion(holder: GraphNode, written: string, from: Place, warn: Warn): Promise<Place> {
    const { guessed, ...place } = await this.locator.locateCompanion(holder, written, from);
    this.onFollow?.(from, place);
    if (guessed) {
      const problem = `names ${written}, which is not there. ${labelOf(place)} is used instead.`;
      warn('GUESSED_PATH', problem, { written, found: place.path });
    }
    return place;
  }

  /** The resource that a reference names, as far as the bundles that are open can tell. */
  peek(ref: string, referrer: Referrer): NodeId | undefined {
    const reference = this.parse(ref);
    const place = this.locator.peek(reference, referrer);
    return place && { role: reference.kind, url: place.url };
  }
}
