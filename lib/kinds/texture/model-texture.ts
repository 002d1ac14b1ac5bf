import { Texture } from 'three';
import { isMissing, isUnreadable, toBundleError } from '../../base/error.js';
import { remembered } from '../../base/collections.js';
import type { JsonObject } from '../../formats/json.js';
import type { Embedded, Scope } from '../scope/scope.js';
import { imageOf } from './decoded-image.js';
import { slotSettings } from './slots.js';
import { configure, changedSettings } from './texture.js';

/** For each model, the textures that are its own. */
const ownTextures = new WeakMap<Scope, Map<string, Promise<Texture>>>();

/** The settings that make a texture one model's own, so that an app can change it and leave other models alone. */
export const ownSettings = ({ name, userData, glossiness }: JsonObject = {}): JsonObject | undefined =>
  name === undefined ? undefined : { name, userData, glossiness };

/** A texture that a model names. The model is still of use without it, so a missing or undecodable one is only a warning. */
export async function modelTexture(
  scope: Scope,
  slot: string,
  file: string | Embedded,
  settings?: JsonObject,
): Promise<Texture | null> {
  try {
    const shared = await scope.texture(file, changedSettings({ ...slotSettings(slot), ...settings }));
    const own = ownSettings(settings);
    return own ? await ownTexture(scope, shared, own) : shared;
  } catch (error) {
    const { ref, problem, details } = toBundleError(error);
    if (!isMissing(error) && !isUnreadable(error) && !details.undecodable) throw error;
    scope.warn(details.undecodable ? 'LEFT_OUT' : 'MISSING_FILE', `has no ${slot}: ${ref} ${problem}`, {
      written: ref,
    });
    return null;
  }
}

/** It still shares its image, and that image's copy on the GPU. */
function ownTexture(scope: Scope, shared: Texture, own: JsonObject): Promise<Texture> {
  const make = async ({ name, userData = {}, glossiness }: JsonObject): Promise<Texture> => {
    const texture = Object.assign(configure(scope, shared, {}), {
      name,
      userData: structuredClone(userData),
    });
    if (typeof glossiness === 'number') await turnIntoRoughness(scope, texture, glossiness);
    return texture;
  };
  const made = remembered(ownTextures, scope, () => new Map<string, Promise<Texture>>());
  return remembered(made, shared.uuid + JSON.stringify(own), () => make(own));
}

/** Gives `texture` an image of the roughness that three reads in green: 1 less `glossiness` times the old image's alpha. */
async function turnIntoRoughness(scope: Scope, texture: Texture, glossiness: number): Promise<void> {
  await imageOf(texture)?.whenWhole?.();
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
