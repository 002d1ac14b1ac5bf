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

/** A part of the library that an app can do without. lib/features.ts has them all. */
export interface Feature {
  readonly name: string;
  load(): Promise<unknown>;
}

/** The features that one library has been given. */
export class Features {
  private readonly loaders: ReadonlyMap<string, () => Promise<unknown>>;

  constructor(list: readonly Feature[]) {
    this.loaders = new Map(list.map(({ name, load }) => [name, lazy(load)]));
  }

  async load<Code>(name: string): Promise<Code> {
    const load = this.loaders.get(name);
    if (load) return load() as Promise<Code>;
    const problem = `needs the library's "${name}" code, which the build left out because nothing seemed to need it. Give three-bundles/vite the option readers: 'all'.`;
    throw new BundleError('UNSUPPORTED', problem);
  }
}
