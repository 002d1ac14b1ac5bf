import { parentPort } from 'node:worker_threads';
import { messageOf } from '../lib/base/error.js';
import type { Step } from './jobs/runner.js';
import type { Answer, Job } from './jobs/threads.js';
import { STEPS } from './steps/steps.js';

// The script of each thread that jobs/threads.ts starts.

const steps: Step<never, unknown>[] = Object.values(STEPS);

async function answer({ step, input }: Job): Promise<Answer> {
  try {
    return { output: await steps.find(({ name }) => name === step)?.run(input as never) };
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

parentPort?.on('message', (job: Job) => void answer(job).then((given) => parentPort?.postMessage(given)));
