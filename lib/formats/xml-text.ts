import { ascii, decodeText } from './text.js';

/** XML declares its code page. Exporters also declare UTF-8 and write something else, or name one that does not exist. */
export function decodeXml(bytes: Uint8Array): string {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(ascii(bytes, 0, 100))?.[1];
  try {
    new TextDecoder(declared, { fatal: true }).decode(bytes);
  } catch {
    return decodeText(bytes);
  }
  return decodeText(bytes, declared);
}
