import { SRGBColorSpace, Texture } from 'three';
import { badFile } from '../../base/error.js';
import { checkImageSize } from '../../formats/image-header.js';
import { describeContent, type Bytes } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { parseXml, type XmlScope } from '../xml/parse-xml.js';

/** CSS pixels in each unit, with the usual font of 16. */
const UNITS = new Map(
  Object.entries({
    '': 1,
    px: 1,
    in: 96,
    cm: 96 / 2.54,
    mm: 96 / 25.4,
    q: 96 / 101.6,
    pt: 4 / 3,
    pc: 16,
    em: 16,
    rem: 16,
    ex: 8,
  }),
);

/** What a browser gives an image that states no size. */
const USUAL = { width: 300, height: 150 };

function pixelsOf(length: string | null): number | undefined {
  const [, number, unit] =
    /^([\d.+-]+(?:e[+-]?\d+)?)([a-z]*)$/.exec(length?.trim().toLowerCase() ?? '') ?? [];
  const pixels = Number(number) * (UNITS.get(unit) ?? NaN);
  return pixels > 0 ? pixels : undefined;
}

/** The drawing, with its size in whole pixels written on it. */
export function readSvg(bytes: Bytes, scope: XmlScope): { root: Element; width: number; height: number } {
  const root = parseXml(bytes, scope).documentElement;
  if (root.localName !== 'svg') throw badFile(`is not an SVG image. ${describeContent(bytes)}`);
  const [, , boxWidth, boxHeight] = (root.getAttribute('viewBox') ?? '')
    .trim()
    .split(/[\s,]+/)
    .map(Number);
  const hasBox = boxWidth > 0 && boxHeight > 0;
  const [wide, high] = ['width', 'height'].map((name) => pixelsOf(root.getAttribute(name)));
  const exactWidth = wide ?? (hasBox ? boxWidth * (high ? high / boxHeight : 1) : USUAL.width);
  const exactHeight = high ?? (hasBox ? (exactWidth * boxHeight) / boxWidth : USUAL.height);
  const [width, height] = [exactWidth, exactHeight].map((side) => Math.max(Math.round(side), 1));
  root.setAttribute('width', String(width));
  root.setAttribute('height', String(height));
  return { root, width, height };
}

/** As the source of an image element, an SVG runs no script and fetches nothing. */
export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const { root, width, height } = readSvg(await scope.bytes(), scope);
  checkImageSize({ width, height }, scope.limits);
  const outside = Array.from(root.querySelectorAll('image, use, feImage'))
    .map((element) => element.getAttribute('href') ?? element.getAttribute('xlink:href') ?? '')
    .filter((address) => !/^\s*(#|data:|$)/.test(address));
  if (outside.length > 0)
    scope.warn(
      'LEFT_OUT',
      `is drawn without ${[...new Set(outside)].join(', ')}. An SVG must embed its images.`,
    );
  let text = new XMLSerializer().serializeToString(root);
  // Markup that was copied out of a page has no namespace.
  if (!root.namespaceURI) text = text.replace('<svg', '<svg xmlns="http://www.w3.org/2000/svg"');
  const image = new Image();
  // From a blob's address, a drawing with a <foreignObject> could not be uploaded.
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode().catch((cause: unknown) => {
    throw badFile(
      'is an SVG that this browser cannot draw, or that the page forbids: allow `img-src data:`.',
      { cause },
    );
  });
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d', { willReadFrequently: true })?.drawImage(image, 0, 0, width, height);
  const bitmap = await createImageBitmap(canvas, {
    premultiplyAlpha: 'none',
    ...(flipY && { imageOrientation: 'flipY' }),
  });
  scope.own({ dispose: () => bitmap.close() });
  return Object.assign(new Texture(bitmap), { colorSpace: SRGBColorSpace, flipY: false, needsUpdate: true });
}
