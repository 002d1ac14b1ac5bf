import { BundleError, overLimit } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { inSlices, paced } from '../../base/pacing.js';
import { isArriving, type Arriving } from '../kernel/input.js';
import { defineKernel, type Kernel } from '../kernel/kernel.js';
import { byteLengthOf, type GeometryData, type ModelData } from '../model-data.js';
import { applyPins, hasPins } from './pins.js';
import { BlockReader, broken, type BakedCalls } from './block-reader.js';
import { WASM } from './kernel/wasm.js';

const script = lazy(() => import('./kernel/script.js'));

export const bakedKernel = defineKernel<BakedCalls>(WASM, async () => (await script()).instance);

/** The models of one `baked1` block. */
export function decodeBlock(
  bytes: Uint8Array | Arriving,
  limits: Limits,
  kernel: Kernel<BakedCalls> = bakedKernel,
): Promise<ModelData[]> {
  return kernel(
    (instance) =>
      paced(() => readModels(new BlockReader(instance, bytes), limits)).catch((error: unknown) => {
        throw error instanceof BundleError ? error : broken();
      }),
    isArriving(bytes),
  );
}

async function readModels(reader: BlockReader, { unpackedBytes }: Limits): Promise<ModelData[]> {
  const models: ModelData[] = [];
  const decoded: GeometryData[] = [];
  let budget = unpackedBytes;
  for (const model of await reader.descriptions()) {
    const first = decoded.length;
    for (const description of model.geometries) {
      const isRepeat = typeof description === 'number';
      budget -= isRepeat ? byteLengthOf(decoded[description]) : reader.sizeOf(description);
      if (budget < 0)
        throw overLimit('is in a block that takes too much memory', 'unpackedBytes', unpackedBytes);
      const geometry = isRepeat ? structuredClone(decoded[description]) : await reader.geometry(description);
      decoded.push(hasPins(geometry) ? await inSlices(applyPins(geometry)) : geometry);
    }
    models.push({ ...model, geometries: decoded.slice(first) });
  }
  if (!reader.isSpent()) throw broken();
  return models;
}
