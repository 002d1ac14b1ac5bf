import { DRAWN_KINDS, urlOf, type ViewedFile } from './bundles.js';
import { byId } from './dom.js';

/** A larger file is loaded only when it is chosen. */
const MAX_BYTES = 25e6;
/** Scrolling, and walking through the files by key, make no thumbnails on the way. */
const QUIET_MS = 150;

/** Small pictures of the files in view. They are made one at a time, and never while the preview is loading. */
export class Thumbnails {
  onMade?: () => void;
  /** By the file's URL. A stale picture is shown until there is a new one. */
  private readonly pictures = new Map<string, HTMLCanvasElement | undefined>();
  private readonly fresh = new Set<string>();
  private wanted: readonly ViewedFile[] = [];
  private timer?: ReturnType<typeof setTimeout>;
  private isWorking = false;

  constructor(private readonly makeThumbnail: (file: ViewedFile) => Promise<HTMLCanvasElement | undefined>) {}

  of(file: ViewedFile): HTMLCanvasElement | undefined {
    return this.pictures.get(urlOf(file));
  }

  /** Takes the place of the files that were wanted before. */
  want(files: readonly ViewedFile[]): void {
    this.wanted = files.filter(({ kind, size }) => DRAWN_KINDS.includes(kind) && size <= MAX_BYTES);
    this.schedule();
  }

  /** These files have changed, or with none given, any may have. A file that failed is always tried again. */
  expire(files?: Iterable<ViewedFile>): void {
    if (!files) this.fresh.clear();
    for (const file of files ?? []) this.fresh.delete(urlOf(file));
    for (const [url, picture] of this.pictures) if (!picture) this.fresh.delete(url);
    this.schedule();
  }

  private next(): ViewedFile | undefined {
    return this.wanted.find((file) => !this.fresh.has(urlOf(file)));
  }

  private schedule(): void {
    if (this.isWorking) return;
    clearTimeout(this.timer);
    byId('files').classList.toggle('making-thumbnails', this.next() !== undefined);
    if (this.next()) this.timer = setTimeout(() => void this.work(), QUIET_MS);
  }

  private async work(): Promise<void> {
    this.isWorking = true;
    for (let file = this.next(); file && byId('preview').ariaBusy !== 'true'; file = this.next()) {
      this.fresh.add(urlOf(file));
      // The findings say why a file does not load.
      this.pictures.set(urlOf(file), await this.makeThumbnail(file).catch(() => undefined));
      this.onMade?.();
    }
    this.isWorking = false;
    this.schedule();
  }
}
