import type { Warn } from '../../../base/warning.js';
import { childrenOf, labelOf, numbersIn, semanticOf, targetOf, wordsIn } from './xml.js';

/** The list of values that the input with this semantic points at, among a skin's sources. */
function listOf(skin: Element, ownerName: string, semantic: string): { list?: Element; offset: number } {
  const inputs = childrenOf(skin, ownerName).flatMap((owner) => childrenOf(owner, 'input'));
  const input = inputs.find((one) => semanticOf(one) === semantic);
  const id = input && targetOf(input, 'source');
  const source = childrenOf(skin, 'source').find((one) => one.getAttribute('id') === id);
  const list = source && childrenOf(source, 'float_array', 'Name_array', 'IDREF_array')[0];
  return { list, offset: parseInt(input?.getAttribute('offset') ?? '') };
}

export const jointListOf = (skin: Element): Element | undefined => listOf(skin, 'joints', 'JOINT').list;

/** Equal for two skins that bind a geometry alike, once they are tidy. */
export const weightsOf = (skin: Element): string =>
  [...childrenOf(skin, 'vertex_weights'), listOf(skin, 'vertex_weights', 'WEIGHT').list]
    .map(wordsIn)
    .join('/');

/**
 * Leaves each vertex with those of its weights that are numbers and name a joint, since three checks none of them.
 * Returns false for a skin that lacks a part, or whose counts do not fit its lists.
 */
export function tidyWeights(skin: Element, vertexCount: number, warn: Warn): boolean {
  const jointCount = wordsIn(jointListOf(skin)).length;
  const inverses = numbersIn(listOf(skin, 'joints', 'INV_BIND_MATRIX').list);
  const [joint, weight] = ['JOINT', 'WEIGHT'].map((semantic) => listOf(skin, 'vertex_weights', semantic));
  const [countList, pairList] = ['vcount', 'v'].map((name) =>
    childrenOf(skin, 'vertex_weights')
      .flatMap((owner) => childrenOf(owner, name))
      .at(0),
  );
  const [counts, pairs, weights] = [countList, pairList, weight.list].map(numbersIn);
  const isWhole =
    inverses.length >= 16 * jointCount &&
    inverses.every(Number.isFinite) &&
    [joint, weight].every(({ offset }) => offset === 0 || offset === 1) &&
    counts.every((count) => Number.isInteger(count) && count >= 0) &&
    2 * counts.reduce((sum, count) => sum + count, 0) <= pairs.length;
  if (!isWhole || !countList || !pairList || !weight.list) return false;

  let at = 0;
  let isDamaged = counts.length < vertexCount;
  const kept = Array.from({ length: vertexCount }, (_, vertex) => {
    const own = Array.from({ length: counts[vertex] ?? 0 }, () => pairs.slice(at, (at += 2)));
    const sound = own.filter(
      ({ [joint.offset]: index, [weight.offset]: place }) =>
        Number.isInteger(index) && index >= 0 && index < jointCount && Number.isFinite(weights[place]),
    );
    isDamaged ||= sound.length < own.length;
    return sound;
  });
  countList.textContent = kept.map(({ length }) => length).join(' ');
  pairList.textContent = kept.flat(2).join(' ');

  const name = labelOf(skin.parentNode as Element);
  if (isDamaged)
    warn(
      'LEFT_OUT',
      `has weights in the skin "${name}" that are missing or name no joint. A vertex with no other follows the first joint.`,
    );
  if (kept.some(({ length }) => length > 4))
    warn(
      'LEFT_OUT',
      `binds vertices of the skin "${name}" to more than four joints. The four strongest are kept.`,
    );
  return true;
}
