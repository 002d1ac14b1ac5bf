import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { paced } from '../../base/pacing.js';
import { ARRAY_TYPES } from '../baked/layout.js';
import { type Arriving, firstBytes, Input, isArriving } from '../kernel/input.js';
import { defineKernel, type Instance } from '../kernel/kernel.js';
import type { AttributeData, GeometryData, NumberArray } from '../model-data.js';
import { WASM } from './kernel/wasm.js';
import * as layout from './layout.js';
import { broken, readHeader, tooLarge } from './read-header.js';

/** Items in one call of the kernel: a few milliseconds at most. Engines also optimise only between calls. */
const SLICE = 6144;

const FLAT_NORMALS = layout.UNIT_LENGTH | layout.DERIVED;
/** More than a header or a slice takes of the input, in all but the oddest meshes. Those are decoded when whole. */
const AHEAD = 2 ** 16;

const script = lazy(() => import('./script.js'));

export const meshKernel = defineKernel<layout.Calls>(WASM, async () => (await script()).instantiate());

export const decodeMesh = (bytes: Uint8Array | Arriving, limits: Limits): Promise<GeometryData> =>
  meshKernel((instance) => decodeWith(instance, bytes, limits), isArriving(bytes));

export async function decodeWith(
  { calls, reserve }: Instance<layout.Calls>,
  bytes: Uint8Array | Arriving,
  limits: Limits,
): Promise<GeometryData> {
  const [header, headerBytes] = readHeader(await firstBytes(bytes, AHEAD), bytes.length, limits);
  const [vertices, corners, points, indices, indexBytes, attributes, morphs, rest] = header;
  const places = layout.placesFor(header);
  const [start, end] = [places.stream * 4, places.stream * 4 + bytes.length];
  let memory: ArrayBuffer;
  try {
    // The kernel's addresses are signed.
    if (end >= 2 ** 31) throw new RangeError();
    memory = reserve(end);
  } catch {
    throw tooLarge(limits);
  }
  const input = new Input(bytes, start, () => memory);
  await input.fillTo(start + headerBytes + AHEAD);
  calls.start(vertices, corners, points, start + headerBytes, end, false);
  const hasInput = (): boolean => input.filled >= Math.min(calls.progress() + AHEAD, end);

  const run = async (...passes: layout.Pass[]): Promise<void> => {
    for (const [count, pass] of passes) {
      for (let from = 0; from < count;) {
        if (!hasInput()) await input.fillTo(calls.progress() + AHEAD);
        await paced(() => {
          // Light passes take several slices at a time.
          const until = performance.now() + 1;
          do {
            pass(from, (from = Math.min(from + SLICE, count)));
            if (calls.progress() < 0 || calls.progress() > input.filled) throw broken();
          } while (from < count && hasInput() && performance.now() < until);
        });
      }
    }
  };
  const copyOut = async <T extends NumberArray>(array: T, at: number): Promise<T> => {
    const isFloat = array instanceof Float32Array;
    const source = new (isFloat ? Float32Array : Int32Array)(memory, at * 4, array.length);
    await run([
      Math.ceil(array.length / 16),
      (from, to) => array.set(source.subarray(from * 16, to * 16), from * 16),
    ]);
    return array;
  };

  if (points > 0) {
    let found = 0;
    await run(
      [corners, calls.readTriangles],
      [corners, (from, to) => (found = calls.codeTraversedCorners(from, to, corners))],
    );
    if (found !== vertices) throw broken();
  } else await run([vertices, calls.clearHomes], [corners, calls.codeListedCorners]);

  const position = attributes[layout.positionsIn(attributes, vertices)];
  const order = layout.codingOrder(attributes);
  const last = morphs ? undefined : attributes[order[order.length - 1]];
  const decoded: AttributeData[] = [];
  const readAttribute = async (attribute: layout.AttributeHeader, fresh: boolean): Promise<AttributeData> => {
    const [name, itemSize, length, type, scale, flags, corrections] = attribute;
    const size = layout.codedSize(attribute);
    const items = length / size;
    // Flat normals can overwrite their triangle's positions, if nothing follows. Fresh memory is slow to touch.
    const isInPlace = flags === FLAT_NORMALS && attribute === last && points > 0 && vertices === corners;
    const at = attribute === position || isInPlace ? places.positions : places.values;
    calls.startValues(at, size, flags & 3, scale, items === vertices, fresh);
    if (attribute === position && points > 0) {
      await run([items, (from, to) => calls.restorePositions(from, to, at, scale)]);
    } else if (flags & layout.DERIVED) {
      let vertex = 0;
      const correct = (from: number, to: number): void => {
        while (from++ < to) vertex = calls.codeCorrection(at, scale, vertex, 0, 0, 0, 0);
      };
      await run(...layout.normalPasses(calls, header, at, (flags & layout.DERIVED_SHARED) > 0), [
        corrections,
        correct,
      ]);
    } else {
      if (flags & layout.FOLLOWS_UVS) {
        const [normals, uvs] = layout.tangentSources(attributes, vertices) as number[];
        new Float32Array(memory, places.sharedNormals * 4, vertices * 3).set(decoded[normals].array);
        new Float32Array(memory, places.values * 4, vertices * 2).set(decoded[uvs].array);
        await run(...layout.tangentPasses(calls, header, places));
        calls.guideByNormals(places.ownNormals, places.ownNormals);
      } else if (flags & layout.GUIDED) {
        const { ownNormals, sharedNormals } = places;
        await run(
          ...layout.normalPasses(calls, header, ownNormals, false),
          ...layout.normalPasses(calls, header, sharedNormals, true),
        );
        calls.guideByNormals(ownNormals, sharedNormals);
      }
      await run(
        [items, calls.readValues],
        [type === 0 ? length : 0, (from, to) => calls.restoreValues(from, to, at, scale)],
        [flags & layout.UNIT_LENGTH ? items : 0, (from, to) => calls.normalize(from, to, at, size)],
      );
    }
    if (attribute === position) calls.setPositions(at);
    const array = await copyOut(new ARRAY_TYPES[type](length), at);
    return { name, array, itemSize, ...(flags & layout.NORMALIZED ? { normalized: true } : {}) };
  };

  const geometry: GeometryData = { ...rest, attributes: decoded };
  delete geometry.index;
  delete geometry.morphs;
  if (indexBytes)
    geometry.index = await copyOut(new (indexBytes === 2 ? Uint16Array : Uint32Array)(indices), places.index);
  for (const at of order) decoded[at] = await readAttribute(attributes[at], true);
  const morphed: [string, AttributeData[]][] = [];
  for (const [name, targets] of morphs ?? []) {
    const read: AttributeData[] = [];
    for (const target of targets) read.push(await readAttribute(target, read.length === 0));
    morphed.push([name, read]);
  }
  if (morphs) geometry.morphs = Object.fromEntries(morphed);
  return geometry;
}
