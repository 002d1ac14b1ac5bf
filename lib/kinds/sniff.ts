import { BundleError } from '../base/error.js';
import { ascii, describeContent, markedEncoding, viewOf } from '../formats/text.js';
import { MODEL_FORMATS } from './model-formats.js';
import { IMAGE_FORMATS } from './texture/image-formats.js';

/** Enough to get past an exporter's comments. */
const TELLING_BYTES = 16_384;

/** A binary STL has a free header, and is told by its length alone. */
const isBinaryStl = (bytes: Uint8Array): boolean =>
  bytes.length > 84 && bytes.length === 84 + 50 * viewOf(bytes).getUint32(80, true);

/** `written` is the address's own extension, which names no format but serves for the error. */
export function extensionToRead(kind: string, bytes: Uint8Array, written: string): string {
  const extension = extensionFor(kind, bytes) ?? written;
  if (extension) return extension;
  const problem = `has no extension, and is nothing that ${kind}! reads. ${describeContent(bytes)}`;
  throw new BundleError('UNSUPPORTED', problem, { unreadable: true });
}

/** The extension that a file's first bytes call for, among the formats that a plugin reads. */
function extensionFor(kind: string, bytes: Uint8Array): string | undefined {
  const start = ascii(bytes, 0, TELLING_BYTES);
  const text = markedEncoding(bytes) ? start.replaceAll('\0', '') : start;
  if (kind === 'texture') {
    const image = IMAGE_FORMATS.find(({ signature }) => signature?.test(start));
    const isTga = ascii(bytes, bytes.length - 18, 10) === 'TRUEVISION';
    return (
      image?.extensions[0] ??
      (/^\W*\{/.test(text) ? 'json' : /<svg\b/.test(text) ? 'svg' : isTga ? 'tga' : undefined)
    );
  }
  if (isBinaryStl(bytes)) return 'stl';
  return MODEL_FORMATS.findLast(({ signature }) => signature.test(text))?.extensions[0];
}
