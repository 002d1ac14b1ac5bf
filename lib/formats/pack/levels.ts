import type { Bounds } from '../bounds.js';
import type { Level } from './entries.js';
import type { PackFile } from './prwb-writer.js';

export type CoarserLevel = Omit<PackFile, 'id'> & Omit<Level, 'stored'>;

/** What a streamed build stores beside an image or a geometry. `error` and `gpuBytes` are those of the full level. */
export interface Levels extends Omit<Level, 'stored'> {
  /** The coarsest comes first. */
  coarser: CoarserLevel[];
  bounds?: Bounds;
}

export interface NoLevels {
  /** The end of a sentence that starts with the image or the geometry. Absent if it is too small to need levels. */
  reason?: string;
}

export interface LeveledFile extends PackFile {
  levels?: Levels;
}
