// What Firefox and WebKit need beyond createImageBitmap.
import { badFile } from '../../base/error.js';
import { mayHaveAlpha, isCutOff } from '../../formats/image-contents.js';
import { fromBase64, type Bytes } from '../../formats/text.js';
import type { Owner } from '../scope/scope.js';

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

/** An <img>, as TextureLoader gives. WebGL takes its colours whole, and turns it over if `flipY` says so. */
async function decodeElement(blob: Blob): Promise<HTMLImageElement> {
  const url = URL.createObjectURL(blob);
  const image = Object.assign(new Image(), { src: url });
  await image.decode().finally(() => URL.revokeObjectURL(url));
  return image;
}

/** A PNG of one pixel, as base64. Multiplying its colour by its alpha, and dividing again, gives 170, 85, 0. */
const FAINT_PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR4nGM4kWLEDAAEuAFih/+f6QAAAABJRU5ErkJggg==';
const FAINT_PIXEL = [200, 100, 50, 3];

let verdict: Promise<boolean> | undefined;

/**
 * WebKitGTK premultiplies every ImageBitmap, whatever it is asked. The probe takes a WebGL context, so other engines
 * are spared it. False too where an <img> is no help, as when a Content-Security-Policy forbids `blob:` images.
 */
export async function bitmapsLoseColor(): Promise<boolean> {
  return navigator.vendor.startsWith('Apple') && (verdict ??= probe().catch(() => false));
}

async function probe(): Promise<boolean> {
  const bitmap = await createImageBitmap(faintImage(), {
    premultiplyAlpha: 'none',
    colorSpaceConversion: 'none',
  });
  const gl = Object.assign(document.createElement('canvas'), { width: 1, height: 1 }).getContext('webgl2');
  try {
    return gl !== null && !isExact(gl, bitmap) && isExact(gl, await decodeElement(faintImage()));
  } finally {
    bitmap.close();
    gl?.getExtension('WEBGL_lose_context')?.loseContext();
  }
}

const faintImage = (): Blob => new Blob([fromBase64(FAINT_PNG)]);

/** Whether a decoded `faintImage` reaches the GPU as it is. A 2D canvas could not tell, because it premultiplies. */
function isExact(gl: WebGL2RenderingContext, image: TexImageSource): boolean {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  const pixel = new Uint8Array(4);
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
  return FAINT_PIXEL.every((value, channel) => pixel[channel] === value);
}
