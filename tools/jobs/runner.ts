import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { REVISION } from 'three';
import { PACKAGE_ROOT } from '../system/package.js';
import { cacheKey, cacheFolder, StepCache } from './cache.js';
import { Threads } from './threads.js';

const WORKER = join(PACKAGE_ROOT, 'dist/cli/worker.js');

/** Whose versions decide what a step gives, besides our own code's. */
const ENCODERS = ['three', 'sharp', 'ktx2-encoder', 'meshoptimizer'];

/** Runs build steps on all cores, and not at all where the cache has their result. */
export class Runner {
  private readonly threads = new Threads(WORKER);
  private readonly cache?: StepCache;
  private codeKey?: string;

  constructor({ cache = true }: { cache?: boolean } = {}) {
    if (cache) this.cache = new StepCache(cacheFolder());
  }

  async run<Input, Output>(step: Step<Input, Output>, input: Input): Promise<Output> {
    if (step.isLight?.(input)) return step.run(input);
    return this.remember(
      step.name,
      input,
      () => this.threads.run({ step: step.name, input }) as Promise<Output>,
    );
  }

  /** For work that runs off the main thread by itself. */
  async remember<Output>(name: string, input: unknown, work: () => Promise<Output>): Promise<Output> {
    if (!this.cache) return work();
    const key = cacheKey([(this.codeKey ??= codeKey()), name, input]);
    const known = this.cache.read(key);
    if (known) return known.value as Output;
    const output = await work();
    this.cache.write(key, output);
    return output;
  }

  async close(): Promise<void> {
    await this.threads.close();
    this.cache?.prune();
  }
}

/** The worker's script names each chunk that it needs by a hash of its content. */
const codeKey = (): string =>
  cacheKey([
    readFileSync(WORKER),
    REVISION,
    process.versions.brotli,
    process.versions.zlib,
    ENCODERS.map(versionOf),
  ]);

function versionOf(name: string): unknown {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
  return manifest && (JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string }).version;
}

/** Gives `work` a runner, and ends its threads afterwards. */
export async function withRunner<T>(
  options: { cache?: boolean },
  work: (runner: Runner) => Promise<T>,
): Promise<T> {
  const runner = new Runner(options);
  try {
    return await work(runner);
  } finally {
    await runner.close();
  }
}
/** A build step: a function from plain data to plain data. The same input always gives the same output. */
export interface Step<Input, Output> {
  readonly name: string;
  run(input: Input): Output | Promise<Output>;
  /** Whether the work is too slight to be worth a thread or a place in the cache. */
  isLight?(input: Input): boolean;
}
