import type { Library } from '../../lib/api.js';
import { messageOf } from '../../lib/base/error.js';
import { fileName } from '../../lib/names/paths.js';
import { Bundles, urlOf, type Bundle, type File } from './bundles.js';
import { byId, html } from './dom.js';
import { drawTotals } from './figures.js';
import { FileList } from './file-list.js';
import { drawFindings } from './findings.js';
import { drawGraph } from './graph.js';
import { icon } from './icons.js';
import { Preview } from './preview.js';
import { prepareReference } from './references.js';
import { listenForShortcuts } from './shortcuts.js';

/** The page. What it shows follows from the URL's hash, which is the selected file's path on the server. */
class Viewer {
  private readonly picker = byId<HTMLSelectElement>('bundles');
  private readonly list = new FileList((file, passing) => this.go(urlOf(file), passing));
  private readonly preview: Preview;
  private bundles = new Bundles();
  private bundle?: Bundle;
  private refreshes = 0;

  constructor(library: Library) {
    this.preview = new Preview(library, (file) => prepareReference(this.bundles, file));
    this.picker.onchange = () => this.go(this.picker.value, false);
    addEventListener('hashchange', () => this.bundle && this.draw());
    listenForShortcuts();
    const events = new EventSource('events');
    let state: 'offline' | 'live' | 'paused' = 'offline';
    events.onopen = () => {
      showConnection('Live');
      // Files may have changed while there was no connection.
      if (state === 'offline') void this.refresh();
      state = 'live';
    };
    // With many tabs open, the server ends the stream on purpose, and the browser soon asks again.
    events.addEventListener('pause', () => (state = 'paused'));
    events.onerror = () => {
      state = state === 'paused' ? 'live' : 'offline';
      if (state === 'offline') showConnection('Offline');
    };
    events.onmessage = () => void this.refresh();
  }

  private async refresh(): Promise<void> {
    const turn = ++this.refreshes;
    try {
      const bundles = await Bundles.fetch(this.bundle?.url);
      if (turn !== this.refreshes) return;
      this.bundles = bundles;
    } catch (error) {
      if (turn === this.refreshes) this.preview.tell('The bundles could not be read.', messageOf(error));
      return;
    }
    const { all } = this.bundles;
    const shortName = ({ url, name, pack }: Bundle): string =>
      pack ? decodeURIComponent(fileName(url.slice(0, -1))) : name;
    const captionOf = (bundle: Bundle): string =>
      all.some((other) => other !== bundle && shortName(other) === shortName(bundle))
        ? decodeURIComponent(bundle.pack ? bundle.url.slice(0, -1) : bundle.url)
        : shortName(bundle);
    this.picker.replaceChildren(...all.map((bundle) => new Option(captionOf(bundle), bundle.url)));
    this.draw();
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
    if (bundle !== this.bundle) this.enter(bundle);
    drawTitle(file);
    this.list.show(bundle?.files.values() ?? [], file);
    drawGraph(bundles, file);
    drawFindings(bundle, file);
    if (file) void this.preview.show(file);
    else if (bundle?.isUnread) {
      this.preview.tell('Reading the pack…');
      void this.refresh();
    } else if (!bundle)
      this.preview.tell('There are no bundles here. Make a folder whose name ends in .bundle.');
    else this.preview.tell(path ? `${bundle.name} has no ${path}.` : `${bundle.name} is empty.`);
  }

  private enter(bundle?: Bundle): void {
    this.bundle = bundle;
    drawTotals(bundle);
    if (bundle) this.picker.value = bundle.url;
  }
}

function drawTitle(file?: File): void {
  const title = byId('title');
  const name = file ? fileName(file.path) : 'Viewer';
  document.title = `${name} · three-bundles`;
  title.dataset.kind = file?.kind;
  title.replaceChildren(
    ...(file
      ? [icon(file.kind), html('small', {}, file.label.slice(0, -name.length)), html('span', {}, name)]
      : [name]),
  );
}

function showConnection(state: 'Live' | 'Offline'): void {
  Object.assign(byId('connection'), { textContent: state, className: state.toLowerCase() });
}

requirejs(['three-bundles'], (library: Library) => new Viewer(library));
