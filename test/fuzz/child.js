// Runs the parsers for run.js, in a process that can be ended when one hangs or eats memory.
import { BundleError } from '../../lib/base/error.js';
import { TARGETS } from './targets.js';

/** Inputs are about 100 kB at most, which a linear parser reads in a twentieth of this. Processor time, in ms. */
const TIME_BOUND = 1000;
/** How far the process may ever grow, in kB. The targets' limits let a file unpack to an eighth of this. */
const MEMORY_BOUND = 512 * 1024;

// three's loaders report what they skip on the console.
console.error = console.warn = () => {};
for (const [parse, ...samples] of Object.values(TARGETS)) for (const sample of samples) await parse(sample);
const peakAtStart = process.resourceUsage().maxRSS;

async function faultOf(parse, bytes) {
  const start = process.cpuUsage();
  let fault;
  try {
    await parse(bytes);
  } catch (error) {
    if (!(error instanceof BundleError)) fault = `${error?.name} ${/lib\/[^)\n]*/.exec(error?.stack)?.[0]}`;
  }
  if (process.resourceUsage().maxRSS - peakAtStart > MEMORY_BOUND)
    return { fault: 'too much memory', spent: true };
  return { fault: process.cpuUsage(start).user > TIME_BOUND * 1000 ? 'too slow' : fault };
}

process.on('message', async ({ name, bytes }) =>
  process.send(await faultOf(TARGETS[name][0], new Uint8Array(bytes))),
);
process.send(Object.fromEntries(Object.entries(TARGETS).map(([name, [, ...samples]]) => [name, samples])));
