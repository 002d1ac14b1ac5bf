// What Firefox and WebKit need beyond createImageBitmap.
import { badFile } from '../../base/error.js';
import { mayHaveAlpha, isCutOff } from '../../formats/image-contents.js';
import type { Bytes } from '../../formats/text.js';
import type { Owner } from '../scope/scope.js';
import { bitmapsLoseColor } from './alpha-probe.js';
import { decodeElement } from './image-element.js';

export { bitmapsLoseColor as prepare };

/** Both engines would decode what there is, and leave the rest blank without a word. */
export function checkWhole(bytes: Bytes): void {
  if (isCutOff(bytes))
    throw badFile('is an image that is cut off. Export or upload it again.', { cutOff: true });
}

/** Gives nothing where a bitmap will do. That is the better choice, because its upload does not decode it again. */
export async function elementIfNeeded(owner: Owner, bytes: Bytes): Promise<HTMLImageElement | undefined> {
  if (!mayHaveAlpha(bytes) || !(await bitmapsLoseColor())) return undefined;
  const image = await decodeElement(new Blob([bytes]));
  owner.own({ dispose: () => image.removeAttribute('src') });
  return image;
}
