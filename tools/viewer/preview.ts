import { Material, Object3D, Texture, Vector3 } from 'three';
import type { Library } from '../../lib/api.js';
import { messageOf } from '../../lib/base/error.js';
import { COMPANION, urlOf, type ViewedFile } from './bundles.js';
import { Comparison } from './comparison.js';
import { byId, isPressed, onToggle } from './dom.js';
import { exhibitOf } from './exhibits.js';
import { drawFigures, type Figures } from './figures.js';
import { drawOutline, isAnimated } from './outline.js';
import { Sound } from './sound.js';
import { drawSource, fetchSource, hasSource } from './source.js';
import { Stage, boxOf } from './stage.js';

const VIEWS = ['notice', 'stage', 'text', 'sound'] as const;

/** Kinds that are shown as text. A script is not run for that. */
const TEXT_KINDS = ['shader', 'script', COMPANION];

interface Loaded {
  /** The reference that has been given a hold. */
  ref?: string;
  value?: unknown;
  text?: string;
  failure?: string;
}

interface Shown extends Loaded {
  file?: ViewedFile;
  /** What only the loaded resource can tell. */
  figures?: Figures;
}

/** Loads the selected file, shows it in the view that suits it, and unloads the one before. */
export class Preview {
  private readonly sound = new Sound();
  private readonly comparison: Comparison;
  private stage?: Stage;
  private file?: ViewedFile;
  private loading?: AbortController;
  private shown: Shown = {};

  constructor(
    private readonly library: Library,
    private readonly referenceTo: (file: ViewedFile) => string,
  ) {
    const again = (): void => void (this.file && this.show(this.file));
    this.comparison = new Comparison(again);
    library.on('reload', again);
    // Findings already tell of what the library would warn of.
    library.on('warning', () => {});
    onToggle(byId('source'), again);
  }

  async show(selected: ViewedFile): Promise<void> {
    const signal = this.begin(selected);
    const asText = hasSource(selected) && isPressed(byId('source'));
    const file = this.comparison.formOf(asText ? undefined : selected) ?? selected;
    byId('preview').setAttribute('aria-busy', 'true');
    const loaded = await this.load(file, signal);
    if (signal.aborted) return this.release(loaded);
    const before = this.shown;
    const keepView =
      before.file !== undefined &&
      urlOf(before.file) === urlOf(file) &&
      (before.value === undefined) === (loaded.value === undefined);
    this.replace({ ...loaded, file });
    this.shown.figures = this.present(file, loaded, keepView);
    this.describe(file);
  }

  /** Adds what the analysis has found to the file that is shown, without loading that again. */
  annotate(): void {
    const { file, text } = this.shown;
    if (!this.file) return;
    if (!file || file.label !== this.file.label) return drawFigures(this.file);
    this.comparison.draw();
    this.describe(file);
    if (text !== undefined) drawSource(text, file, byId('text').scrollTop > 0);
  }

  /** A thumbnail of any file, which is held only for as long as that takes. */
  async makeThumbnail(file: ViewedFile): Promise<HTMLCanvasElement | undefined> {
    const stage = this.openStage();
    const ref = this.referenceTo(file);
    const value = await this.library.load(ref);
    let exhibit;
    try {
      exhibit = exhibitOf(value);
      return exhibit && stage.makeThumbnail(exhibit);
    } finally {
      exhibit?.dispose?.();
      this.release({ ref });
    }
  }

  /** Shows a sentence in place of a file. */
  tell(notice: string, failure?: string): void {
    this.begin(undefined);
    this.comparison.formOf(undefined);
    this.replace({ failure });
    this.showNotice(notice);
  }

  private describe(file: ViewedFile): void {
    const { value, figures } = this.shown;
    drawFigures(file, figures, value instanceof Object3D && isAnimated(value));
  }

  private begin(file?: ViewedFile): AbortSignal {
    if (!file || file.label !== this.file?.label) {
      drawFigures(file);
      drawOutline();
    }
    this.file = file;
    byId('source').hidden = !file || !hasSource(file) || TEXT_KINDS.includes(file.kind);
    this.loading?.abort();
    return (this.loading = new AbortController()).signal;
  }

  private async load(file: ViewedFile, signal: AbortSignal): Promise<Loaded> {
    try {
      if (TEXT_KINDS.includes(file.kind) || (hasSource(file) && isPressed(byId('source'))))
        return { text: await fetchSource(file, signal) };
      if (file.kind !== 'sound') this.openStage();
      const ref = this.referenceTo(file);
      return { ref, value: await this.library.load(ref, { signal }) };
    } catch (error) {
      const text = hasSource(file) ? await fetchSource(file, signal).catch(() => undefined) : undefined;
      return { text, failure: messageOf(error) };
    }
  }

  /** Made on first use, so that a browser with no WebGL still has the rest of the viewer. */
  private openStage(): Stage {
    return (this.stage ??= new Stage(this.library));
  }

  /** The old file is let go only now, so that what the two share is not loaded twice. */
  private replace(loaded: Shown): void {
    this.stage?.clear();
    this.sound.clear();
    this.release(this.shown);
    this.shown = loaded;
    drawOutline(loaded.value instanceof Object3D ? loaded.value : undefined, (at) =>
      this.stage?.player.play(at),
    );
    Object.assign(byId('failure'), { hidden: !loaded.failure, textContent: loaded.failure ?? '' });
    byId('preview').setAttribute('aria-busy', 'false');
  }

  private release({ ref }: Loaded): void {
    if (ref) this.library.unload(ref);
  }

  private present(
    file: ViewedFile,
    { value, text, failure }: Loaded,
    keepView: boolean,
  ): Figures | undefined {
    if (value instanceof AudioBuffer) {
      switchTo('sound');
      this.sound.show(value);
      return { Duration: `${value.duration.toFixed(2)} s`, Channels: String(value.numberOfChannels) };
    }
    const exhibit = exhibitOf(value);
    if (exhibit) {
      const figures = figuresOf(value);
      switchTo('stage', exhibit.flat);
      this.openStage().show(exhibit, keepView);
      return figures;
    }
    if (text === undefined)
      this.showNotice(failure ? 'This file could not be loaded.' : 'This file has no preview.');
    else {
      switchTo('text');
      drawSource(text, file, keepView);
    }
    return undefined;
  }

  private showNotice(notice: string): void {
    switchTo('notice');
    byId('notice').textContent = notice;
  }
}

function switchTo(view: (typeof VIEWS)[number], flat = false): void {
  for (const id of VIEWS) byId(id).hidden = id !== view;
  byId('frame').hidden = view !== 'stage';
  byId('grid').hidden = byId('wireframe').hidden = view !== 'stage' || flat;
}

function figuresOf(value: unknown): Figures {
  if (value instanceof Texture)
    return { Pixels: pixelsOf(value), 'Colour space': value.colorSpace || 'none' };
  if (value instanceof Material) return { Type: value.type };
  const extent = boxOf(value as Object3D)
    .getSize(new Vector3())
    .toArray();
  return { Extent: extent.map((length) => Number(length.toPrecision(3))).join(' × ') };
}

function pixelsOf({ image }: Texture): string {
  const [first] = [image].flat() as {
    width: number;
    height: number;
    image?: { width: number; height: number };
  }[];
  const { width, height } = first.image ?? first;
  return `${Array.isArray(image) ? '6 × ' : ''}${width} × ${height}`;
}
