import type { Object3D } from 'three';

/** Where a library keeps `borrow`, which is for the package's adapters and is no part of its API. */
export const BORROW = Symbol.for('three-bundles.borrow');

/** A hold that is apart from the app's, so that neither `unload` nor `instantiate` takes it for one of theirs. */
export interface Loan {
  readonly value: unknown;
  /** A copy for `release` to end, made at once. One that is never released holds nothing. */
  copy(): Object3D;
  end(): void;
}

export interface Lender {
  [BORROW](ref: string): Promise<Loan>;
}
