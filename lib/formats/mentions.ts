import type { Limits } from '../base/limits.js';
import { EXTENSIONS } from '../names/kinds.js';
import { decodePath, extensionOf } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { blankComments, findIncludes } from './glsl.js';
import { gltfFiles, readGltf } from './gltf.js';
import { parseJson } from './json.js';
import { parseMtl } from './obj/mtl.js';
import { splitLibraries } from './obj/obj.js';
import { forEachStatement } from './obj/statements.js';
import { ascii, decodeText, type Bytes } from './text.js';
import { decodeXml } from './xml-text.js';

/** What a file names, without building anything. */
export interface Mentions {
  /** `kind!path`. */
  references: string[];
  /** Paths of the file's own format. */
  paths: string[];
  /** The ids of other AMD modules. */
  modules: string[];
  /** An OBJ's `usemtl` names. */
  materials: string[];
}

export async function findMentions(path: string, bytes: Bytes, limits: Limits): Promise<Mentions> {
  const found: Mentions = { references: [], paths: [], modules: [], materials: [] };
  const extension = extensionOf(path);
  if (extension === 'json') inJson(await parseJson(decodeText(bytes), limits.jsonDepth), '', found);
  else if (extension === 'js') inModule(decodeText(bytes), found);
  else if (extension === 'obj') inObj(decodeText(bytes), found);
  else if (extension === 'dae') found.paths = inCollada(decodeXml(bytes));
  else if (extension === 'mtl')
    found.paths = [...parseMtl(bytes).values()].flatMap(({ maps = {} }) =>
      Object.values(maps).map((map) => map.path),
    );
  else if (extension === 'ply') found.paths = inPly(bytes);
  else if (EXTENSIONS.shader.includes(extension))
    found.references = findIncludes(decodeText(bytes)).map(({ ref }) => ref);
  else if (extension === 'gltf' || extension === 'glb') {
    const { json } = await readGltf(bytes, limits);
    found.paths = [...gltfFiles(json, 'buffers'), ...gltfFiles(json, 'images')];
  }
  return found;
}

const isFileReference = (text: string): boolean =>
  parseReference(text) !== undefined && !/[;{}]|!data:/.test(text);

function inJson(value: unknown, key: string, found: Mentions): void {
  if (typeof value === 'string') {
    if (isFileReference(value)) found.references.push(value);
    // `toJSON()` names its images by "url", and model format 3 by "mapDiffuse" and the like.
    else if (/^(url|map[A-Z][A-Za-z]*)$/.test(key) && extensionOf(value) && !value.startsWith('data:'))
      found.paths.push(value);
    else found.references.push(...findIncludes(value).map(({ ref }) => ref));
  } else if (Array.isArray(value)) {
    for (const item of value) if (typeof item !== 'number') inJson(item, key, found);
  } else if (typeof value === 'object' && value !== null) {
    for (const [name, member] of Object.entries(value))
      if (name !== 'userData' && name !== 'name') inJson(member, name, found);
  }
}

function inModule(code: string, found: Mentions): void {
  const text = blankComments(code.replace(/'([^'"\n]*)'/g, '"$1"'));
  const lists = text.matchAll(
    /\bdefine\s*\(\s*(?:"[^"]*"\s*,\s*)?\[((?:"[^"\n]*"|[\s,])*)\]|\brequire\s*\(\s*("[^"\n]*")\s*\)/g,
  );
  for (const [, list, single] of lists) {
    for (const [, id] of (list ?? single).matchAll(/"([^"\n]+)"/g))
      (parseReference(id) ? found.references : found.modules).push(id);
  }
}

function inObj(text: string, found: Mentions): void {
  forEachStatement(
    text.match(/^[^\S\n]*(mtllib|usemtl)\b(.*\\\n)*.*/gim)?.join('\n') ?? '',
    ({ keyword, rest }) => {
      if (keyword === 'mtllib') found.paths.push(...splitLibraries(rest));
      else if (rest && !found.materials.includes(rest)) found.materials.push(rest);
    },
  );
}

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

function unescapeXml(entity: string, name: string): string {
  const code = name[0] === '#' ? Number(`0${name.slice(1)}`) : NaN;
  return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES.get(name) ?? entity);
}

function inCollada(text: string): string[] {
  return text
    .split(/<image\b/)
    .slice(1)
    .flatMap((image) => {
      const [, path] =
        /<init_from[^<>]*>\s*(?:<ref>)?(?:<!\[CDATA\[)?([^<]*)/.exec(image.split('</image>', 1)[0]) ?? [];
      return (
        (path &&
          decodePath(
            path
              .replace(']]>', '')
              .trim()
              .replace(/&(#?\w+);/g, unescapeXml),
          )) ||
        []
      );
    });
}

function inPly(bytes: Bytes): string[] {
  const header = bytes.subarray(0, Math.max(ascii(bytes, 0, 32_768).indexOf('end_header'), 0));
  return /^comment\s+TextureFile\s+(.*\S)/im.exec(decodeText(header))?.slice(1) ?? [];
}
