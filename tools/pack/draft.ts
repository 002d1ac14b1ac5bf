import type { ModelData } from '../../lib/formats/model-data.js';
import type { LeveledFile } from '../../lib/formats/pack/levels.js';
import type { BundleNames } from '../disk/bundle-names.js';
import type { Runner } from '../jobs/runner.js';
import type { FileSettings } from '../settings/settings-file.js';
import type { Unit } from '../steps/models/model-entries.js';
import type { OnStep } from '../system/terminal.js';
import type { BakeReport } from './report.js';

/** A pack as it takes shape. Each stage of `pack` reads this, and adds to it. */
export interface Draft {
  readonly bundle: BundleNames;
  /** The files as they will be stored, by path. One that is baked leaves this for `units`. */
  readonly files: Map<string, LeveledFile>;
  /** What each file needs, as the index has it. */
  readonly refs: ReadonlyMap<string, readonly string[]>;
  readonly models: Map<string, ModelData>;
  /** The baked models, in the order of their paths. */
  readonly units: Unit[];
  readonly report: BakeReport;
}

/** What a stage may use. */
export interface BakeContext {
  readonly runner: Runner;
  /** Geometry may be rounded. */
  readonly quantize: boolean;
  /** Anything may change that neither looks nor behaves differently. */
  readonly optimize: boolean;
  /** The pack will be cut into pieces. */
  readonly split?: boolean;
  /** Large images and dense geometry get levels. */
  readonly stream?: boolean;
  settingsFor(path: string): FileSettings;
  progress(label: string): OnStep;
}

export type Stage = (draft: Draft, context: BakeContext) => Promise<void> | void;

/** Does `work` for all items at once, and counts them off. The runner decides how many run at a time. */
export function forAll<Item, Result>(
  items: readonly Item[],
  onStep: OnStep,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  let done = 0;
  onStep(0, items.length);
  return Promise.all(items.map((item) => work(item).finally(() => onStep(++done, items.length))));
}
