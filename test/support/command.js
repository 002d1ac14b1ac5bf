import { spawn } from 'node:child_process';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest } from './cleanup.js';
import { CLI } from './site.js';

/** Starts a command that runs until the test ends. Resolves to the match, once its output matches `ready`. */
export function startCommand(cwd, args, ready, { cli = CLI, env } = {}) {
  const child = spawn(process.execPath, [cli, ...args], { cwd, env: { ...process.env, ...env } });
  const ended = new Promise((resolve) => child.once('close', resolve));
  afterTest(() => (child.kill(), ended));
  let output = '';
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => ready.test((output += text)) && resolve(ready.exec(output)));
    ended.then(() => reject(new Error(`The command ended: ${output}`)));
  });
}

/** The origin of `three-bundles serve`, on a free port. */
export const startServe = async (cwd, args = [], options) =>
  (await startCommand(cwd, ['serve', '--port', '0', ...args], /http:\/\/127\.0\.0\.1:\d+/, options))[0];

/** Waits until `check` gives true, for as long as the test may take. */
export async function eventually(check) {
  let isOver = false;
  afterTest(() => (isOver = true));
  while (!(await check())) {
    await sleep(50);
    if (isOver) throw new Error(`This never came true: ${check}`);
  }
}

/** Every file under a folder, as hex. */
export const snapshot = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path, readFileSync(join(folder, path), 'hex')]),
  );
