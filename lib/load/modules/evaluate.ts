import { BundleError, badFile } from '../../base/error.js';

/** The arguments of one call to `define`. */
export type DefineCall = unknown[];

type Define = ((...args: unknown[]) => unknown) & { amd?: unknown };

const page = globalThis as unknown as { define?: Define };

/** Our script elements that may yet run, each with the calls that it has made. */
const running = new Map<unknown, DefineCall[]>();
let restoreDefine: (() => void) | undefined;

/** While a script of ours is due, `define` answers to it, and is as before to every other. */
function intercept(script: HTMLScriptElement): { calls: DefineCall[]; end(): void } {
  if (!restoreDefine) {
    const original = page.define;
    const define: Define = (...args) =>
      running.get(document.currentScript)?.push(args) ?? original?.(...args);
    Object.defineProperty(define, 'amd', {
      get: () => (running.has(document.currentScript) ? {} : original?.amd),
    });
    page.define = define;
    restoreDefine = () => {
      if (page.define === define) page.define = original;
      restoreDefine = undefined;
    };
  }
  const calls: DefineCall[] = [];
  running.set(script, calls);
  return {
    calls,
    end() {
      running.delete(script);
      script.remove();
      if (running.size === 0) restoreDefine?.();
    },
  };
}

/** Turns the uncaught error of one script into ours. Returns a function that ends the watch and gives any error. */
function catchError(script: HTMLScriptElement): () => BundleError | undefined {
  let failure: BundleError | undefined;
  const listener = (event: ErrorEvent): void => {
    if (document.currentScript !== script) return;
    event.preventDefault();
    const message = event.message.replace(/^Uncaught |Failed to execute '\w+' on '\w+': /g, '');
    failure = badFile(`failed at line ${event.lineno}: ${message}`, {
      cause: event.error,
      line: event.lineno,
    });
  };
  addEventListener('error', listener);
  return () => {
    removeEventListener('error', listener);
    return failure;
  };
}

/**
 * Runs a module from its URL, which a Content-Security-Policy of `script-src 'self'` allows. A script element
 * cannot say why it failed, so this gives nothing where the file did not arrive, or arrived as something else.
 */
export function evaluateUrl(
  url: string,
  stallSeconds: number,
  nonce?: string,
): Promise<DefineCall[] | undefined> {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement('script'), { src: url, nonce: nonce ?? '' });
    const { calls, end } = intercept(script);
    const failure = catchError(script);
    const giveUp = (): void => {
      end();
      failure();
      // A script element cannot be cancelled, but one that has moved to another document never runs.
      document.implementation.createHTMLDocument().adoptNode(script);
      resolve(undefined);
    };
    const timer =
      stallSeconds > 0 && stallSeconds < 1e6 ? setTimeout(giveUp, stallSeconds * 1000) : undefined;
    script.onload = script.onerror = (event) => {
      clearTimeout(timer);
      end();
      const error = failure();
      // After a syntax error nothing has run: the file may be an HTML page, or share a `const` with another.
      if (error?.cause instanceof Error && !(error.cause instanceof SyntaxError)) reject(error);
      else resolve((event as Event).type === 'load' && !error ? calls : undefined);
    };
    document.head.append(script);
  });
}

/** Runs a module's text, as an inline script: that needs a nonce at most, where `eval` needs a lax policy. */
export function evaluateText(text: string, url: string, nonce?: string): DefineCall[] {
  const script = Object.assign(document.createElement('script'), { nonce: nonce ?? '' });
  // The block keeps a module's `const` and `class` to itself, and lets it be run a second time.
  const strict = /^\s*(['"])use strict\1/.test(withoutComments(text)) ? `'use strict';` : '';
  script.text = `${strict}{${text}\n}document.currentScript.dataset.ran = 1;\n//# sourceURL=${encodeURI(decodeURI(url))}`;
  const { calls, end } = intercept(script);
  const failure = catchError(script);
  document.head.append(script);
  end();
  const error = failure();
  if (error) throw error;
  if (!script.dataset.ran) {
    const problem =
      "is code that the page's Content-Security-Policy did not let run. Pass the page's nonce as the nonce option.";
    throw new BundleError('UNSUPPORTED', problem);
  }
  return calls;
}

export const withoutComments = (code: string): string =>
  code.replace(/\/\*[^]*?\*\/|(^|[^:"'=\\])\/\/.*$/gm, '$1');
