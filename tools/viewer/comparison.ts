import { messageOf } from '../../lib/base/error.js';
import { encodePath } from '../../lib/names/paths.js';
import type { OptimizedPack, OptimizedState } from '../serve/api.js';
import { formatBytes } from '../system/text.js';
import { addReport, bundleOf, DRAWN_KINDS, fetchAbout, type Bundle, type ViewedFile } from './bundles.js';
import { byId, html, isPressed, onToggle } from './dom.js';

const POLL_MS = 200;

/** The switch between a file and its optimised form, and the strip that compares their sizes. */
export class Comparison {
  private readonly button = byId('optimized');
  private readonly strip = byId('comparison');
  /** A save gives the viewer new bundles, for which the server is asked again. */
  private readonly states = new WeakMap<Bundle, OptimizedState>();
  private readonly packs = new WeakMap<Bundle, Bundle>();
  private source?: ViewedFile;
  private isAsking = false;

  /** `onChange` is called when `formOf` may have another answer. */
  constructor(private readonly onChange: () => void) {
    onToggle(this.button, onChange);
  }

  /** The optimised form of the file that is now to be shown, if that is wanted and ready. */
  formOf(file?: ViewedFile): ViewedFile | undefined {
    this.source = file && !file.bundle.pack && DRAWN_KINDS.includes(file.kind) ? file : undefined;
    this.button.hidden = !this.source;
    this.draw();
    if (!file || !this.isWanted) return undefined;
    void this.ask();
    return this.packs.get(file.bundle)?.files.get(file.path);
  }

  private get isWanted(): boolean {
    return this.source !== undefined && isPressed(this.button);
  }

  private async ask(): Promise<void> {
    if (this.isAsking) return;
    this.isAsking = true;
    while (this.source && this.isWanted) {
      const { bundle } = this.source;
      if (isSettled(this.states.get(bundle))) break;
      const state = await fetchState(bundle);
      this.states.set(bundle, state);
      if ('hash' in state) this.packs.set(bundle, packOf(bundle, state));
      this.draw();
      if (!isSettled(state)) await new Promise((wake) => setTimeout(wake, POLL_MS));
      else if (bundle === this.source?.bundle) this.onChange();
    }
    this.isAsking = false;
  }

  draw(): void {
    const parts = this.source ? this.describe(this.source) : [];
    this.strip.hidden = parts.length === 0;
    this.strip.replaceChildren(...parts);
  }

  private describe(source: ViewedFile): (HTMLElement | string)[] {
    const state = this.states.get(source.bundle) ?? { step: 'waiting', done: 0, total: 1 };
    if (!('hash' in state) && !this.isWanted) return [];
    if ('failure' in state) return [`This is the original. It could not be optimised: ${state.failure}`];
    if ('step' in state) {
      const { step, done, total } = state;
      return [html('progress', { value: done, max: total || 1 }), `${step}, ${done} of ${total}`];
    }
    if (!source.bundle.isAnalysed) return ['Analysing…'];
    const optimized = this.packs.get(source.bundle)?.files.get(source.path);
    if (!optimized) return ['This is the original. The settings leave it out of the pack.'];
    const side = (caption: string, file: ViewedFile, isShown: boolean): HTMLElement =>
      html('span', { 'aria-current': isShown }, `${caption} `, html('b', {}, formatBytes(downloadOf(file))));
    const reason = state.raw.find(({ path }) => path === source.path)?.reason;
    return [
      side('Original', source, !this.isWanted),
      side('Optimised', optimized, this.isWanted),
      html('small', {}, reason ? `Stored as it is: it ${reason}` : 'compressed, with the files it needs'),
    ];
  }
}

const isSettled = (state?: OptimizedState): boolean => state !== undefined && !('step' in state);

const fetchState = (bundle: Bundle): Promise<OptimizedState> =>
  fetchAbout<OptimizedState>('optimized', bundle).catch((error: unknown) => ({ failure: messageOf(error) }));

/** The pack's address is beside the folder's, so that a reference which leaves the bundle leads to the same file. */
function packOf({ name, url }: Bundle, { hash, report }: OptimizedPack): Bundle {
  const pack = `${url.replace(/[^/]+\/$/, '')}${encodePath(name)}.prwb?optimized=${hash}`;
  const bundle = bundleOf({ name, url, pack }, []);
  addReport(bundle, report);
  return bundle;
}

/** The compressed bytes of a file, and of all that it needs from its own bundle. */
function downloadOf(start: ViewedFile): number {
  const { name, files } = start.bundle;
  const reached = new Set([start]);
  for (const { needs } of reached) {
    for (const label of needs) {
      const file = label.startsWith(`${name}/`) && files.get(label.slice(name.length + 1));
      if (file) reached.add(file);
    }
  }
  return [...reached].reduce((sum, { compressed }) => sum + compressed, 0);
}
