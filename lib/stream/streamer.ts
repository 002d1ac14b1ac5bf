import type { BufferGeometry, Camera, Object3D, Texture } from 'three';
import { ignore } from '../base/error.js';
import { inSlices, type Sliced } from '../base/pacing.js';
import { textureGpuBytes } from '../formats/gpu-bytes.js';
import type { LeveledGeometry } from '../formats/pack/entries.js';
import type { GraphNode } from '../graph/graph.js';
import type { ViewRenderer } from '../kinds/scope/scope.js';
import { imageOf, type DecodedImage } from '../kinds/texture/decoded-image.js';
import type { DecodeImage } from '../kinds/texture/texture.js';
import type { LoadContext } from '../load/context.js';
import type { Loader, StreamOptions, Streamer } from '../load/loader.js';
import { StreamedGeometry, followerOf, geometryBytes } from './streamed-geometry.js';
import { StreamedImage, coarsestImage, copiesOf } from './streamed-image.js';
import type { Streamed } from './streamed.js';
import { Survey } from './survey.js';
import { Swaps } from './swaps.js';
import { viewsOf, type View } from './view.js';

const DEFAULTS: Required<StreamOptions> = { gpuBytes: 256e6, pixelError: 1 };

/** Left for the little that is not counted: three's own small textures, bones and instances. */
const HEADROOM = 0.01;

/** The pause between two looks at a scene. No download is done sooner, and a large scene gets a longer one. */
const SURVEY_PAUSE = { leastMs: 150, mostMs: 1000, perMsOfWork: 60 };

const MOST_VIEWS = 16;

/** Keeps track of all that a library has on the GPU, and of the views that say how much detail that needs. */
class LibraryStreamer implements Streamer {
  private readonly swaps: Swaps;
  private readonly images = new WeakMap<DecodedImage, StreamedImage>();
  /** All that the library has loaded. What has no levels comes off the budget. */
  private readonly loaded = { geometries: new Set<BufferGeometry>(), images: new Set<DecodedImage>() };
  /** The bytes of that. Absent until they are counted again. */
  private fixedBytes?: number;
  private warnedOf?: number;
  /** Of the last frame, which is all the calls of `update` in one task. */
  private views: View[] = [];
  private frameEnd?: ReturnType<typeof setTimeout>;
  private nextSurvey?: ReturnType<typeof setTimeout>;
  private surveyed: Promise<void> = Promise.resolve();
  private lastSurvey = -Infinity;
  private pause = SURVEY_PAUSE.leastMs;
  private isTelling = false;

  constructor(private readonly loader: Loader) {
    this.swaps = new Swaps({
      bytes: () => (1 - HEADROOM) * this.option('gpuBytes') - (this.fixedBytes ??= this.count()),
      pixelError: () => this.option('pixelError'),
      onSwap: () => this.tell(),
      onError: (error) => loader.client.onError(error),
    });
  }

  update(renderer: ViewRenderer, scene: Object3D, camera: Camera): void {
    if (this.frameEnd === undefined) {
      this.views = [];
      this.frameEnd = setTimeout(() => this.endFrame());
    }
    this.views = [...this.views, ...viewsOf(renderer, scene, camera)].slice(-MOST_VIEWS);
    // The frame that follows would upload whatever is over the budget.
    this.swaps.shed();
  }

  async settled(): Promise<void> {
    this.endFrame();
    // A finer geometry can have parts that a coarser one lacked, and their images are then needed too.
    for (let before; before !== this.swaps.count; await this.swaps.finish()) {
      before = this.swaps.count;
      await this.survey();
    }
  }

  levelOf(thing: BufferGeometry | Texture): { level: number; levels: number } | undefined {
    const one = 'isTexture' in thing ? this.streamedImageOf(thing) : followerOf(thing)?.streamed;
    return one && { level: one.level, levels: one.levels.length };
  }

  coarsestImage = coarsestImage;

  addImage(context: LoadContext, image: DecodedImage, decodeFull: DecodeImage): void {
    this.track(context.node, this.loaded.images, image);
    const levels = context.entry?.stored.levels;
    if (!levels) return;
    const streamed = new StreamedImage(context, levels, image, decodeFull);
    this.images.set(image, streamed);
    this.add(streamed);
    image.whenWhole = () => this.pin(context.node, [streamed]);
  }

  countGeometry({ node }: LoadContext, geometry: BufferGeometry): void {
    this.track(node, this.loaded.geometries, geometry);
  }

  streamGeometry(context: LoadContext, geometry: BufferGeometry, data: LeveledGeometry): void {
    if (data.levels) this.add(new StreamedGeometry(context, data.levels, geometry, data));
  }

  keepWhole(holder: GraphNode, resource: GraphNode): Promise<void> {
    return this.pin(holder, this.under(resource, resource.id?.role === 'geometry'));
  }

