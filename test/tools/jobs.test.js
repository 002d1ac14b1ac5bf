import { readdirSync, rmSync, truncateSync, utimesSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { expect } from 'chai';
import { StepCache } from '../../tools/jobs/cache.js';
import { Threads } from '../../tools/jobs/threads.js';
import { afterTest } from '../support/cleanup.js';
import { Site } from '../support/site.js';

const [A, B, C] = [...'abc'].map((digit) => digit.repeat(40));

describe('The cache of build steps', () => {
  it('past 2 GB, loses the results that have gone unused for longest, and no other file', () => {
    const site = new Site({ 'notes.txt': 'mine' });
    const cache = new StepCache(site.root);
    for (const key of [A, B, C]) cache.write(key, key);
    ['notes.txt', `${A}.step`, `${B}.step`, `${C}.step`].forEach((name, at) => {
      // A sparse file takes no room on the disk.
      if (at > 1) truncateSync(site.path(name), 2 ** 30);
      utimesSync(site.path(name), at + 1, at + 1);
    });
    expect(cache.read(A)).to.deep.equal({ value: A });
    cache.prune();
    expect(readdirSync(site.root)).to.have.members(['notes.txt', `${A}.step`, `${C}.step`]);
  });

  it('may be deleted during a build', () => {
    const folder = new Site().path('cache');
    const cache = new StepCache(folder);
    cache.write(A, 1);
    rmSync(folder, { recursive: true });
    expect(() => cache.prune()).not.to.throw();
    expect(cache.read(A)).to.equal(undefined);
  });
});

describe('The threads of a build', () => {
  it('fail only the job whose thread has died, however many others wait', async () => {
    const site = new Site({
      'worker.mjs': `import { parentPort } from 'node:worker_threads';
        parentPort.on('message', ({ step, input }) => {
          if (step === 'die') throw new Error('died');
          if (step === 'exit') process.exit(3);
          parentPort.postMessage({ output: 2 * input });
        });`,
    });
    const threads = new Threads(site.path('worker.mjs'));
    afterTest(() => threads.close());
    const steps = [...Array(availableParallelism()).fill('die'), 'exit', 'double', 'double'];
    const results = await Promise.all(
      steps.map((step) => threads.run({ step, input: 21 }).catch(({ message }) => message)),
    );
    const expected = { die: 'died', exit: 'its thread ended with code 3', double: 42 };
    expect(results).to.deep.equal(steps.map((step) => expected[step]));
  });
});
