import {
  ClampToEdgeWrapping,
  LinearFilter,
  LinearMipmapLinearFilter,
  LinearMipmapNearestFilter,
  MathUtils,
  MirroredRepeatWrapping,
  NearestFilter,
  NearestMipmapLinearFilter,
  NearestMipmapNearestFilter,
  RepeatWrapping,
} from 'three';
import type { Warn } from '../../../base/warning.js';
import type { JsonObject } from '../../../formats/json.js';
import { descendantsOf, isOn, textOf } from './xml.js';

const FILTERS = new Map<string, number>([
  ['NEAREST', NearestFilter],
  ['LINEAR', LinearFilter],
  ['NEAREST_MIPMAP_NEAREST', NearestMipmapNearestFilter],
  ['LINEAR_MIPMAP_NEAREST', LinearMipmapNearestFilter],
  ['NEAREST_MIPMAP_LINEAR', NearestMipmapLinearFilter],
  ['LINEAR_MIPMAP_LINEAR', LinearMipmapLinearFilter],
]);

/** What Maya and 3ds Max can say of a texture and three cannot, each with the value that changes nothing. */
const UNUSED_EXTRAS = {
  coverageU: 1,
  coverageV: 1,
  translateFrameU: 0,
  translateFrameV: 0,
  rotateFrame: 0,
  stagger: 0,
  noiseU: 0,
  noiseV: 0,
  amount: 1,
};

/** A Texture's properties, from a `<sampler2D>` and the extras of the `<texture>` that uses it. */
export function samplerSettings(
  texture: Element,
  sampler: Element | undefined,
  image: string,
  warn: Warn,
): JsonObject {
  const word = (name: string): string => textOf(sampler, name).toUpperCase();
  const extra = (name: string, usual: number): number => {
    const text = textOf(texture, name).replace(',', '.');
    return isOn(text) ? 1 : Number.isFinite(parseFloat(text)) ? parseFloat(text) : usual;
  };
  const wrap = (mode: string, axis: string): number => {
    if (/^(BORDER|NONE|MIRROR_ONCE)$/.test(mode)) {
      warn(
        'GUESSED',
        `wraps the image "${image}" by ${mode}, which WebGL lacks. Its edge is stretched instead.`,
      );
      return ClampToEdgeWrapping;
    }
    if (mode === 'MIRROR' || isOn(textOf(texture, `mirror${axis}`))) return MirroredRepeatWrapping;
    return mode === 'CLAMP' || /^(0|false)$/i.test(textOf(texture, `wrap${axis}`))
      ? ClampToEdgeWrapping
      : RepeatWrapping;
  };
  const unused = Object.entries(UNUSED_EXTRAS).filter(([name, usual]) => extra(name, usual) !== usual);
  if (unused.length > 0)
    warn(
      'LEFT_OUT',
      `sets ${unused.map(([name]) => `<${name}>`).join(', ')} for the image "${image}", which is left out.`,
    );
  if (descendantsOf(texture.parentNode as Element, 'texture').length > 1)
    warn('LEFT_OUT', `layers other images on "${image}", which are left out.`);

  const repeat = [extra('repeatU', 1) || 1, extra('repeatV', 1) || 1];
  const rotation = MathUtils.degToRad(extra('rotateUV', 0));
  // Maya turns an image about its middle.
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)].map(Math.fround);
  const offset = [
    extra('offsetU', 0) + (repeat[0] * (1 - cos - sin)) / 2,
    extra('offsetV', 0) + (repeat[1] * (1 - cos + sin)) / 2,
  ];
  const minFilter =
    FILTERS.get(`${word('minfilter')}_MIPMAP_${word('mipfilter')}`) ?? FILTERS.get(word('minfilter'));
  return {
    wrapS: wrap(word('wrap_s'), 'U'),
    wrapT: wrap(word('wrap_t'), 'V'),
    repeat,
    offset,
    rotation,
    ...(minFilter && { minFilter }),
    ...(word('magfilter').startsWith('NEAREST') && { magFilter: NearestFilter }),
  };
}
