import { decodePath } from '../names/paths.js';
import { decodeXml } from './xml-text.js';

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

function unescapeXml(entity: string, name: string): string {
  const code = name[0] === '#' ? Number(`0${name.slice(1)}`) : NaN;
  return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? entity);
}

/** The paths of a Collada file's images. This reads its text, which is many times quicker than to parse it. */
export function colladaImages(bytes: Uint8Array): string[] {
  const [, ...images] = decodeXml(bytes).split(/<image\b/);
  return images.flatMap((image) => {
    const [element] = image.split('</image>', 1);
    const written = /<init_from[^<>]*>\s*(?:<ref>)?(?:<!\[CDATA\[)?([^<]*)/.exec(element)?.[1] ?? '';
    const path = written.replace(']]>', '').trim();
    return path ? decodePath(path.replace(/&(#?\w+);/g, unescapeXml)) : [];
  });
}
