import { decodeText } from '../../lib/formats/text.js';
import { extensionOf } from '../../lib/names/paths.js';
import { fetchOk, severityOf, urlOf, type ViewedFile } from './bundles.js';
import { byId, html } from './dom.js';

const MAX_BYTES = 8e6;
const MAX_LINES = 3000;
const MAX_LINE_LENGTH = 2000;

const TOKENS = {
  comment: String.raw`\/\/.*|\/\*.*?\*\/|^\s*(?:\/\*|\*[ /]|# ).*`,
  string: String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`,
  number: String.raw`\b(?:0x[\da-fA-F]+|\d+\.?\d*(?:e-?\d+)?)\b`,
  keyword: String.raw`#[a-z]+|\b(?:attribute|bool|class|const|else|extends|false|float|fn|for|function|if|in|int|let|mat[234]|new|null|out|return|sampler\w+|static|struct|this|true|uniform|var|varying|[biu]?vec[234]|void|while)\b`,
};
const TOKEN = new RegExp(
  Object.values(TOKENS)
    .map((pattern) => `(${pattern})`)
    .join('|'),
  'g',
);

/** Whether a file has text that is worth reading beside its preview. */
export const hasSource = ({ path, size, bundle }: ViewedFile): boolean =>
  !bundle.pack && size <= MAX_BYTES && ['json', 'obj', 'gltf', 'dae'].includes(extensionOf(path));

/** Nothing for a file that is binary, too long or in a pack. */
export async function fetchSource(file: ViewedFile, signal: AbortSignal): Promise<string | undefined> {
  if (file.size > MAX_BYTES || file.bundle.pack) return undefined;
  const bytes = new Uint8Array(await (await fetchOk(urlOf(file), signal)).arrayBuffer());
  const isUtf16 = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff);
  return bytes.includes(0) && !isUtf16 ? undefined : decodeText(bytes);
}

/** Shows a file as it was written, so that its lines are the ones that findings name. */
export function drawSource(text: string, { findings }: ViewedFile, keepView: boolean): void {
  const lines = text.replace(/\r?\n$/, '').split(/\r\n?|\n/);
  const items = lines.slice(0, MAX_LINES).map((line, at) => {
    const own = findings.filter((finding) => finding.line === at + 1);
    const shown = line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line;
    return html('li', { 'data-severity': severityOf(own), title: own[0]?.message }, ...highlight(shown));
  });
  const rest = lines.length - items.length;
  const view = byId('text');
  view.replaceChildren(
    html('ol', {}, ...items),
    rest > 0 ? html('p', {}, `${rest.toLocaleString('en')} more lines`) : '',
  );
  if (keepView) return;
  view.scrollTo(0, 0);
  view.querySelector('[data-severity]')?.scrollIntoView({ block: 'nearest' });
}

function highlight(line: string): (HTMLElement | string)[] {
  const parts = [];
  let position = 0;
  for (const match of line.matchAll(TOKEN)) {
    const name = Object.keys(TOKENS).find((_, group) => match[group + 1] !== undefined);
    parts.push(line.slice(position, match.index), html('span', { class: name }, match[0]));
    position = match.index + match[0].length;
  }
  return [...parts, line.slice(position)];
}
