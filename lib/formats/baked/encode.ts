import { checksum } from '../checksum.js';
import type { GeometryData, ModelData } from '../model-data.js';
import { NumberList } from '../number-list.js';
import type { Rounding } from '../rounding.js';
import { encodeText, viewOf, type Bytes } from '../text.js';
import { encodeGeometry } from './encode-geometry.js';
import { DESCRIPTIONS, STREAM_COUNT, type GeometryDescription, type ModelDescription } from './layout.js';

/** A model's streams, to be joined with those of other models. */
export interface EncodedModel {
  description: Omit<ModelData, 'geometries'>;
  geometries: GeometryStreams[];
}

export interface GeometryStreams {
  description: GeometryDescription;
  streams: Bytes[];
  /** The same for geometries that are stored alike. */
  identity: string;
  /** The source's vertex for each stored one. */
  order: Int32Array;
}

/** `roundings` has an entry for each geometry, if any may lose precision. */
export const encodeModel = (
  { geometries, ...description }: ModelData,
  roundings: readonly (Rounding | undefined)[] = [],
): EncodedModel => ({
  description,
  geometries: geometries.map((geometry, at) => geometryStreams(geometry, roundings[at])),
});

export function geometryStreams(geometry: GeometryData, rounding?: Rounding): GeometryStreams {
  const lists = Array.from({ length: STREAM_COUNT }, () => new NumberList(Uint8Array));
  const { description, order } = encodeGeometry(geometry, lists, rounding);
  const streams = lists.map(({ array, length }) => array.slice(0, length));
  return { description, streams, identity: JSON.stringify(description) + checksum(join(streams)), order };
}

export function encodeBlock(models: readonly EncodedModel[]): Bytes {
  const parts: Bytes[][] = Array.from({ length: STREAM_COUNT }, () => []);
  const numbers = new Map<string, number>();
  let count = 0;
  const descriptions = models.map((model): ModelDescription => ({
    ...model.description,
    geometries: model.geometries.map(({ description, streams, identity }) => {
      const earlier = numbers.get(identity);
      numbers.set(identity, count++);
      if (earlier === undefined) streams.forEach((bytes, stream) => parts[stream].push(bytes));
      return earlier ?? description;
    }),
  }));
  parts[DESCRIPTIONS] = [encodeText(JSON.stringify(descriptions))];
  const streams = parts.map(join);
  const lengths = new Uint8Array(4 * STREAM_COUNT);
  streams.forEach(({ length }, stream) => viewOf(lengths).setUint32(4 * stream, length, true));
  return join([lengths, ...streams]);
}

function join(parts: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
