import { fileName } from '../../lib/names/paths.js';
import { severityOf, urlOf, type Bundles, type ViewedFile } from './bundles.js';
import { byId, html, redraw, svg, icon } from './dom.js';

/** Of a file's box, in pixels. */
const WIDTH = 196;
const HEIGHT = 34;
const GAP_X = 44;
const GAP_Y = 6;
const MARGIN = 4;
const MAX_COLUMNS = 4;
const FIRST_ROWS = 4;
const MORE_ROWS = 100;
const MAX_LETTERS = 23;

interface FileNode {
  label: string;
  /** Absent for a file outside every bundle. */
  file?: ViewedFile;
  /** The labels that it has an arrow to. */
  needs: readonly string[];
}

/** Draws what needs a file on its left, and what it needs on its right. */
export function drawGraph(bundles: Bundles, file?: ViewedFile, maxRows = FIRST_ROWS): void {
  const graph = byId('graph');
  if (!file?.bundle.isAnalysed) return graph.replaceChildren();
  const columns = columnsAround(bundles, file);
  const rowsOf = (column: FileNode[]): number => Math.min(column.length, maxRows);
  const rows = Math.max(...columns.map(rowsOf));
  const places = new Map<string, [x: number, y: number]>();
  const boxes: SVGElement[] = [];
  columns.forEach((column, index) => {
    const x = MARGIN + index * (WIDTH + GAP_X);
    // Beside a long column, a short one stays in view at the top.
    const top = Math.max(0, Math.min(rows, FIRST_ROWS) - column.length) / 2;
    const yOf = (row: number): number => MARGIN + (top + row) * (HEIGHT + GAP_Y);
    const shown = column.length > maxRows ? column.slice(0, maxRows - 1) : column;
    shown.forEach((node, row) => {
      places.set(node.label, [x, yOf(row)]);
      boxes.push(nodeBox(node, file, x, yOf(row)));
    });
    if (shown === column) return;
    const expand = (): void => drawGraph(bundles, file, maxRows + MORE_ROWS);
    boxes.push(moreButton(column.length - shown.length, x, yOf(shown.length), expand));
  });
  const arrows = columns
    .flat()
    .flatMap(({ label, needs }) =>
      needs.flatMap((needed) => arrow(places.get(label), places.get(needed)) ?? []),
    );
  const width = columns.length * (WIDTH + GAP_X) - GAP_X + 2 * MARGIN;
  const height = rows * (HEIGHT + GAP_Y) - GAP_Y + 2 * MARGIN;
  const picture = svg(
    'svg',
    { role: 'group', 'aria-label': 'Reference graph', width, viewBox: `0 0 ${width} ${height}` },
    ...arrows,
    ...boxes,
  );
  picture.style.minWidth = `${width * 0.75}px`;
  const remark = places.size > 1 ? [] : [html('p', {}, 'It refers to no file, and no file refers to it.')];
  redraw(graph, [picture, ...remark], '[aria-current]');
}

/** Each file appears once, in the column nearest to the selected one. */
function columnsAround(bundles: Bundles, centre: ViewedFile): FileNode[][] {
  const seen = new Set<string>();
  const columnOf = (labels: readonly string[]): FileNode[] =>
    labels.flatMap((label) => {
      if (seen.has(label)) return [];
      seen.add(label);
      const file = bundles.labelled(label, centre.bundle);
      return { label, file, needs: file?.needs ?? [] };
    });
  const columns = [columnOf([centre.label])];
  const users = columnOf(centre.neededBy);
  for (let depth = users.length > 0 ? 2 : 1; depth < MAX_COLUMNS; depth++)
    columns.push(columnOf(columns[columns.length - 1].flatMap(({ needs }) => needs)));
  const direct = users.map((user) => ({ ...user, needs: [centre.label] }));
  return [direct, ...columns].filter((column) => column.length > 0);
}

function arrow(from?: [number, number], to?: [number, number]): SVGElement | undefined {
  if (!from || !to || from === to) return undefined;
  const [x1, y1, y2] = [from[0] + WIDTH, from[1] + HEIGHT / 2, to[1] + HEIGHT / 2];
  // An arrow that does not lead to the right comes round to its target's right side.
  const side = to[0] > from[0] ? -1 : 1;
  const x2 = to[0] + (side < 0 ? -2 : WIDTH + 2);
  const curve = `M${x1} ${y1}C${x1 + GAP_X / 2} ${y1} ${x2 + (side * GAP_X) / 2} ${y2} ${x2} ${y2}`;
  return svg('path', { class: 'arrow', d: `${curve}m${5 * side} -4L${x2} ${y2}l${5 * side} 4` });
}

function nodeBox({ label, file }: FileNode, centre: ViewedFile, x: number, y: number): SVGElement {
  const relation = centre.neededBy.includes(label) ? 'Needed by ' : file === centre ? '' : 'Needs ';
  const home = file?.bundle === centre.bundle ? file.kind : label.slice(0, label.indexOf('/'));
  return svg(
    file ? 'a' : 'g',
    {
      class: 'node',
      href: file && `#${urlOf(file)}`,
      transform: `translate(${x} ${y})`,
      'aria-label': relation + label,
      'aria-current': file === centre || undefined,
      'data-kind': file?.kind,
      'data-severity': file && severityOf(file.findings),
    },
    svg('title', {}, label),
    svg('rect', { width: WIDTH, height: HEIGHT, rx: 7 }),
    icon(file?.kind, { x: 9, y: 9 }),
    svg('text', { x: 33, y: 15 }, shorten(fileName(label))),
    svg('text', { x: 33, y: 27, class: 'home' }, shorten(home)),
  );
}

function moreButton(count: number, x: number, y: number, expand: () => void): SVGElement {
  const button = svg(
    'g',
    { class: 'node more', role: 'button', tabindex: 0, transform: `translate(${x} ${y})` },
    svg('rect', { width: WIDTH, height: HEIGHT, rx: 7 }),
    svg('text', { x: 33, y: 21 }, `${count.toLocaleString('en')} more`),
  );
  button.onclick = expand;
  button.onkeydown = (event) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    expand();
  };
  return button;
}

const shorten = (name: string): string =>
  name.length > MAX_LETTERS ? `${name.slice(0, MAX_LETTERS - 10)}…${name.slice(-9)}` : name;
