import { posix } from 'node:path';
import { parse, type DefaultTreeAdapterMap } from 'parse5';
import { PAGE_PACKS_ID, type AddressTables } from '../../lib/locate/page-packs.js';
import { decodePath, encodePath, fileName, folderOf, isUrl, joinPath } from '../../lib/names/paths.js';
import { namesInCode, namesInText, type AppNames } from '../build/app-names.js';
import { scriptLiteral } from '../system/text.js';

type Element = DefaultTreeAdapterMap['element'];

interface Tag {
  name: string;
  attributes: Partial<Record<string, string>>;
  place: NonNullable<Element['sourceCodeLocation']>;
  /** Of a script, with the line of the page on which it starts. */
  code: string;
  line: number;
}

/** The elements of a page, in order. */
function tagsOf(html: string): Tag[] {
  const visit = (element: Element): Tag[] => {
    const { tagName: name, attrs = [], sourceCodeLocation: place } = element;
    const { childNodes = [] } = (element as DefaultTreeAdapterMap['template']).content ?? element;
    const inner = (childNodes as Element[]).flatMap(visit);
    if (!place?.startTag) return inner;
    const attributes = Object.fromEntries(attrs.map((one) => [one.name, one.value]));
    const code = name === 'script' ? html.slice(place.startTag.endOffset, place.endTag?.startOffset) : '';
    return [{ name, attributes, place, code, line: place.startTag.endLine }, ...inner];
  };
  return (parse(html, { sourceCodeLocationInfo: true }).childNodes as Element[]).flatMap(visit);
}

