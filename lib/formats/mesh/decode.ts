import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { inSlices } from '../../base/pacing.js';
import { type Arriving, firstBytes, Input, isArriving } from '../kernel/input.js';
import { defineKernel, type Instance } from '../kernel/kernel.js';
import type { GeometryData } from '../model-data.js';
import { applyPins } from '../baked/pins.js';
import { WASM } from './kernel/wasm.js';
import * as layout from './layout.js';
import { MeshReader } from './mesh-reader.js';
import { AHEAD, PassRunner } from './pass-runner.js';
import { readHeader, tooLarge } from './read-header.js';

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
  const [vertices, corners, points] = header;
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
  const geometry = await new MeshReader(calls, new PassRunner(calls, memory, input), header, places).read();
  return inSlices(applyPins(geometry));
}
