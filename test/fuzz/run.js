// node --import tsx test/fuzz/run.js [seconds] [seed] [target…]
// Gives each parser mutated files. Anything but a value or a BundleError, in good time, is a finding.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Script, createContext } from 'node:vm';
import { BundleError } from '../../lib/base/error.js';
import { mutate, randomFrom } from './mutate.js';
import { TARGETS } from './targets.js';

/** Inputs are about 100 kB at most, which a linear parser reads in a twentieth of this. Processor time, in ms. */
const TIME_BOUND = 1000;
const HANG = 10_000;

const [seconds = 60, seed = Date.now() % 1e9] = process.argv.slice(2, 4).map(Number);
const names = process.argv.length > 4 ? process.argv.slice(4) : Object.keys(TARGETS);
if (!(seconds > 0) || !Number.isInteger(seed) || names.some((name) => !TARGETS[name])) {
  console.error(`Usage: run.js [seconds] [seed] [${Object.keys(TARGETS).join(' | ')}]…`);
  process.exit(2);
}

// Only a script's timeout can stop a loop that never yields. It covers a parser up to its first `await`.
const context = createContext({});
const call = new Script('parse(bytes)');

async function faultOf(parse, bytes) {
  const start = process.cpuUsage();
  try {
    await call.runInContext(Object.assign(context, { parse, bytes }), { timeout: HANG });
  } catch (error) {
    if (error?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return 'too slow';
    if (!(error instanceof BundleError)) return `${error?.name} ${/lib\/[^)\n]*/.exec(error?.stack)?.[0]}`;
  }
  return process.cpuUsage(start).user > TIME_BOUND * 1000 ? 'too slow' : undefined;
}

for (const [parse, ...samples] of names.map((name) => TARGETS[name]))
  for (const sample of samples) await parse(sample);

// three's loaders report what they skip on the console.
console.error = console.warn = () => {};
console.log(`Seed ${seed}, ${seconds} s`);

const findings = new Set();
let folder;
for (const name of names) {
  const [parse, ...samples] = TARGETS[name];
  const random = randomFrom(seed);
  const end = performance.now() + (seconds * 1000) / names.length;
  let count = 0;
  for (; performance.now() < end; count++) {
    const bytes = mutate(samples[random(samples.length)], random);
    const fault = await faultOf(parse, bytes);
    if (!fault || findings.has(name + fault)) continue;
    findings.add(name + fault);
    const file = join((folder ??= mkdtempSync(join(tmpdir(), 'three-bundles-fuzz-'))), `${name}-${count}`);
    writeFileSync(file, bytes);
    console.log(`FOUND in ${name}: ${fault}, by ${file}`);
  }
  console.log(`${name}: ${count} inputs`);
}
console.log(`${findings.size} findings`);
process.exitCode = findings.size > 0 ? 1 : 0;
