import { DOMParser, XMLSerializer, type Document, type Element } from '@xmldom/xmldom';
import { resolveObjectURL } from 'node:buffer';
import { createContext, runInContext } from 'node:vm';
import { badFile, messageOf } from '../../lib/base/error.js';
import { readImageSize } from '../../lib/formats/image-header.js';

/** Gives Node as much of a browser as the kinds need to read every format. Nothing is drawn, and no pixel is decoded. */
export function installStandIns(): void {
  const standIns = {
    createImageBitmap,
    DOMParser: XmlParser,
    XMLSerializer,
    Worker: DecoderWorker,
    ProgressEvent: Event,
  };
  for (const [name, value] of Object.entries(standIns))
    (globalThis as Record<string, unknown>)[name] ??= value;
}

async function createImageBitmap(blob: Blob): Promise<object> {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const size = readImageSize(bytes);
  const isCutOff = bytes[0] === 0x89 && !Buffer.from(bytes.buffer).includes('IEND');
  if (!size || isCutOff) throw new Error('It is not a whole image.');
  return { ...size, close() {} };
}

class XmlParser {
  parseFromString(text: string): Document {
    try {
      const onError = (level: string, message: string): void => {
        if (level !== 'warning') throw new Error(message);
      };
      const document = new DOMParser({ onError }).parseFromString(text, 'application/xml');
      Object.assign(document.documentElement ?? {}, { querySelector });
      return document;
    } catch (error) {
      const line = (error as { locator?: { lineNumber?: number } }).locator?.lineNumber;
      throw badFile(
        `is not well-formed XML: ${messageOf(error).replace(/^Reporting \w+ "(.*)" caused [^]*/, '$1')}.`,
        { line },
      );
    }
  }
}

/** The one form that three's Collada code uses: `[name="value"]`. */
function querySelector(this: Element, selector: string): Element | null {
  const [, name, value] = /^\[(\w+)="(.*)"\]$/.exec(selector) ?? [];
  return (
    Array.from(this.getElementsByTagName('*')).find((element) => element.getAttribute(name) === value) ?? null
  );
}

type Listener = (event: object) => void;

/** Runs the Draco and Basis decoders that ship in this package, on this thread. No file of a bundle comes here as code. */
class DecoderWorker {
  onmessage?: Listener;
  onerror?: Listener;
  private readonly inner: Promise<{ onmessage?: Listener }>;

  constructor(url: string) {
    const postMessage = (data: unknown): void =>
      void setImmediate(() => this.onmessage?.({ data: structuredClone(data) }));
    const scope: Record<string, unknown> = {
      postMessage,
      importScripts() {},
      location: { href: '' },
      console,
      performance,
      setTimeout,
      TextDecoder,
      ArrayBuffer,
      Uint8Array,
    };
    scope.addEventListener = (_: string, listener: Listener) => (scope.onmessage = listener);
    this.inner = (resolveObjectURL(url) as Blob).text().then((code) => {
      runInContext(`var self = globalThis;${code}`, createContext(scope));
      return scope;
    });
    this.inner.catch((error: unknown) => this.onerror?.({ message: messageOf(error), preventDefault() {} }));
  }

  addEventListener(type: string, listener: Listener): void {
    if (type === 'message') this.onmessage = listener;
  }

  postMessage(data: unknown): void {
    void this.inner.then((scope) => scope.onmessage?.({ data: structuredClone(data) }));
  }

  terminate(): void {}
}
