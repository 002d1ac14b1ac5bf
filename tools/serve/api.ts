import type { BundleReport } from '../analysis/report.js';

// What the server tells the viewer, as JSON.

export interface ListedBundle {
  name: string;
  /** A path on the server, with a slash after it. */
  url: string;
  /** For a pack, where to download it. The address changes with its content. */
  pack?: string;
}

export interface OptimizedPack {
  /** A request with this as its `optimized` parameter gets the pack. */
  hash: string;
  report: BundleReport;
  /** Files that are stored as they are, and why. */
  raw: { path: string; reason: string }[];
}

export type OptimizedState =
  { step: string; done: number; total: number } | { failure: string } | OptimizedPack;
