import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { floats, srgbToLinear, type AttributeData } from '../model-data.js';
import { columnsOf, ROWS_IN_SLICE, type PlyElement, type PlyProperty } from './ply-elements.js';

/** The first spherical harmonic, by which a splat's `f_dc` is its colour's distance from mid-grey. */
const HARMONIC_0 = 0.5 / Math.sqrt(Math.PI);

/** The linear colours of an element's rows. */
export function* colorsOf(element: PlyElement | undefined, warn: Warn): Sliced<AttributeData | undefined> {
  const plain = columnsOf(element, ['red green blue', 'diffuse_red diffuse_green diffuse_blue', 'r g b']);
  const splat = columnsOf(element, ['f_dc_0 f_dc_1 f_dc_2']);
  const columns = plain ?? splat;
  if (!element || !columns) return undefined;
  if (splat)
    warn(
      'LEFT_OUT',
      'holds Gaussian splats, which are drawn as points in their base colour, without size or opacity.',
    );
  const [scale, offset] = plain ? [1 / (yield* fullColor(plain, warn)), 0] : [HARMONIC_0, 0.5];
  const array = new Float32Array(element.count * 3);
  yield* inRanges(element.count, ROWS_IN_SLICE, (from, to) => {
    columns.forEach(({ values, type }, axis) => {
      for (let row = from; row < to; row++) {
        const value = type === 'Int8' ? values.array[row] & 255 : values.array[row];
        array[row * 3 + axis] = srgbToLinear(Math.min(Math.max(value * scale + offset, 0), 1) || 0);
      }
    });
  });
  const alpha = columnsOf(element, ['alpha', 'diffuse_alpha', 'a']);
  // Exporters that have no alpha write it as full, or as 0 throughout.
  if (alpha && (yield* countIn(alpha, 0, Infinity)) > 0) {
    const opaque = alpha[0].type === 'Uint8' ? 255 : 1 / scale;
    if ((yield* countIn(alpha, -1, opaque * 0.99)) > 0)
      warn('LEFT_OUT', 'has colours with an alpha, which is left out: the model is opaque.');
  }
  return floats('color', array, 3);
}

/** The value that stands for a channel at its brightest. The format does not say, so most of the values decide. */
function* fullColor(columns: readonly PlyProperty[], warn: Warn): Sliced<number> {
  const isFloat = columns.every(({ type }) => type.startsWith('Float'));
  if (!isFloat && columns[0].type !== 'Uint16') return 255;
  const edge = isFloat ? 1.5 : 255;
  const [low, high] = [yield* countIn(columns, 0, edge), yield* countIn(columns, edge, Infinity)];
  if (isFloat ? high <= low : high * 10 >= low) return isFloat ? 1 : 65535;
  warn(
    'GUESSED',
    `has ${isFloat ? 'float' : '16-bit'} colours that seem to run from 0 to 255, and are read so.`,
  );
  return 255;
}

function* countIn(columns: readonly PlyProperty[], above: number, upTo: number): Sliced<number> {
  let count = 0;
  for (const { values } of columns) {
    yield* inRanges(values.length, LIGHT_WORK, (from, to) => {
      for (let row = from; row < to; row++)
        if (values.array[row] > above && values.array[row] <= upTo) count++;
    });
  }
  return count;
}
