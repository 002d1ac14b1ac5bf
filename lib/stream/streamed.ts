import type { Level } from '../formats/pack/entries.js';
import { damaged } from '../formats/pack/prwb.js';
import type { Content } from '../formats/stored/decoders.js';
import type { GraphNode } from '../graph/graph.js';
import { LoadContext } from '../load/context.js';
import type { Claimant } from './budget.js';

/** A level that has been downloaded and decoded. `holder` owns what that took. */
export interface Arrival<Data = unknown> {
  level: number;
  data: Data;
  holder?: GraphNode;
}

/** An image or a geometry that has levels, and shows one of them. Levels are numbered from the coarsest. */
export abstract class Streamed<Data = unknown> implements Claimant {
  level = 0;
  /** How many holders want it whole. */
  pins = 0;
  demand = 0;
  /** About how many pixels it covers. */
  area = 0;
  lastSeen = 0;
  /** How many times it is on the GPU, as `countCopies` last found. */
  copies = 1;
  readonly errors: readonly number[];
  /** The GPU bytes of one copy at each level. */
  protected readonly sizes: number[];
  private holder?: GraphNode;

  /** The coarsest level stays decoded, so that memory can be given back at once and with no link. */
  constructor(
    readonly context: LoadContext,
    readonly levels: readonly Level[],
    private readonly coarsest: Data,
  ) {
    this.errors = levels.map(({ error }) => error);
    this.sizes = levels.map(({ gpuBytes }) => gpuBytes);
  }

  abstract countCopies(): void;

  /** What is decoded lives as long as the node of `context`. */
  protected abstract decode(content: Content, context: LoadContext, level: number): Promise<Data>;

  protected abstract apply(data: Data, isCoarsest: boolean): void;

  get isOpen(): boolean {
    return this.context.node.state !== 'closed';
  }

  /** The only level that it may have, if it has no choice. */
  get fixedLevel(): number | undefined {
    return this.pins > 0 ? this.levels.length - 1 : undefined;
  }

  bytesAt(level: number): number {
    return this.sizes[level] * this.copies;
  }

  /** Releasing `holder` stops the download. The piece's bytes are not kept. */
  async fetch(level: number, holder: GraphNode): Promise<Arrival<Data>> {
    const { loader, place, ref, pack } = this.context;
    const { stored } = this.levels[level];
    const pieces = holder.child();
    try {
      // Only a piece that has arrived to its end goes into the cache, from where a way back to this level is free.
      for (const piece of stored.pieces ?? []) await loader.files.startPiece(pieces, pack, piece);
      const content = await loader.files.open(pieces, pack, stored);
      const data = await this.decode(content, new LoadContext(loader, holder, place, ref), level);
      return { level, data, holder };
    } finally {
      holder.release(pieces);
    }
  }

  /** The level before leaves the GPU now, and this one goes there when it is next drawn. */
  show({ level, data, holder }: Arrival<Data> = { level: 0, data: this.coarsest }): void {
    this.apply(data, level === 0);
    if (this.holder) this.context.node.release(this.holder);
    Object.assign(this, { level, holder });
  }
}

/** The budget goes by what the root says, so a level may not take more. */
export function checkClaim({ gpuBytes }: Level, bytes: number): void {
  if (bytes > gpuBytes) throw damaged(`a level takes ${bytes} bytes, and its entry says ${gpuBytes}`);
}
