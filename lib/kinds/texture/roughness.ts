import { Texture } from 'three';
import type { Scope } from '../scope/scope.js';
import { whenSharp } from './decoded-image.js';

/** Gives `texture` an image of the roughness that three reads in green: 1 less `glossiness` times the old image's alpha. */
export async function turnIntoRoughness(scope: Scope, texture: Texture, glossiness: number): Promise<void> {
  await whenSharp(texture);
  const image = texture.image as ImageBitmap;
  // The tools decode no pixels.
  if (typeof OffscreenCanvas === 'undefined') return;
  if (!(image instanceof ImageBitmap))
    return scope.warn(
      'GUESSED',
      'has its glossiness in a compressed image, whose green stands in as roughness. Export it as metallic-roughness.',
    );
  const canvas = new OffscreenCanvas(image.width, image.height);
  const context = canvas.getContext('2d', { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  const fill = (operation: GlobalCompositeOperation, color: string): void => {
    Object.assign(context, { globalCompositeOperation: operation, fillStyle: color });
    context.fillRect(0, 0, image.width, image.height);
  };
  context.drawImage(image, 0, 0);
  fill('source-in', `rgba(0, 0, 0, ${glossiness})`);
  fill('destination-over', 'white');
  const bitmap = await createImageBitmap(canvas);
  scope.own({ dispose: () => bitmap.close() });
  texture.source = new Texture(bitmap).source;
  texture.needsUpdate = true;
}
