// WebKitGTK premultiplies every ImageBitmap, whatever it is asked. An <img> reaches WebGL with its colours whole.
import { mayHaveAlpha } from '../../formats/image-alpha.js';
import type { Bytes } from '../../formats/text.js';
import type { Owner } from '../scope/scope.js';
import { faintImage, isExact } from './alpha-probe.js';

let verdict: Promise<boolean> | undefined;

/** False too where an <img> is no help, as when a Content-Security-Policy forbids `blob:` images. */
export const bitmapsLoseColor = (): Promise<boolean> => (verdict ??= probe().catch(() => false));

/** Gives nothing where a bitmap will do. It is the better choice, because its upload does not decode it again. */
export async function decodeIfNeeded(owner: Owner, bytes: Bytes): Promise<HTMLImageElement | undefined> {
  if (!mayHaveAlpha(bytes) || !(await bitmapsLoseColor())) return undefined;
  const image = await decode(new Blob([bytes]));
  owner.own({ dispose: () => image.removeAttribute('src') });
  return image;
}

async function decode(blob: Blob): Promise<HTMLImageElement> {
  const url = URL.createObjectURL(blob);
  const image = Object.assign(new Image(), { src: url });
  await image.decode().finally(() => URL.revokeObjectURL(url));
  return image;
}

async function probe(): Promise<boolean> {
  const bitmap = await createImageBitmap(faintImage(), { premultiplyAlpha: 'none', colorSpaceConversion: 'none' });
  const gl = Object.assign(document.createElement('canvas'), { width: 1, height: 1 }).getContext('webgl2');
  try {
    return gl !== null && !isExact(gl, bitmap) && isExact(gl, await decode(faintImage()));
  } finally {
    bitmap.close();
    gl?.getExtension('WEBGL_lose_context')?.loseContext();
  }
}
