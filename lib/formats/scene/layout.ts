import type { ModelData } from '../model-data.js';

// What the writer and the reader of `baked2` agree on. docs/pack-format.md describes it.

/**
 * The types of a model's parts. `geometries` are a block of one model that has only geometries. In the second type of
 * a pair, a geometry may have pins.
 */
export const PART_TYPES = {
  mesh: ['mesh1', 'mesh2'],
  geometries: ['geometries1', 'geometries2'],
  clips: 'clips1',
  tracks: 'tracks1',
};

/** The JSON of a `baked2` entry. A part is named by its id without the folder. */
export interface SceneDescription extends Omit<ModelData, 'geometries' | 'clips'> {
  /** For each geometry, its part, and its number among that part's. */
  geometries: [part: string, at: number][];
  /** The table of clips, and then its pools of keyframes. */
  clips?: string[];
}

export const partsOf = ({ geometries, clips = [] }: SceneDescription): string[] => [
  ...new Set([...geometries.map(([part]) => part), ...clips]),
];
