import { encodeBlock, type EncodedModel } from '../../lib/formats/baked/encode.js';
import { BAKED_TYPE } from '../../lib/formats/pack/prwb.js';
import type { Unit } from './draft.js';

/** Larger blocks compress a little better. Smaller ones leave less to decode after the last byte has arrived. */
const BLOCK_BYTES = 96_000;
const FIRST_BLOCK_BYTES = 16_000;

/** About what a model's nodes and materials take. */
const DESCRIPTION_BYTES = 300;

const sizeOf = ({ geometries }: EncodedModel): number =>
  geometries.flatMap(({ streams }) => streams).reduce((sum, { length }) => sum + length, DESCRIPTION_BYTES);

/** Joins static models into `baked1` blocks, in the order given. */
export function blockUnits(models: ReadonlyMap<string, EncodedModel>): Unit[] {
  const blocks: Map<string, EncodedModel>[] = [];
  let room = 0;
  for (const [path, model] of models) {
    if (room <= 0) {
      blocks.push(new Map());
      // The first blocks are decoded before the engine has compiled the decoder, which takes ten times as long.
      room = Math.min(BLOCK_BYTES, blocks.length * FIRST_BLOCK_BYTES);
    }
    blocks[blocks.length - 1].set(path, model);
    room -= sizeOf(model);
  }
  return blocks.map((block) => {
    const content = encodeBlock([...block.values()]);
    const paths = [...block.keys()];
    return { models: paths, entries: paths.map((id) => ({ id, type: BAKED_TYPE, content })) };
  });
}
