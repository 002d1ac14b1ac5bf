import { BundleError, badFile } from '../base/error.js';
import type { Warning } from '../base/warning.js';
import type { Listed, Piece } from '../formats/pack/entries.js';
import { lacks } from '../formats/pack/prwb.js';
import type { Content } from '../formats/stored/decoders.js';
import type { Bytes } from '../formats/text.js';
import type { Graph, GraphNode, NodeId } from '../graph/graph.js';
import { entryAt, labelOf, type Place } from '../locate/place.js';
import type { Downloads } from '../locate/probing.js';
import type { Network } from '../sources/network.js';
import type { OpenPiece } from '../sources/pieces.js';
import type { Meter } from '../sources/progress.js';
import { readUrl } from '../sources/read-url.js';
import type { FileRequest } from '../sources/request.js';
import { isPack, type Pack } from '../sources/source.js';

/** Kept so that each file is requested once, however many resources are built from it. */
interface Download {
  /** Gone once the file has been parsed into something that is kept in its stead. */
  bytes?: Bytes;
}

export const fileId = (url: string): NodeId => ({ role: 'downloaded file', url });

const pieceId = ({ pieces }: Pack, piece: Piece): NodeId => ({
  role: 'open piece',
  url: pieces.urlOf(piece),
});

/** From a place to its bytes. */
export class Files implements Downloads {
  constructor(
    private readonly graph: Graph,
    private readonly network: Network,
    private readonly meter: Meter,
    private readonly warn: (warning: Warning) => void,
  ) {}

  async read(holder: GraphNode, place: Place): Promise<Bytes> {
    const request = requestFor(place);
    if (!request) return place.bytes ?? this.readEntry(holder, place);
    const file = await holder.need<Download>(fileId(place.url), (node) =>
      this.download(node, place, request),
    );
    return (file.bytes ??= (await this.download(holder, place, request)).bytes);
  }

  /** The bytes of something that a pack stores. `holder` keeps the piece that they lie in. */
  async open(holder: GraphNode, pack: Pack, { id, pieces = [] }: Listed): Promise<Content> {
    const [piece] = pieces;
    return (
      piece
        ? await holder.need<OpenPiece>(pieceId(pack, piece), (node) => this.openPiece(node, pack, piece))
        : pack.root
    ).open(id);
  }

  hasArrived(pack: Pack, { id, pieces: [piece] = [] }: Listed): boolean {
    const download = piece
      ? (this.graph.find(pieceId(pack, piece))?.value as OpenPiece | undefined)
      : pack.root;
    return download?.has(id) ?? false;
  }

  /** Like `start`, for one piece. */
  async startPiece(holder: GraphNode, pack: Pack, piece: Piece): Promise<void> {
    await (
      await holder.hold<OpenPiece>(pieceId(pack, piece), (node) => this.openPiece(node, pack, piece)).promise
    )?.whole;
  }

  /** Starts a download that `holder` keeps. A failure is left for whoever reads the file. */
  start(holder: GraphNode, place: Place): Promise<unknown> | undefined {
    const request = requestFor(place);
    return request && holder.hold(fileId(place.url), (node) => this.download(node, place, request)).promise;
  }

  stop(holder: GraphNode, place: Place): void {
    const node = this.graph.find(fileId(place.url));
    if (node) holder.release(node);
  }

  /** Frees the bytes. Whoever still reads the file downloads it again. */
  discard(url: string): void {
    const file = this.graph.find(fileId(url))?.value as Download | undefined;
    if (file) file.bytes = undefined;
  }

  private async readEntry(holder: GraphNode, place: Place): Promise<Bytes> {
    const entry = entryAt(place);
    if (!entry) throw lacks(place.path);
    if (entry.isBaked && !entry.original)
      throw new BundleError(
        'UNSUPPORTED',
        'was baked, so its pack no longer has its bytes. Pack the bundle with --raw.',
      );
    return (await this.open(holder, place.bundle?.source as Pack, entry.original ?? entry.stored)).read();
  }

  private async openPiece(node: GraphNode, pack: Pack, piece: Piece): Promise<OpenPiece> {
    const download = await pack.pieces.open(piece, node.download(this.meter));
    node.backgroundWork = () => download.whole;
    return download;
  }

  private async download(node: GraphNode, place: Place, request: FileRequest): Promise<Required<Download>> {
    const { path, url } = place;
    const { size } = request;
    const bytes = await readUrl(this.network, request.url, {
      size,
      hash: request.hash,
      // A script element that has stalled on this URL cannot be cancelled, and holds the cache's lock on it.
      cache: path.endsWith('.js') ? 'no-store' : request.cache,
      ...node.download(this.meter),
    });
    // Code, and a list of materials, may have nothing in them, unless the index knows better.
    if (bytes.length === 0 && size !== 0 && (size !== undefined || !/\.(js|mtl)$/i.test(path))) {
      throw badFile('arrived as an empty file. Check that it was exported and uploaded whole.', { url });
    }
    const fault = staleness(place, bytes.length, size);
    if (fault) {
      const ref = labelOf(place);
      this.warn({
        code: 'STALE_INDEX',
        ref,
        url,
        message: `${ref} ${fault}. Run \`three-bundles index\` again.`,
      });
    }
    return { bytes };
  }
}

/** The download that a file needs, if it has one of its own. */
export function requestFor({ bundle, path, url, bytes }: Place): FileRequest | undefined {
  if (!bundle) return bytes ? undefined : { url };
  return isPack(bundle.source) ? undefined : bundle.source.requestFor(path);
}

function staleness({ bundle, path }: Place, length: number, listed?: number): string | undefined {
  if (!bundle?.index.complete) return undefined;
  if (listed === undefined) return bundle.index.files.has(path) ? undefined : 'is not in its index';
  return listed === length ? undefined : `has ${length} bytes, and its index says ${listed}`;
}
