import type { Texture } from 'three';
import { isMissing, isUnreadable, toBundleError } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import { remembered } from '../../base/remembered.js';
import type { JsonObject } from '../../formats/json.js';
import type { Embedded, Scope } from '../scope/scope.js';
import { slotSettings } from './slots.js';
import { configure, variantOf } from './texture.js';

const roughness = lazy(() => import('./roughness.js'));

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
    const shared = await scope.parts.texture(file, variantOf({ ...slotSettings(slot), ...settings }));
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
    if (typeof glossiness === 'number')
      await (await roughness()).turnIntoRoughness(scope, texture, glossiness);
    return texture;
  };
  const made = remembered(ownTextures, scope, () => new Map<string, Promise<Texture>>());
  return remembered(made, shared.uuid + JSON.stringify(own), () => make(own));
}
