import { chunkPolicy } from '../lib/base/lazy.js';
import type { Options } from '../lib/api.js';
import { pageUrl } from '../lib/sources/request.js';
import { type Context, exemptFromTimeout, forgetFailures } from './context.js';

/** A script element shows no progress, so it gets longer than a download does before it counts as stalled. */
const PATIENCE = 3;

/** Has RequireJS fetch the library's own chunks by the rules of any other download, whatever the page does meanwhile. */
export function guardChunks(context: Context, packageName: string): void {
  const folder = `${packageName}/chunks`;
  const options = (): Options => context.config.threeBundles ?? {};
  // A relative address would follow `pushState`.
  const url = context.nameToUrl(`${folder}/_`, '', true).split('?')[0];
  context.config.paths[folder] = new URL(url, pageUrl()).href.slice(0, -2);
  // `require` waits for a timer, which a page that is busy with a download holds up for 15 ms or more.
  chunkPolicy.start = (importChunk) => {
    const { nextTick } = context;
    context.nextTick = (call) => queueMicrotask(call);
    try {
      return importChunk();
    } finally {
      context.nextTick = nextTick;
    }
  };
  chunkPolicy.retries = () => options().retries ?? 3;
  chunkPolicy.forget = () => forgetFailures(context, (id) => id.startsWith(`${packageName}/`));

  const { load } = context;
  context.load = (id, address) => {
    load(id, address);
    const module = id.startsWith(`${folder}/`) && context.registry[id];
    const script =
      module &&
      [...(globalThis.document?.scripts ?? [])].findLast(({ dataset }) => dataset.requiremodule === id);
    if (module && script) watch(script, exemptFromTimeout([module]), options().stallSeconds ?? 20);
  };
}

/** `onEnd` is called before RequireJS hears of the script's end, because a capturing listener comes first. */
function watch(script: HTMLScriptElement, onEnd: () => void, stallSeconds: number): void {
  const ended = new AbortController();
  const fail = (): boolean => script.dispatchEvent(new Event('error'));
  const timer =
    stallSeconds > 0 && stallSeconds < 1e5 ? setTimeout(fail, PATIENCE * stallSeconds * 1000) : undefined;
  const end = (): void => {
    clearTimeout(timer);
    ended.abort();
    onEnd();
    // Its `define` must not run late, and be taken for that of the next script.
    document.implementation.createHTMLDocument().adoptNode(script);
  };
  for (const type of ['load', 'error'])
    script.addEventListener(type, end, { capture: true, signal: ended.signal });
}