/** What a page's scripts name, and its attributes, which a script may read. */
export const namesInPage = (html: string, file: string): AppNames[] =>
  tagsOf(html).flatMap(({ attributes, code, line }) => {
    const { href: _link, ...others } = attributes;
    const values = Object.values(others).map((value = '') => (/['"]/.test(value) ? value : `"${value}"`));
    return [namesInCode(code, file, line), namesInText(values.join(' '), file, line)];
  });

/** What a page is told of its site. Paths count from the site's root. */
export interface PageSetup {
  /** Every file of the app, those in its bundles' folders aside, and those folders. */
  appPaths: readonly string[];
  /** The `baseUrl` options in the app's code. */
  baseUrls: readonly string[];
  /** The path of each script's and style's hashed copy. */
  hashed: ReadonlyMap<string, string>;
  /** The script that sends RequireJS to those. */
  loader?: string;
  addresses(urlOf: (path: string) => string): AddressTables;
  preloads: readonly { path: string; as: 'fetch' | 'script' }[];
}

/**
 * A page that runs the hashed copies of its scripts, sends the library to the packs, and starts their downloads. The
 * packs' addresses are a block of data, which a Content-Security-Policy has no reason to forbid.
 */
export function configurePage(html: string, page: string, setup: PageSetup): string {
  const tags = tagsOf(html);
  const scripts = tags.filter(({ name }) => name === 'script');
  if (scripts.length === 0) return html;
  const { root, pathAt } = addressing(page, tags, setup);
  const urlOf = (path: string): string => root + encodePath(path);
  const hashedUrl = (url: string): string => {
    const copy = setup.hashed.get(pathAt(url) ?? '');
    return copy ? url.replace(/[^/?#]*(?=$|[?#])/, () => encodePath(fileName(copy))) : url;
  };

  const edits: [start: number, end: number, text: string][] = [];
  const preloads = setup.preloads.map(({ path, as }) => ({ url: urlOf(path), as }));
  const added = packTags(PAGE_PACKS_ID, setup.addresses(urlOf), preloads);
  const { nonce } = scripts.find(({ attributes }) => attributes.nonce)?.attributes ?? {};
  const allowed = nonce ? ` nonce="${escaped(nonce)}"` : '';
  if (setup.loader) added.push(`<script src="${escaped(urlOf(setup.loader))}"${allowed}></script>`);

  // A module must have one address, or it would run twice. So its tag changes only where an import map can follow.
  const map = scripts.find(({ attributes }) => attributes.type === 'importmap');
  const hasPolicy = tags.some(({ attributes }) => /^content-security/i.test(attributes['http-equiv'] ?? ''));
  const hasModules = scripts.some(({ attributes }) => attributes.type === 'module');
  const mayMap = hasModules && (!hasPolicy || nonce !== undefined);
  const imports = mayMap ? importMap(map?.code ?? '{}', setup.hashed, urlOf, hashedUrl) : undefined;
  const inside = map?.place.startTag?.endOffset ?? 0;
  if (imports && map) edits.push([inside, inside + map.code.length, imports]);
  else if (imports) added.push(`<script type="importmap"${allowed}>${imports}</script>`);

  for (const { name, attributes, place } of tags) {
    const key = name === 'script' ? 'src' : 'href';
    const [url, at] = [attributes[key], place.attrs?.[key]];
    const isModule = attributes.type === 'module' || attributes.rel === 'modulepreload';
    if (!url || !at || !/^(script|link)$/.test(name) || (isModule && !imports)) continue;
    // A page from before `--site` may load the script that plain `build` writes.
    if (/(^|\/)build\/bundles\.js$/.test(url)) edits.push([place.startOffset, place.endOffset, '']);
    else if (hashedUrl(url) !== url)
      edits.push([at.startOffset, at.endOffset, `${key}="${escaped(hashedUrl(url))}"`]);
  }
  const start = scripts[0].place.startOffset;
  edits.push([start, start, linesAt(html, start, added)]);
  return edits
    .sort((a, b) => b[0] - a[0] || b[1] - a[1])
    .reduce((text, [from, to, replacement]) => text.slice(0, from) + replacement + text.slice(to), html);
}

type Preload = { url: string; as: 'fetch' | 'script' };

const packTags = (id: string, block: object, preloads: readonly Preload[]): string[] => [
  `<script type="application/json" id="${id}">${scriptLiteral(block)}</script>`,
  ...preloads.map(
    ({ url, as }) =>
      `<link rel="preload" href="${escaped(url)}" as="${as}"${as === 'fetch' ? ' crossorigin' : ''} />`,
  ),
];

/** For a page whose scripts another tool has built. */
export function addPackTags(html: string, id: string, block: object, preloads: readonly Preload[]): string {
  const start = tagsOf(html).find(({ name }) => name === 'script')?.place.startOffset;
  if (start === undefined) return html;
  return html.slice(0, start) + linesAt(html, start, packTags(id, block, preloads)) + html.slice(start);
}

/** Tags to put before the one at `start`, and indented as that is. */
function linesAt(html: string, start: number, tags: readonly string[]): string {
  const indent = /[ \t]*$/.exec(html.slice(0, start))?.[0];
  return tags.map((tag) => `${tag}\n${indent}`).join('');
}

const escaped = (text: string): string => text.replace(/[&"<]/g, (char) => `&#${char.charCodeAt(0)};`);

/**
 * How a page spells the site's root, and which file an address in it means. A page that gives its scripts or bundles an
 * address from the host's root can be sent for any path, such as /level/2, so what we add must start there too.
 */
function addressing(
  page: string,
  tags: readonly Tag[],
  { appPaths, baseUrls }: PageSetup,
): { root: string; pathAt(url: string): string | undefined } {
  const base = tags.find(({ name }) => name === 'base')?.attributes.href ?? '';
  const resolved = (url: string): string =>
    isUrl(url) || !isUrl(base) ? url : base.replace(/[^/]*$/, '') + url;
  const isInApp = (path: string): boolean => appPaths.some((one) => `${one}/`.startsWith(`${path}/`));
  const rootIn = (url: string): string[] => {
    const segments = posix.normalize(url.split(/[?#]/)[0]).replace(/\/$/, '').split('/');
    const at = segments.findIndex(
      (_, count) => count > 0 && isInApp(decodePath(segments.slice(count).join('/'))),
    );
    return url === '/'
      ? ['/']
      : /^\/(?!\/)/.test(url) && at > 0
        ? [`${segments.slice(0, at).join('/')}/`]
        : [];
  };
  const sources = tags.flatMap(({ name, attributes: { src } }) =>
    name === 'script' && src ? resolved(src) : [],
  );
  const [absolute = isUrl(base) ? resolved('') : undefined] = [...baseUrls, ...sources].flatMap(rootIn);
  const folder = joinPath(folderOf(page), folderOf(base));
  return {
    root: absolute ?? `${posix.relative(`/${folder}`, '/') || '.'}/`,
    pathAt(written) {
      const url = resolved(written.split(/[?#]/)[0]);
      if (!isUrl(url)) return joinPath(folder, decodePath(url));
      return absolute && url.startsWith(absolute)
        ? joinPath('', decodePath(url.slice(absolute.length)))
        : undefined;
    },
  };
}

/** The page's own import map, which also sends each of the site's scripts to its copy. Nothing if it does not parse. */
function importMap(
  json: string,
  hashed: ReadonlyMap<string, string>,
  urlOf: (path: string) => string,
  hashedUrl: (url: string) => string,
): string | undefined {
  try {
    const map = JSON.parse(json, (_, value: unknown) =>
      typeof value === 'string' ? hashedUrl(value) : value,
    ) as {
      imports?: object;
    };
    const copies = [...hashed].filter(([path]) => !path.endsWith('.css')).map((paths) => paths.map(urlOf));
    // The page is edited as single bytes, which an escape would no longer read as the page's code page does.
    const text = JSON.stringify({ ...map, imports: { ...Object.fromEntries(copies), ...map.imports } });
    return text.replaceAll('<', '\\u003c');
  } catch {
    return undefined;
  }
}
