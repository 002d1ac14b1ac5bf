import type { BundleIndex } from '../formats/bundle-index.js';
import type { Entry, Listed, Piece } from '../formats/pack/entries.js';
import { Pieces, type OpenPiece } from './pieces.js';
import type { FileRequest } from './request.js';

interface Listing {
  readonly index: BundleIndex;
  /** What identifies a file. */
  urlOf(path: string): string;
}

/** A bundle whose files each have an address. Its index may be stale, so any path can be asked for. */
export interface Folder extends Listing {
  requestFor(path: string): FileRequest;
  /** Reads the index again, because a saved file has a new hash, and may be new. */
  refresh(signal: AbortSignal): Promise<void>;
}

/** A bundle whose files are entries of a pack. */
export interface Pack extends Listing {
  readonly entries: ReadonlyMap<string, Entry>;
  /** Those of its baked models, by name. */
  readonly parts: ReadonlyMap<string, Listed>;
  /** The download that has the entries which lie in no piece. */
  readonly root: OpenPiece;
  readonly pieces: Pieces;
  /** Those of everything at full detail. None, unless it is the root of a split build. */
  readonly allPieces: readonly Piece[];
}

/** Lists a bundle's files, and says where their bytes are. It decodes nothing. */
export type Source = Folder | Pack;

export const isPack = (source?: Source): source is Pack => source !== undefined && 'entries' in source;
