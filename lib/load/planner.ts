import { ignore } from '../base/error.js';
import type { BundleIndex } from '../formats/bundle-index.js';
import type { Entry, Piece } from '../formats/pack/entries.js';
import type { GraphNode } from '../graph/graph.js';
import { probing } from '../locate/locator.js';
import { placeIn, entryAt, type Place } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import { parseReference, type Reference } from '../names/reference.js';
import { isPack, type Pack } from '../sources/source.js';
import { Loader } from './loader.js';

export interface Plan {
  /** Resolves when the index of every bundle on the way has been read, and so all downloads have started. */
  readonly known: Promise<void>;
  /** Resolves when they have all ended. */
  arrived(): Promise<void>;
}

/**
 * Starts all that a resource will need at once, from the `refs` in the indexes. `holder` keeps the downloads.
 * A library that streams starts with the coarsest levels, and gets the full ones too only if the resource `isWhole`.
 */
export function downloadAhead(
  { locator, files, host }: Loader,
  holder: GraphNode,
  first: Place,
  isWhole: boolean,
): Plan {
  const lookups: Promise<unknown>[] = [];
  const downloads: Promise<unknown>[] = [];
  const seen = new Set<string>();
  const wantsPreviews = host.options().previews && !holder.background;
  const { stream } = host.options();
  const piecesFor = ({ stored, preview }: Entry): readonly Piece[] | undefined =>
    stream && stored.coarsePieces
      ? [...stored.coarsePieces, ...((isWhole && stored.pieces) || [])]
      : ((wantsPreviews && preview) || stored).pieces;
  const track = (list: Promise<unknown>[], work?: Promise<unknown>): void => {
    // A failure is left for whoever reads the file.
    work?.catch(ignore);
    if (work) list.push(work);
  };
  const visit = (start: Place): void => {
    const source = start.bundle?.source;
    if (isPack(source)) {
      track(downloads, source.root.whole);
      // All of a pack is on its way then, so only references into other bundles are left to follow.
      if (isBundleItself(start) && !stream) {
        const later = wantsPreviews ? withPreviews(source) : undefined;
        for (const piece of source.allPieces)
          if (!later?.has(piece)) track(downloads, files.startPiece(holder, source, piece));
        if (!leadsOutside(source.index)) return;
      }
    }
    // With no index, a model's files are found by asking the host.
    if (!start.bundle) probing().catch(ignore);
    const queue = [start];
    for (const place of queue) {
      if (seen.has(place.url) || holder.state === 'closed') continue;
      seen.add(place.url);
      const entry = entryAt(place);
      for (const piece of (entry && piecesFor(entry)) ?? [])
        track(downloads, files.startPiece(holder, source as Pack, piece));
      // A folder's code runs from a script element, which makes its own request.
      if (!isBundleItself(place) && extensionOf(place.path) !== 'js')
        track(downloads, files.start(holder, place));
      for (const need of needsOf(place)) {
        if ('url' in need) queue.push(need);
        else track(lookups, locator.locate(holder, need, place).then(visit));
      }
    }
  };
  visit(first);
  // Each list grows while it is waited for.
  const known = (async () => {
    for (const lookup of lookups) await lookup.catch(ignore);
  })();
  return {
    known,
    async arrived() {
      for (const list of [lookups, downloads]) for (const work of list) await work;
    },
  };
}

/** The pieces that have only images with a preview, and so can wait. */
function withPreviews({ entries }: Pack): Set<Piece> {
  const all = [...entries.values()];
  const later = new Set(all.flatMap(({ stored, preview }) => (preview && stored.pieces) || []));
  for (const { stored, preview } of all)
    for (const piece of (!preview && stored.pieces) || []) later.delete(piece);
  return later;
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
