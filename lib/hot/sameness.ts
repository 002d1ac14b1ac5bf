import type { BufferGeometry, InterleavedBufferAttribute, Material, Object3D, Texture } from 'three';

/** What differs between two builds of one file, or records only how an object has been used. */
const INCIDENTAL = /^(_|uuid$|id$|version$|bounding|onUpdate$)/;

const DEEPEST = 12;

type Fields = Record<string, unknown>;

/** Whether two values that were built from files say the same. */
export function isSame(a: unknown, b: unknown, depth = 0): boolean {
  if (Object.is(a, b)) return true;
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object' || a.constructor !== b.constructor)
    return false;
  if (ArrayBuffer.isView(a)) return isSameNumbers(a as Uint8Array, b as Uint8Array);
  // Data with a cycle in it counts as changed.
  if (depth > DEEPEST || (a as Object3D).isObject3D) return false;
  if ((a as Texture).isTexture && (a as Texture).source !== (b as Texture).source) return false;
  const { equals } = a as { equals?: unknown };
  if (typeof equals === 'function') return equals.call(a, b) as boolean;
  const isResource =
    (a as Material).isMaterial ||
    (a as BufferGeometry).isBufferGeometry ||
    (a as Texture).isTexture ||
    'array' in a ||
    (a as InterleavedBufferAttribute).isInterleavedBufferAttribute;
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every(
    (key) =>
      (isResource && (INCIDENTAL.test(key) || typeof (a as Fields)[key] === 'function')) ||
      isSame((a as Fields)[key], (b as Fields)[key], depth + 1),
  );
}

const isSameNumbers = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((value, at) => Object.is(value, b[at]));
