import { isNumbers, isObject, type JsonObject } from '../json.js';
import { encodeText } from '../text.js';
import { levelId, type Level, type Listed, type Piece } from './entries.js';
import { damaged, entryCheck, type PackEntry } from './prwb.js';

// What the index of a split build's root pack says of its pieces. docs/pack-format.md describes it.

/** The `format` of such an index, which a reader that knows nothing of pieces refuses. */
export const SPLIT_FORMAT = 2;

/** The folder beside a root pack that has its pieces. */
export const PIECES_FOLDER = 'pieces/';

/** A piece is named by a hash of its content. Any but a `.prwb` is one sound or video, as it is. */
export const isPieceName = (name: string): boolean => /^[\da-f]{12}\.[a-z\d]+$/.test(name);

/** It covers each entry's own checksum, and so proves a whole piece as soon as the piece's first bytes are there. */
export const dictionaryCheck = (entries: readonly PackEntry[]): string =>
  entryCheck(
    encodeText(
      entries.map(({ id, type, check, start, length }) => [id, type, check, start, length]).join('\0'),
    ),
  );

/** A root's pieces, and all that is stored in them. */
export function readPieces({ pieces: rows, files }: JsonObject): { pieces: Piece[]; listed: Listed[] } {
  const sound = <T>(value: T | false | undefined): T => {
    if (value) return value;
    throw damaged('its list of pieces is wrong');
  };
  const listOf = (value: unknown): unknown[] => sound(Array.isArray(value) && value);
  const pieces = listOf(rows).map((row): Piece => {
    const [name, size, check] = listOf(row);
    return sound(
      isPieceName(String(name)) &&
        Number.isSafeInteger(size) && { name: String(name), size: Number(size), check: String(check) },
    );
  });
  const piecesAt = (numbers: unknown): Piece[] =>
    listOf(numbers).map((number) => sound(typeof number === 'number' && pieces[number]));
  const listed = Object.entries(sound(isObject(files) && files) as Record<string, JsonObject>).map(
    ([id, { type, check, in: numbers, coarse, levels, bounds }]): Listed => {
      const own = { id, type: String(type), check: check as string | undefined, pieces: piecesAt(numbers) };
      const levelOf = (row: unknown, at: number, { length }: unknown[]): Level => {
        const [measures, [levelType, piece]] = [listOf(row).slice(0, 2), listOf(row).slice(2)];
        const [error, gpuBytes] = sound(isNumbers(measures, 2) && measures);
        sound(error >= 0 && gpuBytes > 0);
        if (at === length - 1) return { stored: own, error, gpuBytes };
        const type = sound(typeof levelType === 'string' && levelType);
        return { stored: { id: levelId(id, at), type, pieces: piecesAt([piece]) }, error, gpuBytes };
      };
      sound(levels === undefined || listOf(levels).length > 1);
      const box = bounds === undefined ? undefined : sound(isNumbers(bounds, 7) && bounds);
      return {
        ...own,
        ...(coarse !== undefined && { coarsePieces: piecesAt(coarse) }),
        ...(levels !== undefined && { levels: listOf(levels).map(levelOf) }),
        ...(box && { bounds: { min: box.slice(0, 3), max: box.slice(3, 6), radius: box[6] } }),
      };
    },
  );
  return { pieces, listed };
}