  async withWholeGeometry<T>({ node }: LoadContext, work: () => Promise<T>): Promise<T> {
    const holder = node.child();
    try {
      await this.pin(holder, this.under(node, true));
      return await work();
    } finally {
      node.release(holder);
    }
  }

  private option(name: keyof StreamOptions): number {
    const value = (this.loader.host.options().stream as StreamOptions | undefined)?.[name];
    return value !== undefined && value >= 0 ? value : DEFAULTS[name];
  }

  private streamedImageOf(texture: Texture): StreamedImage | undefined {
    const image = imageOf(texture);
    const streamed = image?.template.source === texture.source ? this.images.get(image) : undefined;
    return streamed?.isOpen ? streamed : undefined;
  }

  private track<T>(node: GraphNode, set: Set<T>, one: T): void {
    set.add(one);
    this.fixedBytes = undefined;
    node.own(() => {
      set.delete(one);
      this.fixedBytes = undefined;
      this.surveySoon();
    });
  }

  private add(one: Streamed): void {
    this.swaps.all.add(one);
    one.context.node.own(() => this.swaps.remove(one));
  }

  private under(node: GraphNode, onlyGeometry: boolean): Streamed[] {
    const nodes = node.reach();
    return [...this.swaps.all].filter(
      (one) => nodes.has(one.context.node) && (!onlyGeometry || one instanceof StreamedGeometry),
    );
  }

  /** Resolves when these are whole. They stay so for as long as `holder` lives. */
  private async pin(holder: GraphNode, pinned: readonly Streamed[]): Promise<void> {
    if (pinned.length === 0) return;
    for (const one of pinned) one.pins++;
    holder.own(() => {
      for (const one of pinned) one.pins--;
      this.surveySoon();
    });
    await this.swaps.finish(pinned, holder.signal);
  }

  /** Counts again how often each streamed thing is on the GPU, and gives the bytes of all the rest. */
  private count(): number {
    const { geometries, images } = this.loaded;
    for (const one of this.swaps.all) one.countCopies();
    let bytes = 0;
    for (const geometry of geometries) if (!followerOf(geometry)) bytes += geometryBytes(geometry);
    for (const image of images)
      if (!this.images.has(image)) bytes += copiesOf(image) * textureGpuBytes(image.template);
    return bytes;
  }

  private endFrame(): void {
    clearTimeout(this.frameEnd);
    this.frameEnd = undefined;
    this.surveySoon();
  }

  private surveySoon(): void {
    if (this.swaps.all.size === 0) return;
    const wait = this.lastSurvey + this.pause - performance.now();
    this.nextSurvey ??= setTimeout(() => void this.survey(), wait);
  }

  /** Looks at the last frame's views, after any look that is under way. */
  private survey(): Promise<void> {
    clearTimeout(this.nextSurvey);
    this.nextSurvey = undefined;
    this.lastSurvey = performance.now();
    return (this.surveyed = this.surveyed.catch(ignore).then(() => inSlices(this.measure())));
  }

  private *measure(): Sliced<void> {
    const start = performance.now();
    const survey = new Survey((texture) => this.streamedImageOf(texture));
    for (const view of this.views) yield* survey.add(view);
    yield;
    const now = performance.now();
    for (const one of this.swaps.all) {
      const need = survey.needs.get(one);
      Object.assign(one, need ? { ...need, lastSeen: now } : { demand: 0, area: 0 });
    }
    this.fixedBytes = this.count();
    this.warnIfShort(this.fixedBytes);
    this.swaps.plan();
    const { leastMs, mostMs, perMsOfWork } = SURVEY_PAUSE;
    this.pause = Math.min(mostMs, Math.max(leastMs, perMsOfWork * (performance.now() - start)));
  }

  private warnIfShort(fixedBytes: number): void {
    const all = [...this.swaps.all];
    const budget = this.option('gpuBytes');
    const least = Math.ceil(all.reduce((sum, one) => sum + one.bytesAt(one.fixedLevel ?? 0), fixedBytes));
    if (least <= budget || budget === this.warnedOf || all.length === 0) return;
    this.warnedOf = budget;
    const { ref, url } = all[0].context;
    const message = `stream.gpuBytes is ${budget}, but what is loaded takes ${least} at its coarsest. Raise it, or release something.`;
    this.loader.client.onWarning({ code: 'OVER_BUDGET', ref, url, message });
  }

  /** Once for all the swaps of a task. */
  private tell(): void {
    if (this.isTelling) return;
    this.isTelling = true;
    queueMicrotask(() => {
      this.isTelling = false;
      const { used, pending } = this.swaps;
      this.loader.client.onDetail({
        gpuBytes: Math.round(used + (this.fixedBytes ??= this.count())),
        pending,
      });
      this.surveySoon();
    });
  }
}

export const createStreamer = (loader: Loader): Streamer => new LibraryStreamer(loader);
