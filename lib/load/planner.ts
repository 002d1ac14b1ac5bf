import type { Node } from '../graph/graph.js';
import type { Loader } from './pipeline.js';
import { extensionOf } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { placeIn, type Place } from '../locate/place.js';

/**
 * Starts every download that a resource will need at once, from the `refs` in the indexes. `holder` keeps them.
 * Returns a list of them that grows as other bundles' indexes arrive. A failure is left for whoever reads the file.
 */
export function startDownloads(
  { locator, bundles, files }: Loader,
  holder: Node,
  start: Place,
): Promise<unknown>[] {
  const downloads: Promise<unknown>[] = [];
  const seen = new Set<string>();
  const track = (download?: Promise<unknown>): void => {
    download?.catch(() => {});
    if (download) downloads.push(download);
  };
  const visit = (first: Place): void => {
    const queue = [first];
    for (const place of queue) {
      const { bundle, path, url } = place;
      if (seen.has(url) || holder.state === 'closed') continue;
      seen.add(url);
      if (bundle?.node.remainder) track(bundle.node.remainder);
      if (bundle && path === '') {
        for (const name of bundle.index.bundles) {
          const opening = bundles.open(holder, locator.bundleAddresses(name, place));
          track(opening.then((other) => visit(placeIn(other, ''))));
        }
        if (bundle.source.pack) continue;
        for (const resource of bundle.index.resources) queue.push(placeIn(bundle, resource.path));
        continue;
      }
      // A folder's code runs from a script element, which makes its own request.
      if (extensionOf(path) !== 'js') track(files.start(holder, place));
      // A model lists the textures that it uses. Its MTL file may have more.
      if (!bundle || extensionOf(path) === 'mtl') continue;
      for (const ref of bundle.index.files.get(path)?.refs ?? []) {
        const reference = parseReference(ref);
        if (bundle.index.files.has(ref)) queue.push(placeIn(bundle, ref));
        else if (reference) track(locator.locate(holder, reference, place).then(visit));
      }
    }
  };
  visit(start);
  return downloads;
}
