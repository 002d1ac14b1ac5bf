import type { Library } from '../../lib/api.js';
import { messageOf } from '../../lib/base/error.js';
import { fileName } from '../../lib/names/paths.js';
import { Bundles, urlOf, prepareReference, type Bundle, type ViewedFile } from './bundles.js';
import { byId, html, icon } from './dom.js';
import { drawTotals } from './figures.js';
import { FileList } from './file-list.js';
import { drawFindings } from './findings.js';
import { drawGraph } from './graph.js';
import { Preview } from './preview.js';
import { Thumbnails } from './thumbnails.js';

/** The page. What it shows follows from the URL's hash, which is the selected file's path on the server. */
class Viewer {
  private readonly picker = byId<HTMLSelectElement>('bundles');
  private readonly thumbnails = new Thumbnails((file) => this.preview.makeThumbnail(file));
  private readonly list = new FileList((file, passing) => this.go(urlOf(file), passing), this.thumbnails);
  private readonly preview: Preview;
  private bundles = new Bundles();
  private bundle?: Bundle;
  private file?: ViewedFile;
  /** The paths on the server of the files that have been saved since the last analysis. */
  private saved: string[] = [];
  private refreshes = 0;

  constructor(library: Library) {
    this.preview = new Preview(library, (file) => prepareReference(this.bundles, file));
    this.picker.onchange = () => this.go(this.picker.value, false);
    addEventListener('hashchange', () => this.bundle && this.draw());
    listenForShortcuts();
    // A thumbnail that was made just before this has the old content of the file on the stage.
    library.on('reload', () =>
      this.thumbnails.expire(this.bundles.affectedBy(this.file ? [urlOf(this.file)] : [])),
    );
    listenToServer({
      onConnect: () => {
        this.thumbnails.expire();
        void this.refresh();
      },
      onSave: (files) => {
        this.saved.push(...files);
        void this.refresh();
      },
    });
  }

  private async refresh(): Promise<void> {
    const turn = ++this.refreshes;
    try {
      const bundles = await this.bundles.relist(this.bundle?.url);
      if (turn !== this.refreshes) return;
      this.bundles = bundles;
      this.drawPicker();
      this.draw();
      await bundles.analyse();
      if (turn !== this.refreshes) return;
      this.thumbnails.expire(bundles.affectedBy(this.saved.splice(0)));
      this.drawDetails();
      this.preview.annotate();
    } catch (error) {
      if (turn === this.refreshes) this.preview.tell('The bundles could not be read.', messageOf(error));
    }
  }

  private drawPicker(): void {
    const { all } = this.bundles;
    const shortName = ({ url, name, pack }: Bundle): string =>
      pack ? decodeURIComponent(fileName(url.slice(0, -1))) : name;
    const captionOf = (bundle: Bundle): string =>
      all.some((other) => other !== bundle && shortName(other) === shortName(bundle))
        ? decodeURIComponent(bundle.pack ? bundle.url.slice(0, -1) : bundle.url)
        : shortName(bundle);
    this.picker.replaceChildren(...all.map((bundle) => new Option(captionOf(bundle), bundle.url)));
  }

  private go(url: string, replace: boolean): void {
    if (location.hash === `#${url}`) return;
    history[replace ? 'replaceState' : 'pushState'](null, '', `#${url}`);
    this.draw();
  }

  private draw(): void {
    const { bundles } = this;
    const { bundle = bundles.all.at(0), path } = bundles.locate(location.hash.slice(1));
    const file = path ? bundle?.files.get(path) : bundle?.files.values().next().value;
    this.bundle = bundle;
    this.file = file;
    if (bundle) this.picker.value = bundle.url;
    drawTitle(file);
    this.drawDetails();
    if (file) void this.preview.show(file);
    else if (bundle?.isUnread) {
      this.preview.tell('Reading the pack…');
      void this.refresh();
    } else if (!bundle)
      this.preview.tell('There are no bundles here. Make a folder whose name ends in .bundle.');
    else this.preview.tell(path ? `${bundle.name} has no ${path}.` : `${bundle.name} is empty.`);
  }

  /** All that the analysis has a part in, but for the preview. */
  private drawDetails(): void {
    const { bundles, bundle, file } = this;
    this.list.show(bundle, file);
    drawGraph(bundles, file);
    drawFindings(bundle, file);
    drawTotals(bundle);
  }
}

function drawTitle(file?: ViewedFile): void {
  const title = byId('title');
  const name = file ? fileName(file.path) : 'Viewer';
  document.title = `${name} · three-bundles`;
  title.dataset.kind = file?.kind ?? '';
  title.replaceChildren(
    ...(file
      ? [icon(file.kind), html('small', {}, file.label.slice(0, -name.length)), html('span', {}, name)]
      : [name]),
  );
}

interface Listener {
  /** At the start, and after each time offline, during which any file may have changed. */
  onConnect(): void;
  /** `files` are paths on the server. */
  onSave(files: string[]): void;
}

/** Hears of saved files, and shows whether the server can be reached. */
function listenToServer({ onConnect, onSave }: Listener): void {
  const events = new EventSource('events');
  let state: 'offline' | 'live' | 'paused' = 'offline';
  events.onopen = () => {
    showConnection('Live');
    if (state === 'offline') onConnect();
    state = 'live';
  };
  // With many tabs open, the server ends the stream on purpose, and the browser soon asks again.
  events.addEventListener('pause', () => (state = 'paused'));
  events.onerror = () => {
    state = state === 'paused' ? 'live' : 'offline';
    if (state === 'offline') showConnection('Offline');
  };
  events.onmessage = ({ data }) => onSave((JSON.parse(data) as { files: string[] }).files);
}

function showConnection(state: 'Live' | 'Offline'): void {
  Object.assign(byId('connection'), { textContent: state, className: state.toLowerCase() });
}

/** Makes each `aria-keyshortcuts` in the page work: its key presses a button, or enters a field. */
function listenForShortcuts(): void {
  document.addEventListener('keydown', (event) => {
    const { key, ctrlKey, metaKey, altKey, target } = event;
    const isTyping = target instanceof Element && target.matches('[type=search]');
    // Letters choose among a select's options.
    if (ctrlKey || metaKey || altKey || isTyping || (target instanceof HTMLSelectElement && key !== '/'))
      return;
    const control = [...document.querySelectorAll<HTMLElement>('[aria-keyshortcuts]')].find(
      (element) =>
        element.getAttribute('aria-keyshortcuts') === key.toUpperCase() && !element.closest('[hidden]'),
    );
    if (!control) return;
    event.preventDefault();
    if (!(control instanceof HTMLInputElement)) return control.click();
    control.focus();
    control.select();
  });
}

requirejs(['three-bundles'], (library: Library) => new Viewer(library));
