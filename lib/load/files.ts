import { badFile } from '../base/error.js';
import type { Bytes } from '../formats/text.js';
import type { Node } from '../graph/graph.js';
import { labelOf, type Place } from '../locate/place.js';
import type { Meter } from '../sources/progress.js';
import { readUrl } from '../sources/folder.js';
import type { Network } from '../sources/network.js';
import type { Warning } from '../base/warning.js';

/** A download, kept so that each file is requested once however many resources are built from it. */
export interface File {
  /** Gone once the file has been parsed into something that is kept in its stead. */
  bytes?: Bytes;
}

export const fileKey = (place: Pick<Place, 'url'>): string => `file ${place.url}`;

const inMemory = (place: Place): boolean => Boolean(place.bytes ?? place.bundle?.source.pack);

/** The bytes at a place. */
export class Files {
  constructor(
    private readonly network: Network,
    private readonly meter: Meter,
    private readonly warn: (warning: Warning) => void,
  ) {}

  async read(holder: Node, place: Place): Promise<Bytes> {
    const { bundle, path } = place;
    if (place.bytes) return place.bytes;
    if (bundle?.source.pack) return bundle.source.read(path);
    const file = await holder.need<File>(fileKey(place), (node) => this.download(node, place));
    return (file.bytes ??= (await this.download(holder, place)).bytes);
  }

  /** Starts a download that `holder` keeps. A failure is left for whoever reads the file. */
  start(holder: Node, place: Place): Promise<unknown> | undefined {
    if (inMemory(place)) return undefined;
    return holder.hold(fileKey(place), (node) => this.download(node, place)).promise;
  }

  stop(holder: Node, place: Place): void {
    const node = holder.graph.nodes.get(fileKey(place));
    if (node) holder.release(node);
  }

  /** Frees the bytes, and remembers only that the file need not be downloaded again. */
  discard(holder: Node, place: Place): void {
    const file = holder.graph.nodes.get(fileKey(place))?.value as File | undefined;
    if (file) file.bytes = undefined;
  }

  private async download(node: Node, place: Place): Promise<Required<File>> {
    const { bundle, path, url } = place;
    const options = {
      signal: node.signal,
      transfer: node.download(this.meter),
      background: () => node.background,
      // A script element that has stalled on this URL cannot be cancelled, and holds the cache's lock on it.
      ...(path.endsWith('.js') && ({ cache: 'no-store' } as const)),
    };
    const bytes = await (bundle ? bundle.source.read(path, options) : readUrl(this.network, url, options));
    const size = bundle?.index.files.get(path)?.size;
    // Code, and a list of materials, may have nothing in them, unless the index knows better.
    if (bytes.length === 0 && size !== 0 && (size !== undefined || !/\.(js|mtl)$/i.test(path))) {
      throw badFile('arrived as an empty file. Check that it was exported and uploaded whole.', { url });
    }
    if (
      bundle?.index.complete &&
      size !== bytes.length &&
      (size !== undefined || !bundle.index.files.has(path))
    ) {
      const how =
        size === undefined ? 'is not in its index' : `has ${bytes.length} bytes, and its index says ${size}`;
      const ref = labelOf(place);
      this.warn({
        code: 'STALE_INDEX',
        ref,
        url,
        message: `${ref} ${how}. Run \`three-bundles index\` again.`,
      });
    }
    return { bytes };
  }
}
