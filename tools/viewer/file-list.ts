import { isSidecar } from '../analysis/unused.js';
import { plural, formatBytes } from '../system/text.js';
import { byName, severityOf, type Bundle, type ViewedFile } from './bundles.js';
import { byId, html, breakable, icon } from './dom.js';
import type { Thumbnails } from './thumbnails.js';
import { rowsOf, treeOf, type Folder, type Row } from './tree.js';

const SPARE_ROWS = 8;
/** A folder with more files than this starts closed. */
const FEW_FILES = 12;

/** The filter and the tree of files. Only the rows in view are in the document. */
export class FileList {
  private readonly box = byId('files');
  private readonly search = byId<HTMLInputElement>('search');
  private readonly sheet = this.box.appendChild(html('div', { role: 'presentation' }));
  /** The folders that have been opened or closed, by path. */
  private readonly opened = new Map<string, boolean>();
  /** The same, for the present filter, under which every folder starts open. */
  private readonly openedInFilter = new Map<string, boolean>();
  private bundleUrl?: string;
  private files: ViewedFile[] = [];
  private rows: Row[] = [];
  private selected?: ViewedFile;
  /** The path of the row that the keys act on: the selected file's, or a folder's. */
  private cursor?: string;

  /** `passing` is for a file that the arrow keys have reached, which need not enter the browser's history. */
  constructor(
    private readonly choose: (file: ViewedFile, passing: boolean) => void,
    private readonly thumbnails: Thumbnails,
  ) {
    this.box.onscroll = thumbnails.onMade = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(this.box);
    this.box.onkeydown = (event) => (this.move(event.key) || this.fold(event.key)) && event.preventDefault();
    // A row may be drawn again between the press and the release, and there is then no click.
    this.sheet.onmousedown = ({ clientY, button }) => {
      const row = this.rows[Math.floor((clientY - this.sheet.getBoundingClientRect().top) / ROW_PIXELS)];
      if (!row || button !== 0) return;
      this.box.focus();
      this.goTo(row, false);
      this.fold('Enter');
    };
    this.search.oninput = () => {
      this.box.scrollTop = 0;
      this.openedInFilter.clear();
      this.arrange();
      if (!this.search.value) this.reveal();
    };
    this.search.onkeydown = (event) => {
      if (/^Arrow(Up|Down)$/.test(event.key) && this.move(event.key)) event.preventDefault();
      const files = this.rows.filter((row) => 'file' in row);
      if (event.key !== 'Enter' || files.length === 0) return;
      this.goTo(files.find(({ path }) => path === this.selected?.path) ?? files[0], false);
      this.box.focus();
    };
  }

