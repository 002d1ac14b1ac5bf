import { BundleError, messageOf } from './error.js';

const ATTEMPTS = 3;

let forget: () => void = () => {};

/** For a module loader that remembers failures, and must be told to forget one before it tries again. */
export function onChunkFailure(listener: () => void): void {
  forget = listener;
}

/** A part of the library that is downloaded when it is first needed. */
export function lazy<T>(importChunk: () => Promise<T>): () => Promise<T> {
  let chunk: Promise<T> | undefined;
  const attempt = (left: number): Promise<T> =>
    importChunk().catch((cause: unknown) => {
      forget();
      if (left > 1) return attempt(left - 1);
      chunk = undefined;
      const problem = `needs a part of three-bundles that did not load (${messageOf(cause)}). Deploy the whole of its dist folder.`;
      throw new BundleError('NETWORK', problem, { cause });
    });
  return () => (chunk ??= attempt(ATTEMPTS));
}
