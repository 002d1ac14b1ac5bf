// node --import tsx test/fuzz/run.js [seconds] [seed] [target…]
// Gives each parser mutated files. Anything but a value or a BundleError, in good time and memory, is a finding.
import { fork } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mutate, randomFrom } from './mutate.js';

/** In ms. It holds for a loop after an `await`, in WebAssembly too, and for a promise that never settles. */
const HANG = 10_000;

let child;

/** The child's next message, or the fault that it ended with. */
const answer = () =>
  new Promise((resolve) => {
    const crashed = () => resolve({ fault: 'a crash', spent: true });
    child.once('exit', crashed).once('message', (message) => {
      child.off('exit', crashed);
      resolve(message);
    });
  });

/** Gives each target's samples, once they have all been parsed. */
async function startChild() {
  child = fork(new URL('child.js', import.meta.url), {
    execArgv: [...process.execArgv, '--max-old-space-size=768'],
    serialization: 'advanced',
  });
  const samples = await answer();
  if (samples.spent) throw new Error('A target fails on its own sample.');
  return samples;
}

async function faultOf(name, bytes) {
  let timer;
  const hang = new Promise(
    (resolve) => (timer = setTimeout(resolve, HANG, { fault: 'a hang', spent: true })),
  );
  child.send({ name, bytes });
  const { fault, spent } = await Promise.race([answer(), hang]);
  clearTimeout(timer);
  if (spent) {
    child.kill('SIGKILL');
    await startChild();
  }
  return fault;
}

const SAMPLES = await startChild();
process.on('exit', () => child.kill('SIGKILL'));

const [seconds = 60, seed = Date.now() % 1e9] = process.argv.slice(2, 4).map(Number);
const names = process.argv.length > 4 ? process.argv.slice(4) : Object.keys(SAMPLES);
if (!(seconds > 0) || !Number.isInteger(seed) || names.some((name) => !SAMPLES[name])) {
  console.error(`Usage: run.js [seconds] [seed] [${Object.keys(SAMPLES).join(' | ')}]…`);
  process.exit(2);
}
console.log(`Seed ${seed}, ${seconds} s`);

const findings = new Set();
let folder;
for (const name of names) {
  const samples = SAMPLES[name];
  const random = randomFrom(seed);
  const end = performance.now() + (seconds * 1000) / names.length;
  let count = 0;
  for (; performance.now() < end; count++) {
    const bytes = mutate(samples[random(samples.length)], random);
    const fault = await faultOf(name, bytes);
    if (!fault || findings.has(name + fault)) continue;
    findings.add(name + fault);
    const file = join((folder ??= mkdtempSync(join(tmpdir(), 'three-bundles-fuzz-'))), `${name}-${count}`);
    writeFileSync(file, bytes);
    console.log(`FOUND in ${name}: ${fault}, by ${file}`);
  }
  console.log(`${name}: ${count} inputs`);
}
console.log(`${findings.size} findings`);
process.exit(findings.size > 0 ? 1 : 0);
