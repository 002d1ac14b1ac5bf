// three's Draco and KTX2 loaders for Node. They fetch their decoders and start web workers through globals, which are not
// ours to set. These read the decoders that ship in this package, and run them on this thread.
import { resolveObjectURL } from 'node:buffer';
import { createContext, runInContext } from 'node:vm';
import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import { bufferOf, decodeText } from '../../lib/formats/text.js';
import { readDecoder } from './package.js';

type Listener<Data> = (event: { data: Data }) => void;

/** A worker's script in a context of its own. No file of a bundle comes here as code. */
class InProcessWorker<Answer> {
  private listener?: Listener<Answer>;
  private readonly scope = {
    onmessage: undefined as Listener<unknown> | undefined,
    addEventListener: (_: string, listener: Listener<unknown>): void =>
      void (this.scope.onmessage = listener),
    postMessage: (data: Answer): void =>
      void setImmediate(() => this.listener?.({ data: structuredClone(data) })),
    importScripts(): void {},
    location: { href: '' },
    ...{ console, performance, setTimeout, TextDecoder, ArrayBuffer, Uint8Array },
  };

  constructor(code: string, firstMessage: object) {
    runInContext(`var self = globalThis;${code}`, createContext(this.scope));
    this.postMessage(firstMessage);
  }

  addEventListener(_type: 'message', listener: Listener<Answer>): void {
    this.listener = listener;
  }

  postMessage(data: unknown): void {
    this.scope.onmessage?.({ data: structuredClone(data) });
  }
}

interface DracoAnswer {
  type: 'decode' | 'error';
  id: number;
}

/** DRACOLoader notes each task on the worker that has it. */
type DracoWorker = InProcessWorker<DracoAnswer> & {
  _callbacks: Record<number, Record<'resolve' | 'reject', (answer: DracoAnswer) => void>>;
};

class InProcessDracoLoader extends DRACOLoader {
  declare private readonly workerSourceURL: string;
  declare private readonly decoderConfig: object;
  declare private readonly _initDecoder: () => Promise<void>;
  private worker?: Promise<DracoWorker>;

  async _loadLibrary(url: string, type: string): Promise<string | ArrayBuffer> {
    return (type === 'text' ? decodeText : bufferOf)(readDecoder(url));
  }

  _getWorker(): Promise<DracoWorker> {
    return (this.worker ??= this.startWorker());
  }

  _releaseTask(worker: DracoWorker, id: number): void {
    delete worker._callbacks[id];
  }

  private async startWorker(): Promise<DracoWorker> {
    await this._initDecoder();
    const code = await (resolveObjectURL(this.workerSourceURL) as Blob).text();
    const worker = new InProcessWorker<DracoAnswer>(code, {
      type: 'init',
      decoderConfig: this.decoderConfig,
    });
    const tasks: DracoWorker['_callbacks'] = {};
    worker.addEventListener('message', ({ data }) =>
      tasks[data.id][data.type === 'decode' ? 'resolve' : 'reject'](data),
    );
    return Object.assign(worker, { _callbacks: tasks });
  }
}

class InProcessKtx2Loader extends KTX2Loader {
  constructor() {
    super();
    this.transcoderPending = Promise.resolve();
    this.workerPool.setWorkerCreator(() => {
      const statics = KTX2Loader as unknown as Record<string, unknown>;
      const tables = ['EngineFormat', 'EngineType', 'TranscoderFormat', 'BasisFormat'];
      const code = [
        ...tables.map((name) => `let _${name} = ${JSON.stringify(statics[name])}`),
        decodeText(readDecoder('basis_transcoder.js')),
        `(${String(statics.BasisWorker)})()`,
      ].join(';\n');
      const transcoderBinary = bufferOf(readDecoder('basis_transcoder.wasm'));
      return new InProcessWorker(code, {
        type: 'init',
        config: this.workerConfig,
        transcoderBinary,
      }) as unknown as Worker;
    });
  }
}

export const LOADERS = {
  draco: new InProcessDracoLoader().setDecoderPath('draco/'),
  basis: new InProcessKtx2Loader(),
};
