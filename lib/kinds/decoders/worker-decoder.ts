import { LoadingManager } from 'three';
import { BundleError, badFile, messageOf } from '../../base/error.js';
import { describeContent } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';

type Assets = Pick<Scope, 'asset' | 'platform'>;

// Relative to the built chunk that holds this. The build copies the files there, and bundlers follow this form.

export const dracoFiles = (): Record<string, string> => ({
  'draco_wasm_wrapper.js': new URL('../decoders/draco_wasm_wrapper.js', import.meta.url).href,
  'draco_decoder.wasm': new URL('../decoders/draco_decoder.wasm', import.meta.url).href,
});

export const basisFiles = (): Record<string, string> => ({
  'basis_transcoder.js': new URL('../decoders/basis_transcoder.js', import.meta.url).href,
  'basis_transcoder.wasm': new URL('../decoders/basis_transcoder.wasm', import.meta.url).href,
});

/**
 * Sets up one of three's loaders that decode in a worker, once for the page. Those loaders wait for ever when
 * their files are wrong or a worker may not start, so this tries both first, and hands them the files from memory.
 */
export function workerDecoder<T>(
  name: 'draco' | 'basis',
  files: () => Record<string, string>,
  create: (manager: LoadingManager) => T,
): (assets: Assets) => Promise<T> {
  let decoder: Promise<T> | undefined;
  const prepare = async (assets: Assets): Promise<T> => {
    const blobs = await Promise.all(
      Object.entries(files()).map(async ([file, url]) => [file, await checkedBlob(assets, file, url)]),
    );
    const urls = new Map(blobs as [string, string][]);
    return create(new LoadingManager().setURLModifier((url) => urls.get(url.replace(/^.*\//, '')) ?? url));
  };
  return (assets) =>
    (assets.platform?.loaderOf(name) as Promise<T> | undefined) ??
    (decoder ??= prepare(assets).catch((error: unknown) => {
      decoder = undefined;
      throw error;
    }));
}

async function checkedBlob(assets: Assets, name: string, url: string): Promise<string> {
  const bytes = await assets.asset(inPackage(url));
  const isWasm = name.endsWith('.wasm');
  const damaged = (cause?: unknown): BundleError =>
    badFile(`needs the decoder ${url}, which is damaged. Deploy it again. ${describeContent(bytes)}`, {
      cause,
      undecodable: false,
    });
  if (bytes.length === 0 || (isWasm && !WebAssembly.validate(bytes))) throw damaged();
  const blob = URL.createObjectURL(new Blob([bytes]));
  try {
    await fetch(blob);
    if (isWasm) await WebAssembly.compile(bytes);
    else await startWorker('');
  } catch (cause) {
    throw couldNotStart(cause, 'worker-src blob:', 'connect-src blob:');
  }
  if (!isWasm) await startWorker(bytes).catch((cause: unknown) => Promise.reject(damaged(cause)));
  return blob;
}

/** Vite's development server moves our code into its cache, and leaves the decoders where they are. */
const inPackage = (url: string): string =>
  url.replace(/(\/node_modules)?\/\.vite\/decoders\//, '/node_modules/three-bundles/dist/esm/decoders/');

/** `directives` are what the decoder needs besides WebAssembly. */
export function couldNotStart(cause: unknown, ...directives: string[]): BundleError {
  const needs = [...directives, "script-src 'wasm-unsafe-eval'"].join('; ');
  return new BundleError(
    'UNSUPPORTED',
    `needs a decoder that could not start (${messageOf(cause)}). A Content-Security-Policy must allow ${needs}.`,
    { cause, undecodable: false },
  );
}

function startWorker(code: BlobPart): Promise<void> {
  const url = URL.createObjectURL(new Blob([code, '\n;postMessage(0)']));
  const worker = new Worker(url);
  return new Promise<void>((resolve, reject) => {
    worker.onmessage = () => resolve();
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(event.message || 'a worker was refused'));
    };
  }).finally(() => {
    worker.terminate();
    URL.revokeObjectURL(url);
  });
}
