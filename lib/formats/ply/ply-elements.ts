import { badFile } from '../../base/error.js';
import type { Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { reportLeftOver } from '../repairs.js';
import { NumberList } from '../number-list.js';
import { parseDecimal, textPieces } from '../text-pieces.js';
import { ascii, decodeText, describeContent, viewOf } from '../text.js';

/** One of a PLY file's tables, by column. A list property has a list in each row. */
export interface PlyElement {
  count: number;
  properties: Map<string, PlyProperty>;
}

export interface PlyProperty {
  type: ScalarType;
  countType?: ScalarType;
  /** One for each row, or all the rows' lists, one after another. */
  values: NumberList<Float64Array>;
  /** Where each row's list ends in `values`. Empty for a property that is no list. */
  ends: NumberList<Uint32Array>;
}

/** Empty where there is no such list. */
export function listIn({ values, ends }: PlyProperty, row: number): number[] {
  return row < ends.length ? values.slice(row === 0 ? 0 : ends.array[row - 1], ends.array[row]) : [];
}

/** The first of these sets of names, such as `x y z`, for which the element has a column each. */
export const columnsOf = (
  element: PlyElement | undefined,
  spellings: readonly string[],
): PlyProperty[] | undefined =>
  spellings
    .map((names) => names.split(' ').map((column) => element?.properties.get(column)))
    .find((found): found is PlyProperty[] => found.every((column) => column && !column.countType));

type ScalarType = 'Int8' | 'Uint8' | 'Int16' | 'Uint16' | 'Int32' | 'Uint32' | 'Float32' | 'Float64';

const TYPES = new Map<string, ScalarType>(
  Object.entries({
    char: 'Int8',
    uchar: 'Uint8',
    short: 'Int16',
    ushort: 'Uint16',
    int: 'Int32',
    uint: 'Uint32',
    float: 'Float32',
    double: 'Float64',
  } as const).flatMap(
    ([name, type]) =>
      [
        [name, type],
        [type.toLowerCase(), type],
      ] as const,
  ),
);

interface Reader {
  read(type: ScalarType): number;
  endRow?(): void;
  finish(warn: Warn): void;
}

const cutOff = (): Error =>
  badFile('is a PLY file with less data than its header says. Export or upload it again.');

export const ROWS_IN_SLICE = 4000;
const VALUES_IN_SLICE = 10_000;

export function* readPlyElements(
  bytes: Uint8Array,
  warn: Warn,
): Sliced<{
  elements: Map<string, PlyElement>;
  comments: string[];
}> {
  const start = ascii(bytes, 0, 32_768);
  const binary = /^[ \t]*format\s+binary_(little|big)_endian/m.exec(start)?.[1];
  let misspelt: Parameters<Warn> | undefined;
  const onEncoding: Warn = (...warning) => (misspelt = warning);
  const pieces = binary ? [start] : yield* textPieces(bytes, onEncoding);
  // After a binary header, only one line end is not data. Where lines end in a lone CR, a LF after it is data.
  const endOfHeader = /\r[ \t]*end_header/.test(pieces[0])
    ? /^[ \t]*end_header[ \t]*([\r\n]|$)/m
    : /^[ \t]*end_header[ \t]*(\r*\n|\r|$)/m;
  const text = pieces.splice(0, pieces.findIndex((piece) => endOfHeader.test(piece)) + 1).join('');
  const end = endOfHeader.exec(text);
  if (!/^(\xef\xbb\xbf)?\s*ply\s/i.test(text) || !end)
    throw badFile(`is not a PLY file. ${describeContent(bytes)}`);
  const bodyStart = end.index + end[0].length;
  const header = readHeader(
    binary
      ? decodeText(
          bytes.subarray(0, end.index).map((byte) => byte || 32),
          onEncoding,
        )
      : text.slice(0, end.index),
  );
  // Of all the text in the file, only a texture's name is used.
  if (misspelt && header.comments.some((comment) => /^TextureFile.*[^ -~\t]/i.test(comment)))
    warn(...misspelt);
  const reader = binary
    ? binaryReader(bytes.subarray(bodyStart), binary === 'little')
    : textReader([text, ...pieces], bodyStart);
  for (const element of header.elements.values()) {
    makeRoom(element, bytes.length);
    const readSome = rowReader(element, reader);
    while (readSome()) yield;
  }
  reader.finish(warn);
  return header;
}

/** The header is believed only as far as the file could hold what it says. Most lists are triangles. */
function makeRoom({ count, properties }: PlyElement, fileSize: number): void {
  if (count * properties.size > fileSize) return;
  for (const property of properties.values()) {
    property.values = new NumberList(Float64Array, property.countType ? count * 3 : count);
    if (property.countType) property.ends = new NumberList(Uint32Array, count);
  }
}

/** Gives a function that reads on, and returns whether there is more. It can stop in a list, as one strip may be a whole model. */
function rowReader({ count, properties }: PlyElement, { read, endRow }: Reader): () => boolean {
  const columns = [...properties.values()];
  let rowsLeft = columns.length > 0 ? count : 0;
  let column = 0;
  let leftInList = 0;
  return () => {
    for (let done = 0; done < VALUES_IN_SLICE && rowsLeft > 0; done++) {
      const { type, countType, values, ends } = columns[column];
      if (!countType) values.push(read(type));
      else {
        let left = leftInList > 0 ? leftInList : read(countType);
        for (; left > 0 && done < VALUES_IN_SLICE; left--, done++) values.push(read(type));
        if ((leftInList = left) > 0) break;
        ends.push(values.length);
      }
      if (++column < columns.length) continue;
      column = 0;
      rowsLeft--;
      endRow?.();
    }
    return rowsLeft > 0;
  };
}

function readHeader(text: string): { elements: Map<string, PlyElement>; comments: string[] } {
  const elements = new Map<string, PlyElement>();
  const comments: string[] = [];
  let element: PlyElement | undefined;
  text.split('\n').forEach((line, at) => {
    const [keyword, ...words] = line.trim().split(/\s+/);
    const fault = (): Error =>
      badFile(`has a fault at line ${at + 1} of its header: "${line.slice(0, 80)}".`, { line: at + 1 });
    if (keyword === 'comment') comments.push(line.trim().slice(keyword.length).trim());
    if (keyword === 'element') {
      if (!/^\d+$/.test(words[1] ?? '') || elements.has(words[0])) throw fault();
      elements.set(words[0], (element = { count: Number(words[1]), properties: new Map() }));
    }
    if (keyword !== 'property') return;
    const isList = words[0] === 'list';
    const [type, countType] = isList ? [TYPES.get(words[2]), TYPES.get(words[1])] : [TYPES.get(words[0])];
    const name = words[isList ? 3 : 1];
    if (!element || !type || !name || (isList && !countType) || element.properties.has(name)) throw fault();
    element.properties.set(name, {
      type,
      countType,
      values: new NumberList(Float64Array),
      ends: new NumberList(Uint32Array),
    });
  });
  return { elements, comments };
}

function binaryReader(bytes: Uint8Array, littleEndian: boolean): Reader {
  const view = viewOf(bytes);
  const readers = new Map(
    [...TYPES.values()].map((type) => [
      type,
      { size: Number(/\d+/.exec(type)) / 8, get: view[`get${type}`].bind(view) },
    ]),
  );
  let position = 0;
  const read = (type: ScalarType): number => {
    const reader = readers.get(type);
    if (!reader || position + reader.size > bytes.length) throw cutOff();
    position += reader.size;
    return reader.get(position - reader.size, littleEndian);
  };
  return { read, finish: (warn) => reportLeftOver(bytes.subarray(position), warn) };
}

function textReader(pieces: readonly string[], start: number): Reader {
  const words = /\S+/g;
  const moreOnLine = /[^\S\n]*\S/y;
  let piece = 0;
  let firstLongRow: { piece: number; end: number } | undefined;
  words.lastIndex = start;
  const nextWord = (): string | undefined => {
    for (; piece < pieces.length; piece++) {
      const found = words.exec(pieces[piece]);
      if (found) return found[0];
    }
    return undefined;
  };
  const read = (): number => {
    const word = nextWord();
    if (word === undefined) throw cutOff();
    const value = parseDecimal(word);
    if (Number.isNaN(value) && !/nan|in[fd]/i.test(word))
      throw badFile(`has "${word.slice(0, 40)}" where a number should be.`);
    return value;
  };
  return {
    read,
    endRow() {
      moreOnLine.lastIndex = words.lastIndex;
      if (!firstLongRow && moreOnLine.test(pieces[piece])) firstLongRow = { piece, end: words.lastIndex };
    },
    // Rows may share a line. But if values are left over too, every later one was read into the wrong column.
    finish(warn) {
      const isLast = firstLongRow?.piece === piece && firstLongRow.end === words.lastIndex;
      const extra = nextWord();
      if (extra === undefined) return;
      if (!firstLongRow || isLast)
        return warn(
          'LEFT_OUT',
          `has more than its header accounts for, which is left out from "${extra.slice(0, 40)}" on.`,
        );
      const before = [
        ...pieces.slice(0, firstLongRow.piece),
        pieces[firstLongRow.piece].slice(0, firstLongRow.end),
      ];
      const line = before.reduce((sum, text) => sum + text.split('\n').length - 1, 1);
      throw badFile(`has more values at line ${line} than its header has properties. Export it again.`, {
        line,
      });
    },
  };
}
