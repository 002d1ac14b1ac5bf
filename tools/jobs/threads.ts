import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../lib/base/error.js';

export interface Job {
  step: string;
  input: unknown;
}

export type Answer = { output: unknown } | { failure: string };

/** One thread for each core, each started when there is first a job for it. */
export class Threads {
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private readonly waiting: (() => void)[] = [];
  private isClosed = false;

  /** `script` answers each `Job` with an `Answer`. */
  constructor(private readonly script: string) {}

  async run(job: Job): Promise<unknown> {
    while (this.idle.length === 0 && this.all.size >= availableParallelism())
      await new Promise<void>((wake) => this.waiting.push(wake));
    const worker = this.idle.pop() ?? new Worker(this.script, { execArgv: [] });
    this.all.add(worker);
    let answer: Answer;
    try {
      answer = await this.ask(worker, job);
      this.idle.push(worker);
    } catch (error) {
      // The thread may have run out of memory. The next job starts another.
      answer = { failure: messageOf(error) };
      this.all.delete(worker);
      await worker.terminate();
    }
    this.waiting.shift()?.();
    if ('failure' in answer) throw new Error(answer.failure);
    return answer.output;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.waiting.length = 0;
    await Promise.all([...this.all].map((worker) => worker.terminate()));
  }

  /** A job that is under way at closing is never answered, so that nothing which waits for it starts another. */
  private ask(worker: Worker, job: Job): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const onExit = (code: number): void => {
        if (!this.isClosed) reject(new Error(`its thread ended with code ${code}`));
      };
      const onAnswer = (answer: Answer): void => {
        worker.off('error', reject).off('exit', onExit);
        resolve(answer);
      };
      worker.once('error', reject).once('exit', onExit).once('message', onAnswer).postMessage(job);
    });
  }
}
