import type { Limits } from '../../base/limits.js';
import { ARRAY_TYPES } from '../baked/layout.js';
import type { GeometryData } from '../model-data.js';
import { utf8 } from '../text.js';

export async function decodeMesh(bytes: Uint8Array, _limits: Limits): Promise<GeometryData> {
  return JSON.parse(utf8.decode(bytes), (_, value) =>
    value?.arrayType === undefined
      ? value
      : new ARRAY_TYPES[value.arrayType](new Uint8Array(value.bytes).buffer),
  ) as GeometryData;
}