  show(bundle?: Bundle, selected?: ViewedFile): void {
    const hasMoved = selected?.label !== this.selected?.label || bundle?.url !== this.bundleUrl;
    if (bundle?.url !== this.bundleUrl) this.opened.clear();
    this.bundleUrl = bundle?.url;
    this.selected = selected;
    this.files = [...(bundle?.files.values() ?? [])]
      .filter((file) => !isSidecar(file.path) || file.neededBy.length > 0 || file === selected)
      .sort((a, b) => byName(a.path, b.path));
    if (hasMoved) {
      const path = (this.cursor = selected?.path ?? '');
      for (const { index } of path.matchAll(/\//g)) this.opened.set(path.slice(0, index + 1), true);
    }
    this.arrange();
    if (hasMoved) this.reveal();
  }

  private get words(): string[] {
    return this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
  }

  private get cursorRow(): number {
    return this.rows.findIndex(({ path }) => path === this.cursor);
  }

  private arrange(): void {
    const { words } = this;
    const matches = this.files.filter(({ kind, path }) =>
      words.every((word) => word === kind || path.toLowerCase().includes(word)),
    );
    const isOpen = ({ path, within }: Folder): boolean =>
      words.length > 0
        ? (this.openedInFilter.get(path) ?? true)
        : (this.opened.get(path) ?? within.length <= FEW_FILES);
    this.rows = rowsOf(treeOf(matches), isOpen);
    this.sheet.style.height = `${this.rows.length * ROW_PIXELS}px`;
    const total = plural(this.files.length, 'file');
    const count = words.length > 0 ? `${matches.length.toLocaleString('en')} of ${total}` : total;
    byId('count').hidden = this.bundleUrl === undefined;
    if (byId('count').textContent !== count) byId('count').textContent = count;
    this.draw();
  }

  private goTo(row: Row, passing: boolean): void {
    this.cursor = row.path;
    if ('file' in row) this.choose(row.file, passing);
    this.reveal();
  }

  /** Returns whether the key is one that moves. */
  private move(key: string): boolean {
    const page = Math.floor(this.box.clientHeight / ROW_PIXELS) - 1;
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[key];
    if (step === undefined || this.rows.length === 0) return false;
    this.goTo(this.rows[Math.max(0, Math.min(this.cursorRow + step, this.rows.length - 1))], true);
    return true;
  }

  /** Opens or closes the folder at the cursor. With nothing to close, the left arrow goes to the folder above. */
  private fold(key: string): boolean {
    const row = this.rows[this.cursorRow];
    if (!row || !['Enter', 'ArrowLeft', 'ArrowRight'].includes(key)) return false;
    if ('folder' in row && key !== (row.isOpen ? 'ArrowRight' : 'ArrowLeft')) {
      (this.words.length > 0 ? this.openedInFilter : this.opened).set(row.path, !row.isOpen);
      this.arrange();
    } else if (key === 'ArrowLeft') {
      const above = this.rows.slice(0, this.cursorRow).filter(({ level }) => level < row.level);
      this.goTo(above.at(-1) ?? row, true);
    }
    return true;
  }

  private reveal(): void {
    const { scrollTop, clientHeight } = this.box;
    const top = this.cursorRow * ROW_PIXELS;
    const isFar = top < scrollTop - clientHeight || top > scrollTop + 2 * clientHeight;
    this.box.scrollTop = isFar
      ? top - clientHeight / 2
      : Math.min(Math.max(scrollTop, top + ROW_PIXELS - clientHeight), top);
    this.draw();
  }

  private draw(): void {
    const { box, rows, cursorRow } = this;
    const top = Math.floor(box.scrollTop / ROW_PIXELS);
    const bottom = Math.ceil((box.scrollTop + box.clientHeight) / ROW_PIXELS);
    const shown = [...rows.keys()].filter(
      // A screen reader follows the cursor's row, in view or not.
      (at) => (at >= top - SPARE_ROWS && at < bottom + SPARE_ROWS) || at === cursorRow,
    );
    this.sheet.replaceChildren(
      ...shown.map((at) => {
        const element = drawRow(rows[at], at, (file) => this.thumbnails.of(file));
        element.ariaSelected = String(rows[at].path === this.selected?.path);
        element.classList.toggle('cursor', at === cursorRow);
        return element;
      }),
    );
    if (cursorRow >= 0) box.setAttribute('aria-activedescendant', `row-${cursorRow}`);
    else box.removeAttribute('aria-activedescendant');
    this.thumbnails.want(rows.slice(top, bottom).flatMap((row) => ('file' in row ? row.file : [])));
  }
}

const ROW_PIXELS = 40;

/** The element for the row at this position. A file that has no picture yet shows its kind's icon. */
function drawRow(row: Row, at: number, pictureOf: (file: ViewedFile) => Element | undefined): HTMLElement {
  const { path, name, level, position, siblings } = row;
  const isFile = 'file' in row;
  const findings = isFile ? row.file.findings : row.folder.within.flatMap((file) => file.findings);
  const severity = severityOf(findings);
  const kind = isFile ? row.file.kind : 'folder';
  return html(
    'div',
    {
      id: `row-${at}`,
      role: 'treeitem',
      style: `top:${at * ROW_PIXELS}px;height:${ROW_PIXELS}px;--level:${level}`,
      title: path,
      'aria-label': [name, kind, severity].filter(Boolean).join(', '),
      'aria-expanded': isFile ? undefined : row.isOpen,
      'aria-level': level,
      'aria-posinset': position,
      'aria-setsize': siblings,
      'data-kind': kind,
      'data-severity': severity,
    },
    isFile ? html('span', { class: 'thumbnail' }, pictureOf(row.file) ?? icon(kind)) : icon(kind),
    html('span', { class: 'name' }, ...breakable(name)),
    html('small', {}, isFile ? formatBytes(row.file.size) : row.folder.within.length.toLocaleString('en')),
  );
}
