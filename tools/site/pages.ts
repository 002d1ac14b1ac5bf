import { parse, type DefaultTreeAdapterMap } from 'parse5';
import { PAGE_PACKS_ID } from '../../lib/locate/page-packs.js';
import type { PackAddresses } from '../build/pack-addresses.js';
import { scriptLiteral } from '../system/literal.js';

type Element = DefaultTreeAdapterMap['element'];

export interface PageScript {
  src?: string;
  code: string;
  /** The line of the page on which the code starts. */
  line: number;
  /** Where the element starts and ends in the page's text. */
  start: number;
  end: number;
}

/** The script elements of a page, in order. */
export function scriptsOf(html: string): PageScript[] {
  const scripts: PageScript[] = [];
  const visit = ({ tagName, attrs, childNodes = [], sourceCodeLocation: place }: Element): void => {
    if (tagName !== 'script' || !place?.startTag) return (childNodes as Element[]).forEach(visit);
    scripts.push({
      src: attrs.find(({ name }) => name === 'src')?.value,
      code: html.slice(place.startTag.endOffset, place.endTag?.startOffset),
      line: place.startTag.endLine,
      start: place.startOffset,
      end: place.endOffset,
    });
  };
  parse(html, { sourceCodeLocationInfo: true }).childNodes.forEach((node) => visit(node as Element));
  return scripts;
}

export interface Preload {
  href: string;
  as: 'fetch' | 'script';
}

/**
 * A page that sends the library to the packs, and starts their downloads. The addresses are relative to the page and
 * percent-encoded. The block is data, which a Content-Security-Policy has no reason to forbid.
 */
export function configurePage(html: string, packs: PackAddresses, preloads: readonly Preload[]): string {
  const scripts = scriptsOf(html);
  if (scripts.length === 0) return html;
  const tags = [
    `<script type="application/json" id="${PAGE_PACKS_ID}">${scriptLiteral(packs)}</script>`,
    ...preloads.map(
      ({ href, as }) =>
        `<link rel="preload" href="${href}" as="${as}"${as === 'fetch' ? ' crossorigin' : ''} />`,
    ),
  ];
  // A page from before `--site` may load the script that plain `build` writes.
  const outdated = scripts.filter(({ src = '' }) => /(^|\/)build\/bundles\.js$/.test(src));
  const rest = outdated.reduceRight((text, { start, end }) => text.slice(0, start) + text.slice(end), html);
  const [{ start }] = scripts;
  const indent = /[ \t]*$/.exec(html.slice(0, start))?.[0];
  return rest.slice(0, start) + tags.map((tag) => `${tag}\n${indent}`).join('') + rest.slice(start);
}
