import { ignore } from '../base/isolate.js';
import type { BundleIndex } from '../formats/bundle-index.js';
import type { GraphNode } from '../graph/graph.js';
import { probing, type Locator } from '../locate/locator.js';
import { placeIn, type Place } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import { parseReference, type Reference } from '../names/reference.js';
import { requestFor, type Files } from './files.js';

/** Downloads ahead: starts all that a resource will need at once, from the `refs` in the indexes. */
export class Planner {
  constructor(
    private readonly locator: Locator,
    private readonly files: Files,
  ) {}

  /**
   * `holder` keeps the downloads. Returns a list of them that grows as other bundles' indexes arrive.
   * A failure is left for whoever reads the file.
   */
  start(holder: GraphNode, first: Place): Promise<unknown>[] {
    const downloads: Promise<unknown>[] = [];
    const seen = new Set<string>();
    const track = (download?: Promise<unknown>): void => {
      download?.catch(ignore);
      if (download) downloads.push(download);
    };
    const visit = (start: Place): void => {
      track(start.bundle?.source.whole);
      // A pack brings all its files by itself, so only references into other bundles are left to follow.
      if (start.bundle && isBundleItself(start) && !requestFor(start) && !leadsOutside(start.bundle.index))
        return;
      // With no index, a model's files are found by asking the host.
      if (!start.bundle) probing().catch(ignore);
      const queue = [start];
      for (const place of queue) {
        if (seen.has(place.url) || holder.state === 'closed') continue;
        seen.add(place.url);
        // A folder's code runs from a script element, which makes its own request.
        if (!isBundleItself(place) && extensionOf(place.path) !== 'js')
          track(this.files.start(holder, place));
        for (const need of needsOf(place)) {
          if ('url' in need) queue.push(need);
          else track(this.locator.locate(holder, need, place).then(visit));
        }
      }
    };
    visit(first);
    return downloads;
  }
}

const isBundleItself = ({ bundle, path }: Place): boolean => bundle !== undefined && path === '';

function leadsOutside({ bundles, files }: BundleIndex): boolean {
  return bundles.length > 0 || [...files.values()].some(({ refs }) => refs?.some((ref) => !files.has(ref)));
}

/** What the index says that a file needs: places in its bundle, and references into others. */
function needsOf(place: Place): (Place | Reference)[] {
  const { bundle, path } = place;
  // A model lists the textures that it uses. Its MTL file may have more.
  if (!bundle || extensionOf(path) === 'mtl') return [];
  const { bundles, resources, files } = bundle.index;
  if (isBundleItself(place)) {
    return [
      ...bundles.map((name) => ({ kind: 'bundle', path: name })),
      ...resources.map((resource) => placeIn(bundle, resource.path)),
    ];
  }
  const refs = files.get(path)?.refs ?? [];
  return refs.flatMap<Place | Reference>((ref) =>
    files.has(ref) ? placeIn(bundle, ref) : (parseReference(ref) ?? []),
  );
}
