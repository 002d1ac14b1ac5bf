import { formatBytes, plural } from '../system/figures.js';
import { severityOf, shortPath, type File } from './bundles.js';
import { byId, html } from './dom.js';
import { icon } from './icons.js';

const ROW_PIXELS = 28;
const SPARE_ROWS = 8;
/** A long name is cut in its middle, because the files of a kit differ at their ends. */
const TAIL_LETTERS = 8;

interface Heading {
  kind: string;
  count: number;
}

/** The filter and the list of files. Only the rows in view are in the document. */
export class FileList {
  private readonly box = byId('files');
  private readonly search = byId<HTMLInputElement>('search');
  private readonly sheet = this.box.appendChild(html('div', { role: 'presentation' }));
  private files: File[] = [];
  private matches: File[] = [];
  private rows: (Heading | { file: File; position: number })[] = [];
  private selectedRow = -1;
  private selected?: File;

  /** `passing` is for a file that the arrow keys have reached, which need not enter the browser's history. */
  constructor(private readonly choose: (file: File, passing: boolean) => void) {
    this.box.onscroll = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(this.box);
    this.box.onkeydown = (event) => this.move(event);
    this.sheet.onclick = ({ clientY }) => {
      const row = this.rows[Math.floor((clientY - this.sheet.getBoundingClientRect().top) / ROW_PIXELS)];
      if (row && 'file' in row) choose(row.file, false);
    };
    this.search.oninput = () => {
      this.box.scrollTop = 0;
      this.filter();
      if (!this.search.value) this.reveal();
    };
    this.search.onkeydown = (event) => {
      if (/^Arrow(Up|Down)$/.test(event.key)) this.move(event);
      if (event.key !== 'Enter' || this.matches.length === 0) return;
      if (this.selectedRow < 0) choose(this.matches[0], false);
      this.box.focus();
    };
  }

  show(files: Iterable<File>, selected?: File): void {
    const hasMoved = selected?.label !== this.selected?.label;
    this.files = [...files];
    this.selected = selected;
    this.filter();
    if (hasMoved) this.reveal();
  }

  private filter(): void {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    this.matches = this.files.filter(({ kind, path }) =>
      words.every((word) => word === kind || path.toLowerCase().includes(word)),
    );
    this.rows = [];
    let heading: Heading | undefined;
    this.matches.forEach((file, position) => {
      if (heading?.kind !== file.kind) this.rows.push((heading = { kind: file.kind, count: 0 }));
      heading.count++;
      this.rows.push({ file, position });
    });
    this.selectedRow = this.rows.findIndex((row) => 'file' in row && row.file === this.selected);
    this.sheet.style.height = `${this.rows.length * ROW_PIXELS}px`;
    const total = plural(this.files.length, 'file');
    const count = words.length > 0 ? `${this.matches.length.toLocaleString('en')} of ${total}` : total;
    if (byId('count').textContent !== count) byId('count').textContent = count;
    this.draw();
  }

  private move(event: KeyboardEvent): void {
    const page = Math.floor(this.box.clientHeight / ROW_PIXELS) - 1;
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined || this.matches.length === 0) return;
    event.preventDefault();
    const position = this.matches.indexOf(this.selected as File) + step;
    this.choose(this.matches[Math.max(0, Math.min(position, this.matches.length - 1))], true);
  }

  /** Scrolls to the selected row, with the one before it: that may be its heading. */
  private reveal(): void {
    const { scrollTop, clientHeight } = this.box;
    const top = this.selectedRow * ROW_PIXELS;
    const isFar = top < scrollTop - clientHeight || top > scrollTop + 2 * clientHeight;
    this.box.scrollTop = isFar
      ? top - clientHeight / 2
      : Math.min(Math.max(scrollTop, top + 2 * ROW_PIXELS - clientHeight), top - ROW_PIXELS);
    this.draw();
  }

  private draw(): void {
    const { box, selectedRow } = this;
    const first = Math.max(0, Math.floor(box.scrollTop / ROW_PIXELS) - SPARE_ROWS);
    const end = Math.min(this.rows.length, first + Math.ceil(box.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS);
    const shown = Array.from({ length: end - first }, (_, at) => first + at);
    // A screen reader follows the selected row, in view or not.
    if (selectedRow >= 0 && !shown.includes(selectedRow)) shown.push(selectedRow);
    this.sheet.replaceChildren(...shown.map((at) => this.row(at)));
    if (selectedRow >= 0) box.setAttribute('aria-activedescendant', `row-${selectedRow}`);
    else box.removeAttribute('aria-activedescendant');
  }

  private row(at: number): HTMLElement {
    const row = this.rows[at];
    const style = `top:${at * ROW_PIXELS}px;height:${ROW_PIXELS}px`;
    if (!('file' in row))
      return html(
        'div',
        { class: 'heading', 'aria-hidden': true, style },
        row.kind,
        html('small', {}, row.count.toLocaleString('en')),
      );
    const { file, position } = row;
    const name = shortPath(file);
    const severity = severityOf(file.findings);
    return html(
      'div',
      {
        id: `row-${at}`,
        role: 'option',
        style,
        title: file.path,
        'aria-label': [name, file.kind, severity].filter(Boolean).join(', '),
        'aria-selected': at === this.selectedRow,
        'aria-posinset': position + 1,
        'aria-setsize': this.matches.length,
        'data-kind': file.kind,
        'data-severity': severity,
      },
      icon(file.kind),
      html('span', {}, name.slice(0, -TAIL_LETTERS)),
      html('span', { class: 'tail' }, name.slice(-TAIL_LETTERS)),
      html('small', {}, formatBytes(file.size)),
    );
  }
}
