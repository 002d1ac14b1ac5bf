import {
  CubeTexture,
  DataTexture,
  SRGBColorSpace,
  Texture,
  type PixelFormat,
  type TextureDataType,
} from 'three';
import { badFile } from '../../base/error.js';
import { remembered } from '../../base/collections.js';
import { isNumbers, isObject, objectsIn, wrongValue, type JsonObject } from '../../formats/json.js';
import { parseReference } from '../../names/reference.js';
import { constant } from '../fields/constants.js';
import { checkKeys, readJson, typedArray } from '../fields/fields.js';
import type { Scope } from '../scope/scope.js';
import { modelTexture } from './model-texture.js';
import { imageOf } from './decoded-image.js';
import { slotSettings } from './slots.js';
import { TEXTURE_DEFAULTS, configure, changedSettings } from './texture.js';

const SETTINGS = Object.keys(TEXTURE_DEFAULTS).filter((key) => key !== 'matrix');
const KEYS = [...SETTINGS, 'image', 'faces', 'name', 'wrap', 'userData'];

export async function buildTextureJson(scope: Scope, usage: JsonObject = {}): Promise<Texture> {
  const json = await readJson(scope);
  if (json.images !== undefined) return savedTexture(scope, json, objectsIn(json.images, 'images'), usage);
  return describedTexture(scope, json, usage);
}

/** A texture file's fields. They overrule `usage`, which is what the slot that it is for would choose. */
async function describedTexture(scope: Scope, json: JsonObject, usage: JsonObject): Promise<Texture> {
  checkKeys(scope, json, KEYS);
  const field = json.faces === undefined ? 'image' : 'faces';
  const images = json[field];
  const settings = { ...(Array.isArray(images) && { flipY: false }), ...usage, ...readSettings(json) };
  const load = (ref: unknown): Promise<Texture> =>
    scope.load('texture', ref, field, changedSettings({ flipY: settings.flipY }));
  const original = Array.isArray(images)
    ? await cubeOf(await Promise.all(images.map(load)))
    : await load(images);
  return named(configure(scope, original, settings), json);
}

/** A texture as `toJSON()` writes it. */
async function savedTexture(
  scope: Scope,
  json: JsonObject,
  images: JsonObject[],
  usage: JsonObject,
): Promise<Texture> {
  const settings = { ...usage, ...readSettings(json) };
  const url = parseReference(json.image) ? json.image : images.find(({ uuid }) => uuid === json.image)?.url;
  const load = async (image: unknown): Promise<Texture | null> => {
    const orientation = { flipY: settings.flipY };
    if (parseReference(image)) return scope.load('texture', image, 'images', changedSettings(orientation));
    if (typeof image === 'string') return modelTexture(scope, 'map', image, orientation);
    if (!isObject(image)) throw wrongValue('image', json.image, 'the uuid of one of its "images".');
    const texture = new DataTexture(
      typedArray(image.type, image.data, 'images'),
      Number(image.width),
      Number(image.height),
    );
    return Object.assign(texture, {
      format: json.format as PixelFormat,
      type: json.type as TextureDataType,
      flipY: json.flipY === true,
      needsUpdate: true,
    });
  };
  const loaded = await Promise.all([url].flat().map(load));
  if (loaded.includes(null)) return scope.own(new Texture());
  const original = Array.isArray(url) ? await cubeOf(loaded as Texture[]) : (loaded[0] as Texture);
  return named(configure(scope, original, settings), json);
}

function named(texture: Texture, { name, userData }: JsonObject): Texture {
  if (typeof name === 'string') texture.name = name;
  if (isObject(userData)) texture.userData = userData;
  return texture;
}

/** Loads the value of a field that holds a texture. */
export type TextureField = (value: unknown, field: string, slot?: string) => Promise<Texture>;

/** The textures of one file: references, texture descriptions, or the uuids of those that `toJSON()` has listed. */
export function textureFields(scope: Scope, file: JsonObject): TextureField {
  const saved = new Map(objectsIn(file.textures, 'textures').map((json) => [json.uuid, json]));
  const made = new Map<unknown, Promise<Texture>>();
  return (value, field, slot) => {
    const usage = slot ? slotSettings(slot) : {};
    if (isObject(value)) return describedTexture(scope, value, usage);
    const json = saved.get(value);
    if (!json) return scope.load('texture', value, field, changedSettings(usage));
    return remembered(made, value, () => savedTexture(scope, json, objectsIn(file.images, 'images'), usage));
  };
}

function readSettings(json: JsonObject): JsonObject {
  const [wrapS, wrapT] = Array.isArray(json.wrap) ? json.wrap : [json.wrap, json.wrap];
  const given: JsonObject = { wrapS, wrapT, ...json };
  const settings: JsonObject = {};
  for (const key of SETTINGS) {
    const value = given[key];
    const usual = TEXTURE_DEFAULTS[key as keyof typeof TEXTURE_DEFAULTS];
    if (value === undefined) continue;
    settings[key] = constant(key, value) ?? value;
    if (Array.isArray(usual) && !isNumbers(value, 2)) throw wrongValue(key, value, 'two numbers.');
    if (typeof settings[key] !== typeof usual) throw wrongValue(key, value, `a ${typeof usual}.`);
  }
  return settings;
}

async function cubeOf(faces: readonly Texture[]): Promise<CubeTexture> {
  await Promise.all(faces.map((face) => imageOf(face)?.whenWhole?.()));
  const sizes = faces.map(({ image }) => image as { width: number; height: number });
  if (faces.length !== 6 || sizes.some(({ width, height }) => width !== height || width !== sizes[0].width)) {
    const found = sizes.map(({ width, height }) => `${width} × ${height}`).join(', ');
    throw badFile(
      `has cube faces of ${found || 'nothing'}. A cube takes six squares of one size: +x, -x, +y, -y, +z, -z.`,
    );
  }
  const [first] = faces;
  if (
    faces.some(
      (face) => face.constructor !== first.constructor || face.type !== first.type || face.mipmaps.length > 0,
    )
  ) {
    throw badFile(
      'has cube faces that are compressed or of mixed formats. A compressed cube is one DDS or KTX2 file.',
    );
  }
  const isData = (first as DataTexture).isDataTexture;
  const cube = new CubeTexture(faces.map((face) => (isData ? face : face.image)));
  return Object.assign(cube, {
    colorSpace: isData ? first.colorSpace : SRGBColorSpace,
    type: first.type,
    format: first.format,
    // Bitmaps ignore it, and may stand beside an <img>, which does not.
    flipY: faces.some(({ flipY }) => flipY),
    needsUpdate: true,
  });
}
