import { ignore } from '../../base/error.js';
import { fromBase64 } from '../text.js';

/** A kernel is the hot loops of a decoder, in source that is both TypeScript and AssemblyScript. */
export interface Instance<Calls> {
  calls: Calls;
  /**
   * Grows the memory to at least this size, which ends all earlier views of it, or throws a RangeError. All of it is
   * the job's to lay out, and it holds whatever the last job left.
   */
  reserve(bytes: number): ArrayBuffer;
}

/**
 * Lends the kernel to a job, once the jobs before it have ended. A job may pause between its calls. One that `waits`
 * for a download must not hold up the others, so it gets an instance of its own, and fails without WebAssembly.
 */
export type Kernel<Calls> = <T>(
  job: (instance: Instance<Calls>) => T | Promise<T>,
  waits?: boolean,
) => Promise<T>;

const PAGE_BYTES = 65536;

/** Memory cannot shrink, so an instance that has grown past this is dropped after its job. */
const KEPT_BYTES = 2 ** 24;

async function wasmInstance<Calls>(module: WebAssembly.Module): Promise<Instance<Calls>> {
  const { exports } = await WebAssembly.instantiate(module);
  const memory = exports.memory as WebAssembly.Memory;
  return {
    calls: exports as Calls,
    reserve(bytes) {
      const missing = bytes - memory.buffer.byteLength;
      if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
      return memory.buffer;
    },
  };
}

/**
 * `wasm` is what tools/dev/kernels.js wrote. `loadScript` serves where there is no WebAssembly, or a
 * Content-Security-Policy forbids it. An empty job compiles the kernel ahead of its first use.
 */
export function defineKernel<Calls>(wasm: string, loadScript: () => Promise<Instance<Calls>>): Kernel<Calls> {
  let module: Promise<WebAssembly.Module> | undefined;
  let kept: Instance<Calls> | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  const start = async (): Promise<Instance<Calls>> =>
    wasmInstance(await (module ??= WebAssembly.compile(fromBase64(wasm))));
  return (job, waits) => {
    if (waits) return start().then(job);
    const result = queue.then(async () => {
      const instance = (kept ??= await start().catch(loadScript));
      try {
        return await job(instance);
      } finally {
        if (instance.reserve(0).byteLength > KEPT_BYTES) kept = undefined;
      }
    });
    queue = result.then(ignore, ignore);
    return result;
  };
}
