import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const PEAK_MEMORY = new URL('peak-memory.js', import.meta.url).href;

const TIMEOUT_MS = 600_000;

/** Runs the built command, and gives `{ ms, peakBytes }`. With no `cache` folder it uses its usual one. */
export function runCommand(args, { cache, heapMb } = {}) {
  const limits = heapMb ? [`--max-old-space-size=${heapMb}`] : [];
  const start = performance.now();
  const { status, signal, error, output } = spawnSync(
    process.execPath,
    [...limits, '--import', PEAK_MEMORY, CLI, ...args],
    {
      env: { ...process.env, ...(cache && { THREE_BUNDLES_CACHE: cache }) },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
      timeout: TIMEOUT_MS,
    },
  );
  if (error) throw error;
  const [, , complaints, peak] = output;
  if (status !== 0) {
    const reason = /.*out of memory.*/.exec(complaints)?.[0] ?? complaints.trim().slice(-500);
    throw new Error(`\`${args[0]}\` ended with ${signal ?? `status ${status}`}: ${reason}`);
  }
  return { ms: performance.now() - start, peakBytes: Number(peak) };
}
