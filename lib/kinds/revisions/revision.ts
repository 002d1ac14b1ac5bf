import { REVISION } from 'three';

export const isBefore = (revision: number): boolean => parseInt(REVISION) < revision;

/** The sentence that ends an error or a warning about what the app's three cannot do. */
export const lacks = (since: number): string => `That needs three r${since}, and this is r${REVISION}.`;
