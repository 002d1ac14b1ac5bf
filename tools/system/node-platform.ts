import { DOMParser, type Element } from '@xmldom/xmldom';
import { badFile, messageOf } from '../../lib/base/error.js';
import { readImageSize } from '../../lib/formats/image-header.js';
import type { Platform } from '../../lib/kinds/scope/scope.js';

/** As much of a browser as the kinds need to read every format. Nothing is drawn, and an image is only measured. */
export const NODE_PLATFORM: Platform = {
  async createImageBitmap(blob) {
    const bytes = new Uint8Array(await blob.arrayBuffer());
    const size = readImageSize(bytes);
    const isCutOff = bytes[0] === 0x89 && !Buffer.from(bytes.buffer).includes('IEND');
    if (!size || isCutOff) throw new Error('It is not a whole image.');
    return { ...size, close() {} };
  },

  parseXml(text) {
    try {
      const onError = (level: string, message: string): void => {
        if (level !== 'warning') throw new Error(message);
      };
      const document = new DOMParser({ onError }).parseFromString(text, 'application/xml');
      Object.assign(document.documentElement ?? {}, { querySelector });
      return document as unknown as Document;
    } catch (error) {
      const line = (error as { locator?: { lineNumber?: number } }).locator?.lineNumber;
      throw badFile(
        `is not well-formed XML: ${messageOf(error).replace(/^Reporting \w+ "(.*)" caused [^]*/, '$1')}.`,
        { line },
      );
    }
  },

  loaderOf: async (decoder) => (await import('./in-process-loaders.js')).LOADERS[decoder],
};

/** The one form that three's Collada code uses: `[name="value"]`. */
function querySelector(this: Element, selector: string): Element | null {
  const [, name, value] = /^\[(\w+)="(.*)"\]$/.exec(selector) ?? [];
  return (
    Array.from(this.getElementsByTagName('*')).find((element) => element.getAttribute(name) === value) ?? null
  );
}
