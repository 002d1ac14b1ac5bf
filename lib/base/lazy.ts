import { BundleError, messageOf } from './error.js';

/** What a module loader may change. It can remember a failure, and then must `forget` it before another try. */
export const chunkPolicy = {
  start: <T>(importChunk: () => T): T => importChunk(),
  forget(): void {},
  retries: (): number => 3,
};

/** How long to wait after this many tries have failed. */
export const backOffMs = (tries: number): number => 150 * 2 ** (tries - 1) * (1 + Math.random() / 2);

/** A part of the library that is downloaded when it is first needed. */
export function lazy<T>(importChunk: () => Promise<T>): () => Promise<T> {
  let chunk: Promise<T> | undefined;
  const attempt = (tries: number): Promise<T> =>
    chunkPolicy.start(importChunk).catch(async (cause: unknown) => {
      // A build that leaves a chunk out puts its reason there.
      if (cause instanceof BundleError) throw cause;
      chunkPolicy.forget();
      if (tries <= chunkPolicy.retries()) {
        await new Promise((resolve) => setTimeout(resolve, backOffMs(tries)));
        return attempt(tries + 1);
      }
      chunk = undefined;
      const problem = `needs a part of three-bundles that did not load (${messageOf(cause)}). Deploy the whole of its dist folder.`;
      throw new BundleError('NETWORK', problem, { cause });
    });
  return () => (chunk ??= attempt(1));
}
