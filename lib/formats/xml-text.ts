import type { Warn } from '../base/warning.js';
import { ascii, decodeText, tidyText, utf8 } from './text.js';

/** XML declares its code page. Exporters also declare UTF-8 and write something else, or name one that does not exist. */
export function decodeXml(bytes: Uint8Array, warn?: Warn): string {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(ascii(bytes, 0, 100))?.[1];
  // A declaration that reads as ASCII is not in UTF-16, whatever it says.
  if (!declared || /^utf/i.test(declared)) return decodeText(bytes, warn);
  try {
    return tidyText(utf8.decode(bytes));
  } catch {
    try {
      return tidyText(new TextDecoder(declared, { fatal: true }).decode(bytes));
    } catch {
      return decodeText(bytes, warn);
    }
  }
}
