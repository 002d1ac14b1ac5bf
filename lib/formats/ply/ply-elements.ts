import { badFile } from '../../base/error.js';
import { parseDecimal } from '../decimal.js';
import { NumberList } from '../number-list.js';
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
  finish?(): void;
}

const cutOff = (): Error =>
  badFile('is a PLY file with less data than its header says. Export or upload it again.');

export function readPlyElements(bytes: Uint8Array): {
  elements: Map<string, PlyElement>;
  comments: string[];
} {
  const start = ascii(bytes, 0, 32_768);
  const binary = /^[ \t]*format\s+binary_(little|big)_endian/m.exec(start)?.[1];
  const text = binary ? start : decodeText(bytes);
  // After a binary header, only the header's own line end is not data.
  const end = (
    /^\s*ply\r\n/.test(text) ? /^[ \t]*end_header[ \t]*\r?\n/m : /^[ \t]*end_header[ \t]*([\r\n]|$)/m
  ).exec(text);
  if (!/^(\xef\xbb\xbf)?\s*ply\s/i.test(text) || !end)
    throw badFile(`is not a PLY file. ${describeContent(bytes)}`);
  const bodyStart = end.index + end[0].length;
  const header = readHeader(
    binary ? decodeText(bytes.subarray(0, end.index).map((byte) => byte || 32)) : text.slice(0, end.index),
  );
  const { read, endRow, finish } = binary
    ? binaryReader(bytes.subarray(bodyStart), binary === 'little')
    : textReader(text, bodyStart);
  for (const { count, properties } of header.elements.values()) {
    for (let row = 0; row < count && properties.size > 0; row++) {
      for (const { type, countType, values, ends } of properties.values()) {
        if (!countType) values.push(read(type));
        else {
          for (let left = read(countType); left > 0; left--) values.push(read(type));
          ends.push(values.length);
        }
      }
      endRow?.();
    }
  }
  finish?.();
  return header;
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
  return { read };
}

function textReader(text: string, start: number): Reader {
  const words = /\S+/g;
  const moreOnLine = /[^\S\n]*\S/y;
  let firstLongRow: number | undefined;
  words.lastIndex = start;
  const read = (): number => {
    const word = words.exec(text)?.[0];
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
      if (firstLongRow === undefined && moreOnLine.test(text)) firstLongRow = words.lastIndex;
    },
    // Rows may share a line. But if values are left over too, every later one was read into the wrong column.
    finish() {
      if (firstLongRow === undefined || firstLongRow === words.lastIndex || !words.test(text)) return;
      const line = text.slice(0, firstLongRow).split('\n').length;
      throw badFile(`has more values at line ${line} than its header has properties. Export it again.`, {
        line,
      });
    },
  };
}
