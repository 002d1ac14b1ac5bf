import { ARRAY_TYPES } from '../baked/layout.js';
import type { GeometryData, NumberArray } from '../model-data.js';
import { encodeText, type Bytes } from '../text.js';

export interface MeshOptions {
  /** For an attribute's name, the steps to a unit. Other attributes stay exact. */
  rounding?: ReadonlyMap<string, number>;
  /** The geometry is triangles, whose order within a group, and whose vertices' order, may change. */
  reorder?: boolean;
}

export function encodeMesh(geometry: GeometryData, _options: MeshOptions = {}): Bytes {
  const text = JSON.stringify(geometry, (key, value: NumberArray) =>
    (key === 'array' || key === 'index') && ArrayBuffer.isView(value)
      ? {
          arrayType: ARRAY_TYPES.findIndex((type) => value instanceof type),
          bytes: [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)],
        }
      : value,
  );
  return encodeText(text);
}
