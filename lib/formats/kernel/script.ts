import type { Instance } from './kernel.js';
import { attach } from './machine.js';

/** Runs a kernel's source as JavaScript. All kernels share one `machine.ts`, so each call brings its own memory. */
export function scriptInstance<Calls extends object>(source: Calls): Instance<Calls> {
  let buffer = new ArrayBuffer(0);
  const calls = Object.entries(source).map(([name, call]) => [
    name,
    (...values: number[]): unknown => {
      attach(buffer);
      try {
        return call(...values);
      } finally {
        attach();
      }
    },
  ]);
  return {
    calls: Object.fromEntries(calls) as Calls,
    reserve(bytes) {
      if (bytes <= buffer.byteLength) return buffer;
      const larger = new Uint8Array(Math.ceil(bytes / 4) * 4);
      larger.set(new Uint8Array(buffer));
      return (buffer = larger.buffer);
    },
  };
}
