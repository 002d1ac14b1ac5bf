import { fork } from 'node:child_process';
import { TOOLS } from './revision.js';

let child;
let queue = Promise.resolve();

function ask(message) {
  child ??= fork(new URL('tool-process.js', import.meta.url), [TOOLS], { execArgv: ['--import', 'tsx/esm'] });
  return new Promise((resolve, reject) => {
    const onExit = (code) => {
      child = undefined;
      reject(new Error(`The tools ended with code ${code} during: ${message.args.join(' ')}`));
    };
    child.once('exit', onExit).once('message', (answer) => {
      child.off('exit', onExit);
      resolve(answer);
    });
    child.send(message);
  });
}

/**
 * Runs a command from the tools' source, and gives its `code` and `output`. Starting Node takes ten times as long as
 * packing a small bundle, so one process runs them all. It is not this one, because the tools set globals.
 */
export function runTool(cwd, args) {
  const answer = queue.then(() => ask({ cwd, args }));
  queue = answer.catch(() => {});
  return answer;
}
